"""An answer about another table than the people's begins with that table's name: `targets:scenario=High`."""

from dataclasses import replace
from typing import Any

from data.counts import Choices, Option, Question
from data.counts.choices import MARKS, UNITS
from data.tables.kinds import PEOPLE, TABLE_NAMES, Kind

_LISTS = ("role", "pick", "parent", "keep")


def choices_for(kind: Kind, choices: Choices) -> Choices:
    """The answers about one table, without its name."""
    own: dict[str, Any] = {}
    for flag in _LISTS:
        named = [(_table_in(answer), answer) for answer in getattr(choices, flag)]
        own[flag] = tuple(answer[len(name) + bool(name) :] for name, answer in named if name == _name_of(kind))
    if kind is PEOPLE:
        return replace(choices, **own)
    # A flag that holds one value is taken by the people's table, so the others' go by --pick.
    own["unit"] = ""
    for pick in own["pick"]:
        flag, _, value = pick.partition("=")
        if flag == "female" or (flag == "unit" and value in UNITS) or (flag == "decimal" and value in MARKS):
            own |= {flag: value, "pick": tuple(other for other in own["pick"] if other != pick)}
    return replace(choices, **own)


def asked_of(kind: Kind, question: Question) -> Question:
    def named(option: Option) -> Option:
        if option.flag in _LISTS:
            return option._replace(value=f"{kind.name}:{option.value}")
        is_single = option.flag in ("unit", "decimal", "female")
        return Option(option.label, "pick", f"{kind.name}:{option.flag}={option.value}") if is_single else option

    return Question(question.file, question.text, list(map(named, question.options)))


def _name_of(kind: Kind) -> str:
    return "" if kind is PEOPLE else kind.name


def _table_in(answer: str) -> str:
    name, colon, _ = answer.partition(":")
    return name if colon and name in TABLE_NAMES and name != PEOPLE.name else ""
