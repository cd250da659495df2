"""The `age-first` year with a row per person, in vectorised NumPy, after Table A1 of Jia, Leknes and Løkken (2023).

It shares no step with the engine. The benchmark times it as the baseline, and the tests compare means and spreads.
"""

import numpy as np

from engine.areas.inputs import Projection
from engine.draws import Array
from engine.summaries import FEMALE


def project_persons(projection: Projection, random: np.random.Generator) -> Array:
    """One run: people by year, area, group, sex and age."""
    inputs = projection.inputs
    shape = inputs.population.shape
    area, group, sex, age = (
        np.repeat(column.ravel(), inputs.population.ravel().astype(int)) for column in np.indices(shape, np.int16)
    )
    counts = [inputs.population]

    def cell_of(area, group, sex, age):
        return ((area.astype(np.int32) * shape[1] + group) * shape[2] + sex) * shape[3] + age

    def table(schedule, year):
        return np.broadcast_to(schedule.at(year)[0], shape).ravel()

    if (matrix := inputs.destinations) is not None:
        # Every row sums to one, so a row's number plus a uniform draw finds its entry in the running sum.
        running_shares = np.cumsum(matrix.shares)
        rows_before = np.cumsum(np.diff(matrix.offsets) > 0) - 1

    def destination(origin, sex, age):
        row = matrix.row_of[origin, sex, age]
        entry = np.searchsorted(running_shares, rows_before[row] + random.random(row.size))
        return matrix.areas[entry.clip(matrix.offsets[row], matrix.offsets[row + 1] - 1)].astype(np.int16)

    for year in range(projection.start, projection.end):
        age += age < shape[3] - 1
        cell = cell_of(area, group, sex, age)

        fertility = table(inputs.fertility, year) * (np.arange(inputs.population.size) // shape[3] % 2 == FEMALE)
        women = np.flatnonzero((fertility > 0)[cell])
        mothers = women[random.random(women.size) < fertility[cell[women]]]
        boys = (random.random(mothers.size) < projection.boys).astype(np.int16)
        newborns = (area[mothers], group[mothers], boys, np.zeros_like(boys))
        area, group, sex, age = map(np.concatenate, zip((area, group, sex, age), newborns, strict=True))
        cell = np.concatenate([cell, cell_of(*newborns)])

        emigration = table(inputs.emigration, year)
        if inputs.emigration_totals is not None:
            expected = np.bincount(cell, minlength=emigration.size) @ emigration
            emigration = emigration * inputs.emigration_totals.at(year).item() / expected
        leaving = table(inputs.mortality, year) + emigration
        luck = random.random(cell.size)
        struck = np.flatnonzero(luck < (leaving + table(inputs.moves, year))[cell])
        gone = luck[struck] < leaving[cell[struck]]
        if (movers := struck[~gone]).size:
            area[movers] = destination(area[movers], sex[movers], age[movers])
        staying = np.ones(cell.size, bool)
        staying[struck[gone]] = False

        due = inputs.immigration.at(year)[0]
        due = np.broadcast_to(due, (len(due), *shape[1:]))
        number = np.floor(due + random.random(due.shape)).astype(int).ravel()
        immigrants = [np.repeat(column.ravel(), number) for column in np.indices(due.shape, np.int16)]
        if len(due) < shape[0] and number.any():
            immigrants[0] = destination(shape[0], immigrants[2], immigrants[3])
        area, group, sex, age = (
            np.concatenate([column[staying], new])
            for column, new in zip((area, group, sex, age), immigrants, strict=True)
        )
        counts.append(np.bincount(cell_of(area, group, sex, age), minlength=inputs.population.size).reshape(shape))
    return np.stack(counts)
