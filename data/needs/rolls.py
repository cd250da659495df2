"""The tables rolls, catchments and grades, as the schools that are forecast and what was assumed of them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from data.areas.study import Study
from data.lexicon import words
from data.lexicon.grades import parse_grade
from data.lexicon.text import fold
from data.plans.entries import Places, counts_in
from data.tables import Table
from data.tables.problems import listed, quoted, refusal
from data.tidy.areas import STRANGERS
from engine.areas.rolls import MEAN_YEARS, School, entry_grades
from engine.draws import Array
from engine.plans.plan import Extent

OF_ROLLS = ("rolls", "catchments", "grades")
# Assumed limits.
MOST_SCHOOLS = 2000
OLDEST_PUPIL = 25
STALE_YEARS, MOST_YEARS_BEFORE = 3, 10  # between the last roll and the start: for a warning, and for a refusal
MOST_PER_CHILD = 1.5  # pupils for each child of their ages in a catchment
# Assumed: the age of most pupils of grade 1 as their year begins, where it is not 6.
FIRST_AGES = dict.fromkeys(("GBR", "NZL", "MLT", "IMN", "JEY", "GGY", "PAK", "LKA"), 5) | dict.fromkeys(
    ("BGR", "DNK", "EST", "FIN", "HRV", "LTU", "LVA", "POL", "RUS", "SRB", "SWE"), 7
)
USUAL_FIRST_AGE = 6
_RANGE = re.compile(r"(.+?) ?(?:[-–]| to ) ?(.+)")


@dataclass(frozen=True)
class Rolls:
    schools: list[School] = field(default_factory=list)
    ages: dict[str, int] = field(default_factory=dict)  # of each grade, by its label as written
    assumptions: list[str] = field(default_factory=list)
    closed: list[str] = field(default_factory=list)
    first_age: int = USUAL_FIRST_AGE

    def grades_in(self, label: str) -> tuple[int, int] | None:
        """The first and last age of "Reception", "R-6" or "Year 7 to 11"."""
        known = {fold(grade): age for grade, age in self.ages.items()}

        def age_of(text: str) -> int | None:
            grade = parse_grade(text)
            alike = [age for own, age in self.ages.items() if grade and (parse_grade(own) or [None])[0] == grade.step]
            return known.get(fold(text), alike[0] if alike else grade and self.first_age + grade.step - 1)

        if (age := age_of(label)) is not None:
            return age, age
        first, last = map(age_of, ends.groups()) if (ends := _RANGE.fullmatch(label)) else (None, None)
        return None if first is None or last is None or last < first else (first, last)


class Catchments(Places):
    """The places, and after them each school or other grouping of the table catchments."""

    def __init__(self, study: Study, table: Table | None = None) -> None:
        super().__init__(study)
        self.groupings: dict[str, Array] = {}  # the share of each area
        if table is None:
            return
        table.require("area")
        schools, place = table.labels(table.require("school")), self.of(table)
        shares = np.nan_to_num(table.numbers("share", 0, 1, optional=True), nan=1.0)
        rows = pd.DataFrame({"school": schools, "place": place, "share": shares})[place >= 0]
        table.report(
            rows.duplicated(["school", "place"]).reindex(range(len(table)), fill_value=False).to_numpy(),
            "an earlier row is for the same school and area. Keep one of them.",
        )
        # An area's row wins over its region's.
        for name, own in rows.sort_values("place", ascending=False, kind="stable").groupby("school", observed=True):
            self.groupings[str(name)] = weights = np.zeros(len(self.ids))
            for at, share in zip(own["place"], own["share"], strict=True):
                weights[self.all[at].areas] = share
        self._first = len(self.all)
        for at, (name, weights) in enumerate(self.groupings.items(), self._first):
            self.all.append(Extent(name, np.flatnonzero(weights)))
            self.named.setdefault(fold(name), [at])
        self.spellings += self.groupings
        sizes = self.people[: len(self.ids)]
        self.people = np.r_[self.people, [weights @ sizes for weights in self.groupings.values()]]
        self._by_name = {fold(name): weights for name, weights in self.groupings.items()}

    def given(self, name: str) -> Array | None:
        return self._by_name.get(fold(name)) if self.groupings else None

    def weights(self, place: int) -> Array:
        if self.groupings and place >= self._first:
            return self.groupings[self.all[place].name]
        return np.isin(np.arange(len(self.ids)), self.all[place].areas).astype(float)


def read_rolls(tables: Mapping[str, Table], places: Catchments, study: Study, years: range) -> Rolls:
    """`years` are those of the result, from its start to its end. Where a table has problems there are no schools."""
    if (table := tables.get("rolls")) is None:
        if "grades" in tables:
            tables["grades"].warnings.append("The plan has no rolls, so this table has no effect.")
        return Rolls()
    if any(STRANGERS in warning for warning in table.warnings):
        table.warnings.append("A roll of several areas, such as a county's, needs them in the table catchments.")
    grades = table.labels(table.require("grade"))
    ages, first_age, of_ages = _ages(table, grades, tables.get("grades"), study)
    place = places.of(table)
    rows = pd.DataFrame(
        {
            "school": _names(table, places, place),
            "place": place,
            "year": table.years(table.require("year")),
            "age": [ages.get(grade, -1) for grade in grades],
            "grade": np.asarray(grades),
            "count": counts_in(table, "count", 0),
        }
    )
    repeated = rows.assign(grade=list(map(_identity, grades))).drop(columns="count").duplicated()
    table.report(
        repeated.to_numpy() & (place >= 0) & (rows["year"] >= 0).to_numpy(),
        "an earlier row is for the same school, year and grade. Keep one of them, or add them up.",
    )
    if table.problems:
        return Rolls()
    last = _last_year(table, rows, years)
    rows = rows[rows["year"] > last - 3 * MOST_YEARS_BEFORE]
    labels = rows.groupby("age")["grade"].agg(_label)
    counts = rows.groupby(["school", "year", "age"], sort=False)["count"].sum()
    by_school = {
        str(name): own.droplevel(0).unstack().sort_index(axis=1) for name, own in counts.groupby("school", sort=False)
    }
    closed = [name for name, own in by_school.items() if last not in own.index or not own.loc[last].sum()]
    open_ = {name: _offered(own, last) for name, own in by_school.items() if name not in closed}
    if len(open_) > MOST_SCHOOLS:
        raise refusal(table.name, f"it has {len(open_):,} schools, and a run takes up to {MOST_SCHOOLS:,}.")
    if not open_:
        raise refusal(table.name, f"it has no pupils in {school_year(last)}, its last year. Remove that year's rows.")
    growing = _fill_up(open_, labels.index.tolist(), rows["year"].min())
    children = study.inputs.population.sum(axis=(1, 2))
    catchments, of_catchments = _catchments(table, rows, open_, places, children)
    early = np.array([bool((grade := parse_grade(label)) and grade.step <= 0) for label in labels])
    schools = []
    for name, own in open_.items():
        at, areas = own.columns.to_numpy(np.int64), np.flatnonzero(catchments[name])
        entry = entry_grades(at, own.to_numpy(float), np.isin(at, labels.index[early]))
        counted = own.index.to_numpy(np.int64), own.to_numpy(float)
        schools.append(School(name, tuple(labels[at]), at, *counted, entry, areas, catchments[name][areas]))
    _check_sizes(table, schools, children)
    said = [of_ages, *of_catchments, *_of_schools(table, schools, closed, growing, last, years.start)]
    said += [note for name in OF_ROLLS if name in tables for note in tables[name].named(tables[name].notes)]
    return Rolls(schools, ages, said, closed, first_age)


def school_year(year: int) -> str:
    return f"{year}/{(year + 1) % 100:02}"


def _identity(label: str) -> int | str:
    """Spellings of one grade are alike. Classes before school, such as PK and TK, may share an age."""
    return grade.step if (grade := parse_grade(label)) and grade.step >= 0 else label


def _label(spellings: pd.Series) -> str:
    """Of the grades of one age, which are added up."""
    return " and ".join({_identity(text): text for text in spellings.unique()[::-1]}.values())


def _names(table: Table, places: Places, place: np.ndarray) -> list[str]:
    """A row without a school is its area's."""
    of_area = [places.all[at].name if at >= 0 else "" for at in place.tolist()]
    if "school" not in table.cells:
        # Two areas may have one name.
        twice = {name for name, own in pd.Series(place).groupby(of_area).nunique().items() if own > 1}
        labels = table.cells["area"] if twice else None
        return [f"{name} ({labels[row]})" if labels and name in twice else name for row, name in enumerate(of_area)]
    cells, spellings = table.cells["school"], dict[str, str]()
    names = np.array([spellings.setdefault(fold(text), text) for text in cells.texts], object)[cells.codes]
    table.report((names == "") & ("area" not in table.cells), "the school has no name.")
    return [name or area for name, area in zip(names, of_area, strict=True)]


def _ages(table: Table, grades: pd.Categorical, own: Table | None, study: Study) -> tuple[dict[str, int], int, str]:
    """Each grade's age, that of grade 1, and a sentence on them. One age of the user's sets all known grades'."""
    given: dict[str, int] = {}
    if own is not None:
        labels, values = own.labels(own.require("grade")), own.numbers("starting age", 0, OLDEST_PUPIL, whole=True)
        own.report(pd.Series(labels).duplicated().to_numpy(), "an earlier row is for the same grade. Keep one of them.")
        given = {fold(label): int(age) for label, age in zip(labels, values, strict=True) if age >= 0}
    parsed = {label: parse_grade(label) for label in grades.categories}
    anchors = {grade.step: age for label, age in given.items() if (grade := parse_grade(label))}
    if own is not None and (
        idle := [text for text in given if text not in map(fold, parsed) and not parse_grade(text)]
    ):
        own.warnings.append(f"The rolls have no grade {listed(idle)}.")
    by_labels = [grade.first_age for grade in parsed.values() if grade and grade.first_age]
    first_age, origin = (
        (by_labels[-1], "assumed from the grades' names")
        if by_labels and study.country not in ("ZAF", "SGP", "UGA", "RWA", "AUS")  # which use those names a year later
        else (
            FIRST_AGES.get(study.country or "", USUAL_FIRST_AGE),
            "assumed" + " for this country" * bool(study.country),
        )
    )
    ages = {}
    for label, grade in parsed.items():
        if fold(label) in given:
            ages[label] = given[fold(label)]
        elif grade:
            step = min(anchors or {1: first_age}, key=lambda step: abs(step - grade.step))
            ages[label] = max(anchors.get(step, first_age) + grade.step - step, 0)
    is_first = ~pd.Series(grades).duplicated().to_numpy() & (np.asarray(grades) != "")
    table.report(
        is_first & ~grades.isin(list(ages)),
        lambda row: (
            f"{quoted(grades[row])} is no grade such as Reception, K, Year 7, P1 or 3. "
            "Give its pupils' age in the table grades, or remove its rows."
        ),
    )
    top = study.inputs.top_age
    table.report(
        is_first & grades.isin([label for label, age in ages.items() if age >= top]),
        lambda row: f"the counts' ages end at {top}+, so the children of {quoted(grades[row])} can't be told apart.",
    )
    if not ages:
        return ages, first_age, ""
    ends = dict.fromkeys(pick(ages, key=ages.__getitem__) for pick in (min, max))
    said = " and ".join(f"{ages[label]} in {quoted(label)}" for label in ends)
    basis = "from your table of grades" if given and (anchors or not any(parsed.values())) else origin
    sentence = f"Pupils are aged {said} as the school year begins ({basis}). The year 2021 or 2021/22 is set beside "
    return ages, first_age, sentence + "the residents of 2021."


def _last_year(table: Table, rows: pd.DataFrame, years: range) -> int:
    last, start = int(rows["year"].max()), years.start
    if last >= years[-1]:
        cause = f"its last year is {school_year(last)}, and the run ends in {years[-1]}."
        raise refusal(table.name, f"{cause} Give counted rolls alone, or end the run later.")
    if last < start - MOST_YEARS_BEFORE:
        cause = f"its last year is {school_year(last)}, over {MOST_YEARS_BEFORE} years before the start in {start}."
        raise refusal(table.name, f"{cause} Give newer rolls, or start earlier.")
    if last < start - STALE_YEARS:
        table.warnings.append(f"The last roll, of {school_year(last)}, is {start - last} years older than the counts.")
    return last


def _offered(counted: pd.DataFrame, last: int) -> pd.DataFrame:
    """Every year since the school opened, of the grades that it still has."""
    counted = counted.sort_index()
    counted = counted.loc[counted.sum(axis=1) > 0]
    counted = counted.reindex(range(counted.index[0], last + 1))
    has_pupils = counted.iloc[-MEAN_YEARS:].sum() > 0
    is_given = counted.loc[last].notna()
    # Between two grades, an empty one is a year without pupils.
    is_within = (has_pupils & is_given).cummax() & (has_pupils & is_given)[::-1].cummax()[::-1]
    counted.loc[last] = counted.loc[last].fillna(0.0)
    return counted.loc[:, is_within]


def _fill_up(schools: dict[str, pd.DataFrame], ages: list[int], first: int) -> list[str]:
    """A new school whose first pupils are still rising gets the further grades of most that begin where it does."""
    growing = [
        name
        for name, own in schools.items()
        if own.index[0] > first and (own > 0).sum(axis=1).tolist() == list(range(1, len(own) + 1))
    ]
    tops = pd.Series({name: own.columns[-1] for name, own in schools.items() if name not in growing}, dtype=float)
    filled = []
    for name in growing:
        own = schools[name]
        alike = tops[[schools[other].columns[0] == own.columns[0] for other in tops.index]].mode()
        if further := [age for age in ages if len(alike) and own.columns[-1] < age <= alike.iloc[0]]:
            schools[name] = own.reindex(columns=[*own.columns, *further], fill_value=0.0)
            filled.append(name)
    return filled


def _catchments(
    table: Table, rows: pd.DataFrame, schools: Mapping[str, pd.DataFrame], places: Catchments, children: Array
) -> tuple[dict[str, Array], list[str]]:
    """From the table catchments, or else the areas in a school's rows, or else its name, or else the whole."""
    latest = rows[rows["year"] == rows["year"].max()].groupby(["school", "place"])["count"].sum()
    found, homeless, spread = {}, [], False
    for name, own in schools.items():
        pupils = latest[name]
        if (weights := places.given(name)) is None and len(pupils) > 1:
            cohorts, spread = children[:, own.columns].sum(axis=1), True
            parts = [(places.weights(at), count) for at, count in pupils.items()]
            weights = np.sum([part * count / max(part @ cohorts, 1.0) for part, count in parts], axis=0)
            weights /= weights.max()
        elif weights is None:
            at = int(pupils.index[0])
            if at == places.whole and "school" in table.cells and len(places.ids) > 1:
                at = places.named.get(fold(name), [places.ids.index(name) if name in places.ids else at])[0]
                homeless += [name] * (at == places.whole and not words.is_total(name))
            weights = places.weights(at)
        found[name] = weights
    said = ["A school with rows for several areas draws on each as it did in its last count."] * spread
    if homeless:
        whole = f"The catchment of {listed(homeless)} is taken to be the whole place"
        if places.groupings:
            table.warnings.append(f"{whole}, since the table catchments lacks that name.")
        else:
            said.append(f"{whole}, since no catchments are given.")
    return found, said


def _check_sizes(table: Table, schools: Iterable[School], children: Array) -> None:
    crowded = []
    for school in schools:
        pupils, residents = (
            np.nansum(school.counted[-1]),
            school.shares @ children[school.areas][:, school.ages].sum(axis=1),
        )
        if not len(school.areas):
            raise refusal(table.name, f"every share in the catchment of {quoted(school.name)} is 0. Give it an area.")
        if pupils > MOST_PER_CHILD * residents:
            crowded.append(
                f"{quoted(school.name)} has {pupils:,.0f} pupils, but only {residents:,.0f} children of their ages "
                "live in its catchment."
            )
    if crowded:
        more = f" It is so for {len(crowded) - 1:,} more." * (len(crowded) > 1)
        table.warnings.append(f"{crowded[0]}{more} Check the catchment and the counts.")


def _of_schools(
    table: Table, schools: list[School], closed: list[str], growing: list[str], last: int, start: int
) -> list[str]:
    said = []
    if closed:
        table.warnings.append(
            f"There are no pupils for {listed(closed)} in {school_year(last)}, the last year. A school without any is "
            "taken as closed, and its pupils count only where other schools' rolls already hold them."
        )
    if growing:
        said.append(f"{listed(growing)}: new and still filling, so given the grades of the schools like it.")
    if last > start:
        said.append(f"The rolls are newer than the counts of {start}, so later years' shares are of forecast children.")
    if last < start:
        said.append(f"The rolls end before the counts of {start}, so they are forecast from {school_year(last)} on.")
    return said
