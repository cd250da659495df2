"""Hands a long table to the audit: beside its file, and beside the people that its values belong to."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from data.audit import Areas, FinishedReading, audit_values
from data.counts import Choices, Counts, Option, Question
from data.counts.auditing import beside_people, judged
from data.counts.cells import combined
from data.lexicon.ages import OPEN
from data.lexicon.sexes import BOTH, SEXES
from data.tables import Problems
from data.tables.headers import UNIT_IN_TITLE, parse_header
from data.tidy.answers import choices_for
from data.tidy.areas import KnownAreas
from data.tidy.labels import TREND, rank_of
from data.tidy.rows import keys_of
from data.tidy.table import LongTable

_OF_PEOPLE = ("year", "sex", "age")  # the audit's own axes


def audit_table(table: LongTable, areas: KnownAreas, choices: Choices) -> None:
    """Adds to its warnings, or raises a Question. A table with faults is left to those who report them."""
    if not table.grids or not len(table) or (rows := _rows(table)) is None:
        return
    kind, own = table.kind, choices_for(table.kind, choices)
    has_regions = "area" in table.cells and (areas.find(table.cells["area"].texts) >= len(areas.ids)).any()
    has_all = table.is_whole and not has_regions and {"group", *table.parts} & table.cells.keys() <= {"site"}
    reading = FinishedReading(
        table.grids,
        series := _series(table, rows),
        groupings=_groupings(table, series),
        of=kind.name.replace("_", " "),
        are_rates=kind.measure == "rate",
        has_all=has_all,
        row_by_row=kind.measure == "rate" or kind.for_all or has_all,
        told=" ".join([*table.notes, *table.warnings]),
        vouched=table.set_aside,
        axes=[table.headers[name] for name in table.cells if name != kind.value],
        # Beside a column that is named as the kind's own, other numbers are no rivals.
        picked=bool(own.pick) or kind.measure == "rate" or rank_of(table.headers[kind.value], kind) is not None,
        narrowed=bool(own.picked("sheet")) or any(pair.endswith(("=count", "=ignore")) for pair in own.role),
    )
    verdict = audit_values(reading, _finest(table, rows, areas, reading))
    try:
        table.warnings += judged(verdict, table.name, kind.name, own)
    except Question as question:
        raise table.question(question.text, question.options) from None


def _rows(table: LongTable) -> pd.DataFrame | None:
    """With the values as they are written, before any unit."""
    value = table.kind.value
    has_unit = value in table.powers or parse_header(table.headers[value])[1] or UNIT_IN_TITLE.search(table.title)
    quiet = replace(table, problems=Problems(), notes=[], powers={value: np.zeros(len(table), int)} if has_unit else {})
    keys, lower, upper = keys_of(quiet, {}, for_all=True)
    counts = np.where(table.cells[value].matches(TREND), 0.0, quiet.values())
    if quiet.problems or not np.isfinite(counts).all() or not counts.any():
        return None
    sex = pd.Categorical.from_codes(keys.get("sex", np.full(len(table), BOTH)), pd.Index(SEXES))
    return pd.DataFrame({"year": keys.get("year", 0), "sex": sex, "age": lower, "age_to": upper, "count": counts})


def _series(table: LongTable, rows: pd.DataFrame) -> Areas:
    """Each site, service or group of an area is one of the audit's areas. `rows` may be some of the table's."""
    columns = [name for name in (*table.kind.axes, *table.parts) if name in table.cells and name not in _OF_PEOPLE]
    at = rows.index.to_numpy()
    key = combined(np.zeros(len(at), int), *(table.cells[name].codes[at] for name in columns))
    key = pd.factorize(key)[0]
    first = at[np.unique(key, return_index=True)[1]]
    labels = [table.cells[name].texts[table.cells[name].codes[first]].tolist() for name in columns]
    blank = [""] * len(first)
    names = labels[columns.index("site") if "site" in columns else 0] if labels else blank
    outer = labels[0] if len(labels) > 1 else blank
    codes = outer if "site" in columns or len(labels) < 2 else labels[1]
    sheets = np.zeros(len(at), int) if table.sheets is None else table.sheets[at]
    counts = rows.assign(area=pd.Categorical.from_codes(key, pd.RangeIndex(len(first))))
    return Areas(counts, names, codes, outer, table.rows[at], sheets)


def _groupings(table: LongTable, series: Areas) -> list[np.ndarray]:
    """A roll may have totals over its schools, its areas or its grades."""
    axes = [table.cells[name].codes for name in table.kind.axes if name in table.cells and name not in _OF_PEOPLE]
    first = np.unique(series.table["area"].cat.codes, return_index=True)[1]
    return [combined(*kept)[first] for size in range(1, len(axes)) for kept in combinations(axes, size)]


def _finest(
    table: LongTable, rows: pd.DataFrame, areas: KnownAreas, reading: FinishedReading
) -> FinishedReading | None:
    """The areas' own rows, without their sums over sexes or ages. If all areas have some, the whole's go with them."""
    if table.kind.per_head is None or "area" not in table.cells:
        return None
    cells = table.cells["area"]
    place = pd.Series(areas.find(cells.texts)[cells.codes])
    for is_sum in (rows["sex"] == SEXES[BOTH], (rows["age"] == 0) & (rows["age_to"] == OPEN)):
        rows = rows[~is_sum[rows.index] | is_sum[rows.index].groupby([place, rows["year"]]).transform("all")]
    place = place[rows.index]
    is_area, is_whole = place.between(0, len(areas.ids) - 1), place == max(areas.whole, len(areas.ids))
    if not is_area.any():
        return None
    kept = _series(table, rows[is_area])
    whole = _series(table, rows[is_whole]) if is_whole.any() and table.kind.for_all else None
    is_complete = (
        len(kept.area) == len(areas.ids) * len(kept.years)
        and kept.given.all(axis=0).sum() == kept.given.any(axis=0).sum()
    )
    is_alike = whole is not None and np.array_equal(whole.bands, kept.bands) and (whole.given == kept.given[0]).all()
    return replace(reading, kept=kept, left_out=whole if is_complete and is_alike else None)


def check_beside_people(
    table: LongTable, values: pd.DataFrame, people: np.ndarray, choices: Choices, options: Sequence[Option] = ()
) -> None:
    """`values` are by year and by the name of a place, and `people` by place. `options` are other ways to read it."""
    year, place = np.nonzero(values.notna().to_numpy())
    names = tuple(values.columns)
    rows = {
        "area": pd.Categorical.from_codes(place, pd.RangeIndex(len(names))),
        "year": values.index.to_numpy()[year],
        "sex": pd.Categorical(["both"] * len(year), ["female", "male", "both"]),
        "age": 0,
        "age_to": OPEN,
        "count": values.to_numpy()[year, place],
    }
    blank = ("",) * len(names)
    counts = Counts(pd.DataFrame(rows), names, names, blank, blank, sources=(table.name,))
    try:
        table.warnings += beside_people(counts, table.kind, people, choices).warnings
    except Question as question:
        raise table.question(question.text, [*options, *question.options]) from None
