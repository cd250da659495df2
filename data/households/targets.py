"""Read the regions that areas lie in, and the targets that the households are to follow."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from data.tables import OPEN, Table, age_label, match_labels
from data.tables.problems import quoted, refusal
from engine.households.population import OLDEST_AGE
from engine.households.targets import ZoneTargets
from engine.summaries import SEXES

WHOLE = "the whole"
Places = Mapping[str, Sequence[int]]  # what a name may stand for: its areas


def read_places(table: Table | None, areas: Sequence[str]) -> Places:
    """Each area by its own name, and each region of the table `areas`."""
    places: dict[str, list[int]] = {}
    if table is not None and "region" in table.columns and "area" in table.columns:
        for row, area in enumerate(match_labels([table.cell("area", row) for row in range(len(table))], areas)):
            if area >= 0 and table.cell("region", row):
                places.setdefault(table.cell("region", row), []).append(int(area))
    return places | {name: [area] for area, name in enumerate(areas)}


def read_targets(table: Table, places: Places, areas: int) -> ZoneTargets | None:
    """None if a cell could not be read."""
    named, sexed, aged = (table.find(name) for name in ("area", "sex", "age"))
    year_column, count_column = table.require("year"), table.require("count")
    years, year = np.unique(table.years(year_column), return_inverse=True)
    count, everyone = table.numbers(count_column, minimum=0), np.zeros(len(table), np.int64)
    sex = table.sexes(sexed) if sexed else everyone
    lower, upper = table.ages(aged) if aged else (everyone, everyone + OPEN)
    zones, zone, zone_of = (WHOLE,), everyone, np.zeros(areas, np.int32)
    if named:
        labels = table.labels(named)
        zones, zone = tuple(labels.categories), labels.codes.astype(np.int64)
        zone_of = _zone_of_areas(table, zones, places, areas)
    if min(years[0], zone.min(), sex.min(), lower.min()) < 0 or np.isnan(count).any():
        return None

    cuts, band = np.unique(lower, return_inverse=True)
    follows = np.append(cuts[1:] - 1, OPEN)[band]
    table.report(
        ((upper != follows) & ((follows != OPEN) | (upper != lower))) | ((band == 0) & (lower != 0)),
        lambda at: (
            f"the ages {age_label(lower[at], upper[at])} leave a gap or overlap others. "
            "Use the same bands throughout, from 0 to an open one such as 85+."
        ),
    )
    shape = (len(years), len(zones), len(SEXES) if sexed else 1, len(cuts))
    flat = np.ravel_multi_index((year, zone, sex, band), shape)
    repeated = np.ones(len(table), bool)
    repeated[np.unique(flat, return_index=True)[1]] = False
    table.report(repeated, "an earlier row gives this target too. Remove one of them.")
    people = np.full(shape, np.nan)
    people.flat[flat] = count
    given = ~np.isnan(people)
    for at in np.argwhere(given.any(axis=(2, 3), keepdims=True) & ~given)[:1]:
        who = [SEXES[at[2]]] * bool(sexed) + [f"from age {cuts[at[3]]}"] * bool(aged)
        cause = f"{quoted(zones[at[1]])} has no row for {', '.join(who)} in {years[at[0]]}. Add it, even if it is 0."
        raise refusal(table.name, cause)
    return by_bands(zones, zone_of, years, people, cuts)


def by_bands(
    zones: Sequence[str], zone_of: NDArray[np.int32], years: np.ndarray, people: np.ndarray, cuts: np.ndarray
) -> ZoneTargets:
    """From people by year, zone, sex (one or two) and the bands that begin at `cuts`."""
    kept = np.flatnonzero(cuts <= OLDEST_AGE)
    people = np.add.reduceat(people, kept, axis=-1)
    band = np.searchsorted(cuts[kept], np.arange(OLDEST_AGE + 1), "right") - 1
    cell_of = np.array([band, band + len(kept) * (people.shape[2] - 1)], np.int32)
    return ZoneTargets(tuple(zones), zone_of, cell_of, years, people.reshape(*people.shape[:2], -1))


def _zone_of_areas(table: Table, zones: Sequence[str], places: Places, areas: int) -> NDArray[np.int32]:
    names, zone_of = list(places), np.full(areas, len(zones), np.int32)
    for zone, found in enumerate(match_labels(zones, names)):
        if found < 0:
            known = ", ".join(names[:20])
            raise refusal(table.name, f"{quoted(zones[zone])} is no area or region of the persons. Use: {known}.")
        inside = list(places[names[found]])
        for other in zone_of[inside][zone_of[inside] < len(zones)][:1]:
            cause = f"{quoted(zones[other])} and {quoted(zones[zone])} hold the same people. Keep one's targets."
            raise refusal(table.name, cause)
        zone_of[inside] = zone
    return zone_of
