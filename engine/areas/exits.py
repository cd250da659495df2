"""One outcome per person among death, emigration, moving and staying, drawn cell by cell.

Each risk in turn is restated for those whom the earlier ones spared. That is the law of one multinomial trial per
person, and no kind of rounding can overdraw a cell.
"""

import numpy as np
from numpy.typing import NDArray

from engine.compiling import njit
from engine.draws import Array, Draws
from engine.sampling import binomial
from engine.streams import stream, subkey, uniform

# Cells that expect more events than this take the general sampler, whose cost does not grow with the count.
_INVERSION_BELOW = 25.0
_MOST_STEPS = 128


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


@njit(inline="always")
def chance_of_none(spared: Array, trials: NDArray[np.int64], chance: Array) -> None:
    """Sets `chance` to spared^trials by repeated squaring, which vectorises. `spared` is used up."""
    bit, bits = 1, 0
    for cell in range(chance.size):
        chance[cell] = 1.0
        bits |= trials[cell]
    while bit <= bits:
        for cell in range(chance.size):
            chance[cell] *= spared[cell] if trials[cell] & bit else 1.0
            spared[cell] *= spared[cell]
        bit *= 2


@njit(cache=True, nogil=True, error_model="numpy")
def _binomials(
    people: Array, chance: Array, counts: Array, seed: int, runs: NDArray[np.int64], event: int, time: int
) -> None:
    """A binomial variate per cell, by inverting the distribution for all ages of a row in lockstep.

    The inner loops have no branch and no logarithm, so they compile to vector instructions. It draws the same
    numbers as `engine.sampling.binomials`, but neither copies the chances out to every cell nor gathers cells first.
    """
    _, areas, groups, sexes, ages = people.shape
    trials, power, mass, odds, luck = np.empty(ages), np.empty(ages), np.empty(ages), np.empty(ages), np.empty(ages)
    whole = np.empty(ages, np.int64)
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
                whole[age] = np.int64(trials[age])
                power[age] = 1.0 if large else 1.0 - risk[age]
                odds[age] = risk[age] / power[age]
            for age in range(ages):
                luck[age] = uniform(subkey(key, first_cell + age))
            chance_of_none(power, whole, mass)

            for step in range(_MOST_STEPS):
                reciprocal, unfinished = 1.0 / (step + 1), 0
                for age in range(ages):
                    luck[age] -= mass[age]
                    more = (luck[age] > 0.0) & (trials[age] > step)
                    drawn[age] += more
                    unfinished += more
                    mass[age] = mass[age] * odds[age] * (trials[age] - step) * reciprocal if more else 0.0
                if not unfinished:
                    break

            if crowded:
                for age in range(ages):
                    if trials[age] != present[age]:
                        drawn[age] = binomial(subkey(key, first_cell + age), int(present[age]), risk[age])
