"""The years, sexes and ages in a table's headers and labels, and which of its columns hold the values."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from data.counts.numbers import bare_number
from data.lexicon import words
from data.lexicon.ages import find_age, is_plainly_age
from data.lexicon.grades import parse_grade
from data.lexicon.marks import WITHHELD
from data.lexicon.periods import Period, PeriodForm, find_period, settled
from data.lexicon.sexes import NO_SEX, SEXES, find_sex, parse_sexes
from data.lexicon.units import power_of
from data.tables import Table, TableError
from data.tables.headers import parse_header
from data.tables.kinds import Kind

AXES = ("year", "sex", "age", "grade")
LEVELS = " | "  # between the rows of a header, once they are one
TREND = re.compile("trend", re.IGNORECASE)
SOME = 300  # labels are enough to judge by
_SPAN = re.compile(r" (?:per|over|in) \w+ years?$| (?:per|a) year$|^(?:\w+[ -]year|annual) ")
_YEARS_OF_A_PLAN = re.compile(r"(?:years?|yrs?) ?(\d\d?)(?: ?(?:[-–]|to) ?(\d\d?))?", re.IGNORECASE)
FROM_LAYOUT = re.compile(r"sheet|(?:heading|label)(?: \d)?")  # columns that were no columns in the file
_SHORT_YEAR = re.compile(r"(\d\d)[-/](\d\d)")  # 24/25
_NO_ONE_PERIOD = words.Words("pre post before beyond after prior until since onward*")


class Split(NamedTuple):
    """For each label, what it says on each axis that any of them has ("" for nothing), and the rest of its text."""

    axes: dict[str, list[str]]
    rests: list[str]


class Headers(NamedTuple):
    """The columns that may hold values, and by column what their headers say: on each axis, and besides in each row."""

    columns: list[str]
    axes: dict[str, dict[str, str]]
    rests: list[dict[str, str]]

    def of_values(self) -> list[str]:
        """Those with a year, or else with a sex or ages, or else all that are not named as codes or dates."""
        axes = [self.axes["year"]] if "year" in self.axes else list(self.axes.values())
        if axes:
            return [column for column in self.columns if any(texts[column] for texts in axes)]
        return [name for name in self.columns if not words.CODE.within(name) and not words.axis_named(name)]


def split(labels: Sequence[str], axes: Collection[str], in_header: bool = False) -> Split:
    """A header's bare numbers are ages if they run as ages do."""
    rests, found = list(labels), {}
    if "grade" in axes:
        found["grade"] = [label.strip() if parse_grade(label) else "" for label in rests]
        rests = ["" if grade else label for grade, label in zip(found["grade"], rests, strict=True)]
    if "year" in axes:
        found["year"], rests = _periods(rests, counted="age" not in axes)
    if "sex" in axes:
        found["sex"], rests = _sexes(rests)
    if "age" in axes:
        found["age"], rests = _ages(rests, in_header)
    return Split({axis: texts for axis, texts in found.items() if any(texts)}, [_trimmed(rest) for rest in rests])


def _trimmed(rest: str) -> str:
    return " ".join(re.sub(r"[_|]|\(\s*\)", " ", rest).split()).strip(" ,:;-–")


def _periods(labels: list[str], counted: bool) -> tuple[list[str], list[str]]:
    short = [year and int(year[2]) == int(year[1]) + 1 for year in map(_SHORT_YEAR.fullmatch, labels)]
    if counted and sum(map(bool, short)) > 1:
        labels = [f"20{label}" if is_short else label for label, is_short in zip(labels, short, strict=True)]
    found = [
        None if _NO_ONE_PERIOD.within(label) or (counted and label.endswith("+")) else find_period(label)
        for label in labels
    ]
    dated = iter(settled([each.value for each in found if each]))
    periods = [each and next(dated) for each in found]
    rests = [
        re.sub(r"^(?:[RP]|FY)$", "", each.rest, flags=re.I) if each else label
        for each, label in zip(found, labels, strict=True)
    ]
    before = min((period.year - 1 for period in periods if period), default=0)
    for at, rest in enumerate(rests):
        # "Years 6-10" count from the table's first year.
        if counted and before and (span := _YEARS_OF_A_PLAN.fullmatch(_trimmed(rest))):
            first, last = before + int(span[1]), before + int(span[2] or span[1])
            rests[at] = ""
            periods[at] = periods[at] or (
                Period(first, form=PeriodForm.SPAN, last_year=last) if last > first else Period(first)
            )
    return [period.label if period else "" for period in periods], rests


def _sexes(labels: list[str]) -> tuple[list[str], list[str]]:
    found = [find_sex(label) for label in labels]
    # A lone letter among other words, as in "m(x)", is no sex unless the other sex has one too.
    is_paired = len({each.value for each in found if each}) > 1
    said = [each.value if each and (is_paired or len(each.value) > 1) else "" for each in found]
    sexes = [SEXES[sex] if word and sex != NO_SEX else "" for word, sex in zip(said, parse_sexes(said), strict=True)]
    return sexes, [each.rest if each and sex else label for each, sex, label in zip(found, sexes, labels, strict=True)]


def _ages(labels: list[str], in_header: bool) -> tuple[list[str], list[str]]:
    found = [find_age(label.strip()) for label in labels]
    bare = sorted({each.value.first for each in found if each and not words.remainder(each.rest)})
    is_run = in_header and len(bare) > 2 and set(np.diff(bare).tolist()) <= {1, 4, 5, 10}
    found = [
        each if each and (is_plainly_age(label) or (is_run and not words.remainder(each.rest))) else None
        for each, label in zip(found, labels, strict=True)
    ]
    rests = [each.rest if each else label for each, label in zip(found, labels, strict=True)]
    return [each.value.label if each else "" for each in found], rests


def is_value(text: str) -> bool:
    return bare_number(text) is not None or bool(WITHHELD.fullmatch(text) or TREND.fullmatch(text))


def holds_values(table: Table, column: str) -> bool:
    """An empty column may be a year without homes."""
    written = [text for text in table.cells[column].texts[:SOME] if text]
    return not written or words.share(map(is_value, written)) >= 0.5


def rank_of(name: str, kind: Kind) -> int | None:
    """Where a header stands among the names of the kind's value: as "nqx" does, or "probability per 5 years"."""
    stem = re.sub(r" \w?\(.*\)$", "", _SPAN.sub("", parse_header(name)[0])).replace(" ", "")
    names = (kind.value, *["probability"] * (kind.value == "rate"), *kind.other_names)
    return next((at for at, known in enumerate(names) if known.replace(" ", "") == stem), None)


def value_column(table: Table, kind: Kind) -> str | None:
    """The column that is named as the kind's value is."""
    ranks = {column: rank for column in table.columns if (rank := rank_of(column, kind)) is not None}
    try:
        usual = table.find(kind.value)
    except TableError:
        return None  # as of "rate (women)" and "rate (men)"
    is_share = usual == "value" and table.headers[usual].strip() == "%" and len(across(table, kind).of_values()) > 1
    return min(ranks, key=ranks.__getitem__, default=None if is_share else usual)


def across(table: Table, kind: Kind) -> Headers:
    given = {axis: column for axis in kind.axes if (column := table.find(axis))}
    columns = [name for name in table.columns if name not in given.values() and holds_values(table, name)]
    # A column that holds an axis under a name of its own holds no values.
    columns = [name for name in columns if not FROM_LAYOUT.fullmatch(name) and not _names_an_axis(table.headers[name])]
    levels = [table.headers[column].split(LEVELS) for column in columns]
    depth = max(map(len, levels), default=1)
    headers = Headers(columns, {}, [])
    for labels in zip(*([""] * (depth - len(own)) + own for own in levels), strict=True):
        axes, rests = split(labels, [axis for axis in AXES if axis in kind.axes and axis not in given], in_header=True)
        # "Total" beside women and men is of both.
        for_all = [bool(axes.keys() - {"year"}) and is_for_all(rest) and bool(rest) for rest in rests]
        for axis, texts in axes.items():
            said = [text or "Total" * (is_all and axis != "year") for text, is_all in zip(texts, for_all, strict=True)]
            before = headers.axes.get(axis, {})
            headers.axes[axis] = {name: text or before.get(name, "") for name, text in zip(columns, said, strict=True)}
        headers.rests.append(
            {name: rest * (not is_all) for name, rest, is_all in zip(columns, rests, for_all, strict=True)}
        )
    return headers


def _names_an_axis(header: str) -> bool:
    return (
        words.axis_named(header) in AXES
        and words.NEUTRAL.make_up(header)
        and len(words.words(header)) < 3
        and not re.search(r"\d", header)
        and not is_for_all(header)
    )


def is_for_all(label: str) -> bool:
    """As "Total" and "Persons" are."""
    return words.is_total(label) or (
        words.is_neutral(label) and words.PEOPLE.within(label) and not re.search(r"\d", label)
    )


def is_other_measure(rest: str, kind: Kind) -> bool:
    """Whether a header names a share or a change, in a table that counts something."""
    said = " ".join(word for word in rest.split() if not words.Words(kind.words).within(word))
    return kind.value == "count" and power_of(rest) is None and words.is_other_measure(said, "moves")
