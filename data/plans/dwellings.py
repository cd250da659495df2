"""A housing trajectory as net additions by area and year."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from data.counts import Choices, Option
from data.lexicon import words
from data.lexicon.periods import Period, PeriodForm
from data.plans.entries import Places, counts_in, entries_of, need_years, refuse_repeats
from data.plans.occupants import spelt_alike, type_column
from data.tables.problems import listed, quoted
from data.tidy.answers import choices_for
from data.tidy.audit import check_beside_people
from data.tidy.flat import A_YEAR
from data.tidy.labels import TREND
from data.tidy.long import LABELLED
from data.tidy.table import LongTable
from data.tidy.totals import agree
from engine.areas.inputs import Schedule
from engine.draws import Array

STATUS = LABELLED["status"]
IF_BUILT = words.Words("include* deliverab* developable achievable counted")  # with yes or no
LOSSES = words.Words("demoli* loss losses")
NOT_BUILT = re.compile(
    r"\b(?:withdrawn|refused|rejected|lapsed|expired|dismissed|cancel+ed|abandoned|superseded|revoked|quashed|deleted"
    r"|removed|discounted|excluded|de-?allocated|(?:un|not )(?:deliver|develop|avail|achiev|suit|proceed|progress)\w*"
    r"|zuruckgezogen|abgelehnt|aufgegeben|abandonnee?|annulee?|refusee?|retirad[oa])\b"
)
IN_ALL = re.compile(r"total", re.IGNORECASE)
AS_STOCK = Option("No: they are the dwellings that stand, so take their yearly change", "pick", "numbers=stock")
AS_PEOPLE = Option("No: they are people, to be met as targets", "pick", "numbers=people")
NEARLY_ALL = 0.8  # of a region's people: if their areas have rows, the region's own row is their total
# Assumed: dwellings a head, a stock's growth within a table, and the people below whom one site can match their stock.
STOCK_PER_HEAD, STOCK_GROWTH, LEAST_PEOPLE = (0.15, 1.0), 1.5, 2_000
HANDED_BACK = np.inf  # "trend", which is no gap to fill


Sharing = list[tuple[int, np.ndarray, Array]]  # a place, the areas that share its dwellings, and their shares


class Trajectory(NamedTuple):
    dwellings: Schedule
    parts: dict[tuple[str, str], Schedule]  # by type and status, as written. They add up to the dwellings


def read_dwellings(table: LongTable, places: Places, choices: Choices, types: Collection[str] = ()) -> Trajectory:
    """Sites add up. A region's dwellings are shared, by their people, among its areas that have no rows.

    `types` are those that have occupants of the user's own.
    """
    own = choices_for(table.kind, choices)
    is_stock = "stock" in own.picked("numbers")
    columns = (None, None) if is_stock else (type_column(table, types), _status_column(table))
    for name in filter(None, columns):
        table = spelt_alike(table, name)
    if columns[0] and "site" not in table.parts:
        table = _by_type(table, columns[0], columns[1])
    written = [table.cells[name].texts[table.cells[name].codes] if name else [""] * len(table) for name in columns]
    label, labels = pd.MultiIndex.from_arrays(written).factorize()
    rows = _with_ends(table, _rows(table, places, own).assign(label=label))
    if columns[0]:
        _warn_of_open_types(table, rows, places)
    series, label_of = _series(table, rows)
    series = _handed_back(series) if columns[0] else series.replace(HANDED_BACK, np.nan)
    by_place = _by_place(series)
    if is_stock:
        by_place = _yearly_change(table, by_place)
    has_sites = set(rows["place"][~table.cells["site"].equals("")]) if "site" in table.parts else set()
    sharing = _sharing(table, by_place, places, has_sites)
    dwellings = _by_area(by_place, sharing, len(places.ids))
    if not table.problems:
        names = [place.name for place in places.all[: dwellings.shape[1]]]
        given = pd.DataFrame(dwellings, by_place.index, names)
        if not _may_be_stock(given, places.people[: len(names)]):
            own = replace(own, accept=(table.kind.name,))  # a new town is an ordinary plan, and only gets a warning
        check_beside_people(table, given, places.people[: len(names)], own, [AS_STOCK, AS_PEOPLE] * (not is_stock))

    def schedule(values: Array, before: float) -> Schedule:
        values = np.pad(values, ((1, 0), (0, 0)), constant_values=before)
        return Schedule(np.array([by_place.index[0] - 1, *by_place.index]), values[..., None, None, None])

    parts = {
        label: schedule(np.nan_to_num(_by_area(_by_place(series[label_of == at]), sharing, len(places.ids))), 0.0)
        for at, label in enumerate(labels if any(columns) else ())
    }
    return Trajectory(schedule(dwellings, np.nan), parts)


def _status_column(table: LongTable) -> str | None:
    named = [name for name in table.others if STATUS.within(table.headers[name])]
    worded = [name for name in named if any(map(words.words, table.cells[name].texts))]
    return min(worded, key=lambda name: len(table.cells[name].texts), default=None)


def _by_type(table: LongTable, kind: str, status: str | None) -> LongTable:
    """Each type has its own rows, also where no two share a year. A status has only where it tells rows apart."""
    parts = tuple(dict.fromkeys((*table.parts, kind)))
    fewer = tuple(part for part in parts if part != status)
    keys = pd.DataFrame({name: table.cells[name].codes for name in (*table.kind.axes, *fewer) if name in table.cells})
    return replace(table, parts=parts if keys.duplicated().any() else fewer)


def _with_ends(table: LongTable, rows: pd.DataFrame) -> pd.DataFrame:
    """In a row of 0 or trend, an empty type or status stands for all, unless there are just such homes to end."""
    if not table.parts or table.across or "site" in table.parts:
        return rows
    labels = np.column_stack([table.cells[part].texts[table.cells[part].codes] for part in table.parts])
    builds = ~rows["count"].isin([0.0, HANDED_BACK])
    is_end = (rows["count"] == HANDED_BACK) | ~builds.groupby([rows["place"], rows["part"]]).transform("any")
    ends = []
    for label in {tuple(label) for label in labels[is_end] if "" in label}:
        is_meant = ((labels == label) | (np.array(label) == "")).all(axis=1) & ~rows["stops"]
        begun = rows[is_meant].groupby(["place", "part"], as_index=False).agg(first=("year", "min"))
        own = rows[is_end & (labels == label).all(axis=1)].drop(columns="part").merge(begun)
        ends.append(own[own["first"] < own["year"]].drop(columns="first"))
    keys = ["place", "part", "year"]
    given = rows.set_index(keys).index
    ends = [each[~each.set_index(keys).index.isin(given)] for each in ends]
    return pd.concat([rows, pd.concat(ends).drop_duplicates(keys)], ignore_index=True) if ends else rows


def _warn_of_open_types(table: LongTable, rows: pd.DataFrame, places: Places) -> None:
    """A later row of another type may have been meant to take their place."""
    last = rows[~rows["stops"]].sort_values("year").groupby(["place", "part"]).last().reset_index()
    is_open = last["count"].between(0, HANDED_BACK, "neither") & (
        last["year"] < last.groupby("place")["year"].transform("max")
    )
    if is_open.any() and not table.across:
        names = listed(dict.fromkeys(places.all[place].name for place in last["place"][is_open]), 3, str)
        table.warnings.append(
            f"In {names}, one type builds on beside the later rows of another. To stop it, give it the count 0."
        )


def _handed_back(series: pd.DataFrame) -> pd.DataFrame:
    """The word trend for one type hands the area back once the others build nothing."""
    is_back, counts = series == HANDED_BACK, series.replace(HANDED_BACK, np.nan)
    said, builds = (each.T.groupby(level="place").transform("any").T for each in (is_back, counts.fillna(0) != 0))
    return counts.mask(said & ~builds)


def _by_place(series: pd.DataFrame) -> pd.DataFrame:
    return series.T.groupby(level="place").sum(min_count=1).T


def _may_be_stock(given: pd.DataFrame, people: np.ndarray) -> bool:
    """Whether the numbers are too many for the whole place, or all about as many as their people have homes."""
    if given.median().sum() > STOCK_PER_HEAD[0] * people.sum():
        return True
    per_head = (given.where(given > 0) / np.maximum(people, 1)).dropna(axis=1, how="all")
    is_near = per_head.min().between(*STOCK_PER_HEAD) & (per_head.max() <= STOCK_GROWTH * per_head.min())
    is_large = people[given.gt(0).any().to_numpy()].sum() >= LEAST_PEOPLE
    return bool(is_large and is_near.all() and given.where(given > 0).stack().nunique() > 1)


def _rows(table: LongTable, places: Places, choices: Choices) -> pd.DataFrame:
    """Each row's place, series, first and last year, and dwellings a year."""
    counts, given = np.full(len(table), HANDED_BACK), np.flatnonzero(~table.cells["count"].matches(TREND))
    if len(given):
        counts[given] = counts_in(table.take(given), "count", -1e8, 1e8)
    entries = entries_of(table, counts, places, 0, by_age=False)
    need_years(table, entries)
    codes = [table.cells[part].codes for part in table.parts]
    periods, years = [period or Period(0) for period in table.periods()], table.cells["year"].codes
    refuse_repeats(table, entries, np.array([period.month for period in periods])[years], *codes)
    is_site = ~table.cells["site"].equals("") if "site" in table.parts else np.zeros(len(table), bool)
    lengths = np.array([len(period.years) for period in periods])[years]
    # The twelve months to March lie mostly in the year before.
    first = (
        entries.year
        - np.array([period.form == PeriodForm.YEAR_ENDING and period.month <= 6 for period in periods])[years]
    )
    are_totals = _are_totals(table, lengths, is_site)
    stops = is_site | are_totals  # a period's total ends with it, as a site does
    if (losses := [name for name in table.others if LOSSES.within(name)]) and "net" not in table.headers[
        "count"
    ].lower():
        table.warnings.append(
            f"The column {quoted(table.headers[losses[0]])} is not read. The counts must be net of it."
        )
    rows = pd.DataFrame(
        {
            "place": entries.place,
            "part": np.unique(np.column_stack([stops, *codes]), axis=0, return_inverse=True)[1].ravel(),
            "stops": stops,
            "year": first,
            "last": first + (lengths - 1) * (stops | bool(table.across)),
            "count": counts / np.where(are_totals, lengths, 1),
        }
    )
    return rows.assign(count=rows["count"].where(_are_built(table, choices), 0.0))


def _are_totals(table: LongTable, lengths: np.ndarray, is_site: np.ndarray) -> np.ndarray:
    """Whether a count is that of its whole period. A plain row's is yearly, unless its header says otherwise."""
    units = table.cells["unit"].texts if "unit" in table.cells else ()
    said, is_long = " ".join([table.headers["count"], *units]), lengths > 1
    if not is_long.any() or A_YEAR.search(said):
        return np.zeros(len(table), bool)
    totals = is_long & (is_site | bool(table.across or IN_ALL.search(said)))
    if totals.any():
        table.notes.append(f"The dwellings of {table.labels_of('year', totals)} are shared equally among those years.")
    if (is_long & ~totals).any():
        table.warnings.append(
            f"The counts for {table.labels_of('year', is_long & ~totals)} were read as dwellings in each year. "
            'If they are totals, name the column "total dwellings"; if not, "dwellings per year".'
        )
    return totals


def _are_built(table: LongTable, choices: Choices) -> np.ndarray:
    """A site that was withdrawn or refused builds nothing, unless its status was picked."""
    built = np.ones(len(table), bool)
    for column in table.others:
        cells, header = table.cells[column], table.headers[column]
        texts = list(map(words.plain, cells.texts))
        is_no = [bool(NOT_BUILT.search(text)) or (text in ("no", "n") and IF_BUILT.within(header)) for text in texts]
        is_status = STATUS.within(header) or (any(is_no) and (IF_BUILT.within(header) or column.startswith("heading")))
        if not is_status or choices.picked(header) or not any(map(words.words, texts)):
            continue
        stopped = np.array(is_no)[cells.codes]
        if stopped.any():
            homes = np.nansum(table.values()[stopped])
            table.leave(f"{homes:,.0f} dwellings", f"their {quoted(header)} is {table.labels_of(column, stopped)}")
        if stopped.any() and (counted := table.labels_of(column, ~stopped)):
            table.notes.append(f"Sites whose {quoted(header)} is {counted} are counted.")
        built &= ~stopped
    return built


def _series(table: LongTable, rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Dwellings and their labels by year, for each place and part."""
    rows = rows[(rows["year"] > 0) | (rows["year"] <= 0).all()]
    rows = rows.assign(year=rows["year"].clip(upper=2400), last=rows["last"].clip(upper=2400))
    keys = ["place", "stops", "part"]
    each = rows.loc[rows.index.repeat(rows["last"] - rows["year"] + 1)]
    each = each.assign(year=each["year"] + each.groupby(level=0).cumcount())
    grouped = each.groupby(["year", *keys])
    series = _held(table, grouped["count"].sum(min_count=1).unstack(keys))
    return series, grouped["label"].last().unstack(keys).reindex(series.index).ffill()


def _held(table: LongTable, series: pd.DataFrame) -> pd.DataFrame:
    """With the years filled in that a row holds for. The last year's values hold on."""
    if table.across:
        shift = any(period.form == PeriodForm.YEAR_ENDING and period.month <= 6 for period in table.across)
        years = sorted({year - shift for period in table.across for year in period.years})
        table.notes.append(f"With the years across, an empty cell is 0, and the trend takes over after {years[-1]}.")
        return series.reindex(years).fillna(0.0).reindex([*years, years[-1] + 1])
    sites = series.columns[series.columns.get_level_values("stops")]
    ends = series[sites].ffill().iloc[-1]
    if not (going := ends.index[(ends != 0) & (ends != HANDED_BACK)]).size:
        return series.ffill()
    dated = series.index[series[sites].notna().any(axis=1)]
    series = series.reindex(range(series.index[0], series.index[-1] + 2))
    held = series.ffill()
    held[going] = series[going].ffill(limit_area="inside")
    if gaps := int((series[going].isna() & (held[going].fillna(0) != 0)).any().sum()):
        table.warnings.append(
            f"Years are missing between the rows of {gaps:,} of the sites, which build on as in the year before. "
            "If they pause, give those years the count 0."
        )
    held.loc[dated[0] : dated[-1], sites] = held.loc[dated[0] : dated[-1], sites].fillna(0.0)
    held.loc[dated[-1] + 1 :, sites] = np.nan
    table.notes.append(f"A site stops after its last row, and the trend takes over from the sites after {dated[-1]}.")
    return held


def _yearly_change(table: LongTable, stock: pd.DataFrame) -> pd.DataFrame:
    """A stock that is held from year to year, or filled with zeros, is not known for those years."""
    known = stock.where(stock > 0) if table.across else stock.where(stock != stock.shift())
    known = known.reindex(range(stock.index[0], stock.index[-1] + 1)).interpolate(limit_area="inside")
    table.notes.append("The numbers are a stock, so a year's net additions are the next year's stock less its own.")
    return known.diff().shift(-1)


def _by_area(by_place: pd.DataFrame, sharing: Sharing, count: int) -> Array:
    dwellings, values = np.full((len(by_place), count), np.nan), by_place.to_numpy()
    for place, areas, shares in sharing:
        _add(dwellings, areas, np.outer(values[:, by_place.columns.get_loc(place)], shares))
    return dwellings


def _add(dwellings: Array, areas: np.ndarray, more: Array) -> None:
    before = dwellings[:, areas]
    dwellings[:, areas] = np.where(np.isnan(before), more, before + np.nan_to_num(more))


def _sharing(table: LongTable, by_place: pd.DataFrame, places: Places, has_sites: set[int]) -> Sharing:
    sizes, sharing = places.people[: len(places.ids)] + 1e-9, []
    dwellings, free = np.full((len(by_place), len(sizes)), np.nan), np.ones(len(sizes), bool)
    for number, additions in zip(by_place.columns, by_place.to_numpy().T, strict=True):
        place = places.all[number]
        areas, listed_areas = place.areas[free[place.areas]], place.areas[~free[place.areas]]
        if number < len(sizes):
            areas = place.areas
        elif number in has_sites and not _is_total(additions, dwellings[:, listed_areas], 0.0):
            areas = place.areas
            table.notes.append(f"The sites of {place.name} are shared, by their people, among all of its areas.")
        elif not len(areas) or _is_total(
            additions, dwellings[:, listed_areas], sizes[listed_areas].sum() / places.people[number]
        ):
            rest = listed((places.all[area].name for area in areas), 3)
            table.notes.append(
                f"The dwellings of {place.name} are left out as a total." + f" {rest} keep the trend." * bool(rest)
            )
            continue
        else:
            table.notes.append(
                f"The dwellings of {place.name} are shared, by their people, among the {len(areas):,} of its areas "
                "that have no rows of their own."
            )
        sharing.append((number, areas, shares := sizes[areas] / sizes[areas].sum()))
        _add(dwellings, areas, np.outer(additions, shares))
        free[areas] = False
    return sharing


def _is_total(own: np.ndarray, parts: np.ndarray, share_of_people: float) -> bool:
    """Whether a region's row sums those of its areas, though some of them have none."""
    summed = np.nansum(parts, axis=1)
    if parts.shape[1] > 1 and np.nansum(np.abs(own)) and agree(own, summed, parts.shape[1]):
        return True
    return (
        parts.shape[1] > 2 and share_of_people >= NEARLY_ALL and 0.5 * np.nansum(own) < summed.sum() <= np.nansum(own)
    )
