"""One outcome per person among death, emigration, moving and staying, drawn cell by cell.

Each risk in turn is restated for those whom the earlier ones spared. That is the law of one multinomial trial per
person, and no kind of rounding can overdraw a cell.
"""

import numpy as np
from numpy.typing import NDArray

from engine.compiling import njit
from engine.draws import Array, Draws
from engine.rejection import large_binomials
from engine.sampling import binomial
from engine.streams import stream, subkey, uniform

# Cells that expect more events than this take the general sampler, whose cost does not grow with the count.
_INVERSION_BELOW = 25.0
_MOST_STEPS, _STEPS_AT_ONCE = 128, 4
_GATHERED = 256


def draw_exits(people: Array, risks: dict[int, Array], draws: Draws, time: int) -> list[Array]:
    """Take the leavers out of `people` and return them, for each event's risk. The risks sum to one at most."""
    leavers, spared = [], np.ones(1)
    for event, risk in risks.items():
        leavers.append(draw_events(people, np.minimum(risk / np.maximum(spared, 1e-300), 1.0), draws, event, time))
        people -= leavers[-1]
        spared = spared - risk
    return leavers


def draw_events(people: Array, chance: Array, draws: Draws, event: int, time: int) -> Array:
    """As `Draws.events`, for cells of run × area × group × sex × age and a chance that broadcasts to them."""
    if draws.kind != "random":
        return draws.events(people, chance, event, time)
    counts = np.zeros(people.shape)
    if chance.any():
        chance = np.ascontiguousarray(np.broadcast_to(chance, (*chance.shape[:-1], people.shape[-1])))
        _binomials(
            np.ascontiguousarray(people),
            np.require(chance, requirements="W"),
            counts,
            draws.seed,
            draws.runs,
            int(event),  # numba is slow to recognise an enumeration
            time,
        )
    return counts


@njit(cache=True, nogil=True, error_model="numpy")
def invert(
    luck: Array, trials: Array, spared: Array, odds: Array, whole: NDArray[np.int64], mass: Array, drawn: Array
) -> None:
    """Sets `drawn` to each cell's binomial variate. `luck` and `spared` are used up; `whole` and `mass` are scratch."""
    bit, bits = 1, 0
    for cell in range(mass.size):
        mass[cell], drawn[cell] = 1.0, 0.0
        whole[cell] = np.int64(trials[cell])
        bits |= whole[cell]
    # The chance of no event, spared^trials, by repeated squaring.
    while bit <= bits:
        for cell in range(mass.size):
            mass[cell] *= spared[cell] if whole[cell] & bit else 1.0
            spared[cell] *= spared[cell]
        bit *= 2
    for first in range(0, _MOST_STEPS, _STEPS_AT_ONCE):
        unfinished = 0
        for cell in range(mass.size):
            left, weight, count = luck[cell], mass[cell], drawn[cell]
            for later in range(_STEPS_AT_ONCE):
                left -= weight
                count += 1.0 if left > 0.0 else 0.0
                weight *= odds[cell] * (trials[cell] - (first + later)) * (1.0 / (first + later + 1))
            more = (left > 0.0) & (count < trials[cell])
            unfinished += more
            luck[cell], mass[cell], drawn[cell] = (
                left if more else 0.0,
                weight if more else 0.0,
                min(count, trials[cell]),
            )
        if not unfinished:
            break


@njit(cache=True, nogil=True, error_model="numpy")
def _binomials(
    people: Array, chance: Array, counts: Array, seed: int, runs: NDArray[np.int64], event: int, time: int
) -> None:
    """A binomial variate per cell, by inverting the distribution for all ages of a row in lockstep.

    The inner loops have no branch and no logarithm, so they compile to vector instructions. It draws the same
    numbers as `engine.sampling.binomials`, but neither copies the chances out to every cell nor gathers small cells.
    """
    (_, areas, groups, sexes, ages), cells = people.shape, people[0].size
    trials, power, mass, odds, luck = np.empty(ages), np.empty(ages), np.empty(ages), np.empty(ages), np.empty(ages)
    whole = np.empty(ages, np.int64)
    keys, places = np.empty(_GATHERED + ages, np.uint64), np.empty(_GATHERED + ages, np.int64)
    sizes, risks, gathered, all_counts = np.empty(keys.size), np.empty(keys.size), 0, counts.reshape(-1)
    for run in range(runs.size):
        key = stream(seed, runs[run], event, time)
        first_cell = -ages
        for area, group, sex in np.ndindex((areas, groups, sexes)):
            first_cell += ages
            present, drawn = people[run, area, group, sex], counts[run, area, group, sex]
            risk = chance[
                min(run, chance.shape[0] - 1),
                min(area, chance.shape[1] - 1),
                min(group, chance.shape[2] - 1),
                min(sex, chance.shape[3] - 1),
            ]
            crowded = 0
            for age in range(ages):
                large = (present[age] * risk[age] >= _INVERSION_BELOW) | (risk[age] > 0.5)
                crowded += large
                trials[age] = 0.0 if large else present[age]
                power[age] = 1.0 if large else 1.0 - risk[age]
                odds[age] = risk[age] / power[age]
            for age in range(ages):
                luck[age] = uniform(subkey(key, first_cell + age))
            invert(luck, trials, power, odds, whole, mass, drawn)
            for age in range(ages if crowded else 0):
                if trials[age] == present[age]:
                    continue
                if risk[age] > 0.5:
                    drawn[age] = binomial(subkey(key, first_cell + age), int(present[age]), risk[age])
                else:
                    keys[gathered], places[gathered] = subkey(key, first_cell + age), run * cells + first_cell + age
                    sizes[gathered], risks[gathered] = int(present[age]), risk[age]
                    gathered += 1
            if gathered >= _GATHERED:
                large_binomials(keys, sizes, risks, places[:gathered], all_counts)
                gathered = 0
    large_binomials(keys, sizes, risks, places[:gathered], all_counts)
