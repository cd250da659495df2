"""Persons and their rates, read from a folder, a zip or a workbook."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from data.households import generated
from data.households.implied import note_implied
from data.households.persons import read_persons
from data.households.rates import read_choices, read_numbers, read_rates
from data.households.rules import read_rules
from data.households.sites import with_sites
from data.households.targets import Places, read_places, read_targets
from data.tables import Problems, Table, TableError, read_bundle, read_table, write_tables
from engine.households.sample import Sample
from engine.households.tables import RATED_EVENTS, ChoiceTable, HouseholdAssumptions, NumberTable, Rule
from engine.households.targets import ZoneTargets

_WEIGHTS = ("fertility_weights", "arrival_weights")
# A table of choices: the column of its outcomes, and the attribute whose labels they are.
_CHOICES = {"multiple_births": ("babies", ""), "destinations": ("destination", "area"), "partner_age": ("gap", "")}
_APART = ("persons", "sites", "areas")  # read before the others
TABLES = (*_APART, *RATED_EVENTS, *_WEIGHTS, "group_quarters", *_CHOICES, "rules", "targets")
_PREFIXES = ("partner_", "newborn_", "becomes_")


@dataclass(frozen=True)
class HouseholdStudy:
    sample: Sample
    assumptions: HouseholdAssumptions
    tables: tuple[tuple[str, int], ...]  # what was read: name and rows
    notes: tuple[str, ...]
    first_year: int | None  # from which every rate is known, if any table has years
    places: Places
    targets: ZoneTargets | None
    warnings: tuple[str, ...] = ()  # readings that are likely not what the user meant

    @property
    def unused(self) -> list[str]:
        """The notes on rows and tables that play no part, which the user may not have meant."""
        return [note for note in self.notes if "not used" in note or "not read" in note]


class _TableNames:
    """The fixed names, and those that end in an attribute."""

    def __iter__(self) -> Iterator[str]:
        return iter(TABLES)

    def __contains__(self, name: object) -> bool:
        return name in TABLES or str(name).startswith(_PREFIXES)


def read_study(files: Mapping[str, bytes]) -> HouseholdStudy:
    """Raises one TableError with every problem of the persons or, if they have none, of the other tables."""
    problems = Problems()
    tables = read_bundle(files, problems, _TableNames())  # type: ignore[arg-type]
    if "persons" not in tables and not problems:
        problems.add("persons", "this table is missing. Name its file persons.csv, or its sheet persons.")
    problems.raise_if_any()
    labelled = [name.partition("_")[2] for name in tables if name.startswith(_PREFIXES)]
    sample = read_persons(tables["persons"], labelled)
    problems.raise_if_any()
    assert sample is not None
    if "sites" in tables:
        sample = with_sites(tables["sites"], sample)
    places, targets = read_places(tables.get("areas"), sample.labels["area"]), None

    read = tuple((table.name, len(table)) for table in tables.values())
    notes = [*problems.passed_over, *_add_defaults(tables)]
    numbers: dict[str, NumberTable] = {}
    choices: dict[str, ChoiceTable] = {}
    rules: list[Rule] = []
    for name, table in tables.items():
        try:
            if name in RATED_EVENTS:
                numbers[name] = read_rates(name, table, sample)
                note_implied(name, table, numbers[name])
            elif name in _WEIGHTS:
                numbers[name] = read_numbers(table, "weight", sample)
            elif name == "group_quarters":
                numbers[name] = read_numbers(table, "share", sample, maximum=1)
            elif name == "rules":
                rules = read_rules(table, sample)
            elif name == "targets":
                targets = read_targets(table, places, len(sample.labels["area"]))
            elif name not in _APART:
                outcome, attribute = _CHOICES.get(name, (name, name.partition("_")[2]))
                choices[name] = read_choices(table, outcome, attribute, sample)
        except TableError as error:
            problems.found.extend(error.problems)
    problems.raise_if_any()

    notes += [f"{table.name}: {note}" for table in tables.values() for note in table.notes]
    if missing := [event for event in RATED_EVENTS if event not in numbers]:
        notes.append(f"These events have no table, and happen only if a model gives a rate: {', '.join(missing)}.")
    dated = [table.lookup.conditions["year"] for table in numbers.values() if "year" in table.lookup.conditions]
    first_year = max((min(cell.low for cell in cells) for cells in dated), default=0)
    assumptions = HouseholdAssumptions(numbers, choices, tuple(rules))
    warnings = tuple(warning for table in tables.values() for warning in table.named(table.warnings))
    known_from = int(first_year) if first_year > 0 else None
    return HouseholdStudy(sample, assumptions, read, tuple(notes), known_from, places, targets, warnings)


def as_files(frames: Mapping[str, pd.DataFrame]) -> dict[str, bytes]:
    return {f"{name}.csv": write_tables({name: frame}, ".csv") for name, frame in frames.items()}


def _add_defaults(tables: dict[str, Table]) -> list[str]:
    defaults = {
        "multiple_births": (generated.multiple_births, "fertility", "twins and triplets are as in the US in 2015"),
        "partner_age": (generated.partner_age, "marriage", "husbands are assumed to be about two years older"),
    }
    notes = []
    for name, (make, event, meaning) in defaults.items():
        if name not in tables:
            if event in tables:
                notes.append(f"There is no table {name}, so {meaning}.")
            tables[name] = read_table(write_tables({name: make()}, ".csv"), name)
    return notes
