"""What can be wrong across rows and across tables."""

from collections.abc import Sequence

import numpy as np

from data.areas.grids import NO_ROW, AreaGrid
from data.areas.rows import AXES, describe
from data.tables import OPEN, Problems, age_label
from data.tables.problems import quoted
from engine.areas.destinations import Destinations

_MOST_LISTED = 10


def age_ranges(marked: np.ndarray) -> str:
    """Such as: 3, 40-44, 85+."""
    ages = np.flatnonzero(marked)
    stretches = np.split(ages, np.flatnonzero(np.diff(ages) > 1) + 1)
    return ", ".join(age_label(run[0], OPEN if run[-1] == len(marked) - 1 else run[-1]) for run in stretches)


def check_every_age(grid: AreaGrid, problems: Problems) -> None:
    """In `mortality`, an age without a row would make people immortal."""
    missing = grid.row_at == NO_ROW
    # A gap that only lasts on from the year before is the same gap.
    lasting = np.zeros(missing.shape[:-1], bool)
    lasting[1:] = (grid.row_at[1:] == grid.row_at[:-1]).all(axis=-1)
    gaps = np.argwhere(missing.any(axis=-1) & ~lasting)
    name = grid.rows.table.name
    for cell in gaps[:_MOST_LISTED]:
        ages = None if missing[tuple(cell)].all() else age_ranges(missing[tuple(cell)])
        problems.add(name, f"there is no rate for {_who([grid], cell, grid.years, ages)}. Every age needs a row.")
    if len(gaps) > _MOST_LISTED:
        problems.add(name, f"ages are missing in {len(gaps) - _MOST_LISTED:,} more combinations of the other columns.")


def check_competing(grids: dict[str, AreaGrid]) -> None:
    """Events of which a person meets one at most can't have probabilities that sum past one."""
    if len(grids) < 2:
        return
    tables = list(grids.values())
    schedules = [grid.rates() for grid in tables]
    years = np.unique(np.concatenate([grid.years for grid in tables]))
    years = years[years >= max(grid.years[0] for grid in tables)]
    causes: list[dict[int, str]] = [{} for _ in tables]
    further = [np.zeros(len(grid.rows), bool) for grid in tables]
    for number, year in enumerate(years):
        risks = np.broadcast_arrays(*(schedule.at(year)[0] for schedule in schedules))
        excess = sum(risks) > 1 + 1e-9
        if not np.any(excess):
            continue
        sources = [
            np.broadcast_to(grid.row_at[np.searchsorted(grid.years, year, "right") - 1], risks[0].shape)
            for grid in tables
        ]
        # The blame goes to the last table that adds to the sum: death comes first.
        blamed = np.max([position * (risk > 0) for position, risk in enumerate(risks)], axis=0)
        for position in range(1, len(tables)):
            cells = np.argwhere(excess & (blamed == position))
            rows, first = np.unique(sources[position][tuple(cells.T)], return_index=True)
            further[position][rows] = True
            for row, cell in zip(rows[:_MOST_LISTED].tolist(), map(tuple, cells[first]), strict=False):
                parts = [
                    f"{name} {risk[cell]:.4g} ({grid.rows.table.name}, row {grid.rows.row_number(source[cell])})"
                    for (name, grid), risk, source in zip(grids.items(), risks, sources, strict=True)
                    if risk[cell] > 0
                ]
                who = _who(tables, (number, *cell), years, str(cell[-1]) if risks[0].shape[-1] > 1 else None)
                total = sum(risk[cell] for risk in risks)
                cause = f"for {who}, {' and '.join(parts)} sum to {total:.4g}. A person meets one of them at most"
                causes[position].setdefault(row, f"{cause}, so lower them to a sum of 1 or less.")
    for grid, found, rows in zip(tables, causes, further, strict=True):
        grid.rows.report(found, np.flatnonzero(rows))


def check_placeable(
    grid: AreaGrid, origins: Sequence[str], row_of: np.ndarray | None, destinations_file: str, problems: Problems
) -> None:
    """Everyone who moves or arrives needs somewhere to go. `row_of` is the matrix's, for these `origins`."""
    leaving = (grid.rates().values > 0).any(axis=(0, 2))
    if row_of is None:
        if leaving.any():
            fix = f"Add a table destinations (origin, destination, share) with {quoted(origins[0])} among its origins."
            problems.add(grid.rows.table.name, f"nothing says which area these people go to. {fix}")
        return
    stranded = leaving & (row_of == NO_ROW)
    lacking = np.flatnonzero(stranded.any(axis=(1, 2)))
    for origin in lacking[:_MOST_LISTED]:
        sexes = np.flatnonzero(stranded[origin].any(axis=1))
        keys = {"origin": origin} | ({"sex": sexes[0]} if len(sexes) == 1 else {})
        ages = None if (row_of[origin, sexes] == NO_ROW).all() else age_ranges(stranded[origin].any(axis=0))
        who = describe({"origin": origins}, keys, ages)
        problems.add(destinations_file, f"there are no shares for {who}, who move in {grid.rows.table.name}. Add them.")
    if len(lacking) > _MOST_LISTED:
        problems.add(destinations_file, f"shares are missing for {len(lacking) - _MOST_LISTED:,} more origins.")


def check_migration(
    grids: dict[str, AreaGrid], areas: Sequence[str], matrix: Destinations | None, file: str, problems: Problems
) -> None:
    if "moves" in grids:
        if len(areas) == 1 and grids["moves"].rows.values.any():
            problems.add(
                grids["moves"].rows.table.name, "there is no other area to move to. Name the table emigration."
            )
        else:
            check_placeable(grids["moves"], areas, None if matrix is None else matrix.row_of[:-1], file, problems)
    if "immigration" in grids and "area" not in grids["immigration"].rows.keys and len(areas) > 1:
        check_placeable(
            grids["immigration"], ["abroad"], None if matrix is None else matrix.row_of[-1:], file, problems
        )


def _who(grids: Sequence[AreaGrid], cell: Sequence[int], years: np.ndarray, ages: str | None) -> str:
    position = dict(zip(("year", *AXES), (years[cell[0]], *cell[1:]), strict=False))
    keys = {name: int(value) for name, value in position.items() if any(name in grid.rows.keys for grid in grids)}
    return describe(grids[0].rows.labels, keys, ages)
