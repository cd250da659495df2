"""The events of Puga-Gonzalez et al.'s (2022) design, whose age slots are half a year wide.

The first line of each docstring is the event's label in the diagram of a design.
"""

import numpy as np

from engine.country.assumptions import AGE_GROUPS, INTERVAL, OLDEST_AGE, by_group
from engine.country.events import die
from engine.country.life_table import ABRIDGED_AGES
from engine.country.population import Pool
from engine.country.state import State, Stream
from engine.draws import Array

_SLOTS = np.arange(2 * (OLDEST_AGE + 1))
_GROUP_OF_SLOT = np.minimum(_SLOTS // (2 * INTERVAL), len(AGE_GROUPS) - 1)
_FIRST_SLOT_OF_GROUP = 2 * AGE_GROUPS

# Classes of risk: the newborn; the two halves of last year's births; then the abridged ages from 1-4 on.
_RISK_CLASSES = np.searchsorted(ABRIDGED_AGES, _SLOTS // 2, side="right") + 1
_RISK_CLASSES[:3] = 1, 1, 2

# Which years get one migrant more, by the remainder of the interval's total: the weight stays in the middle.
_EXTRA_MIGRANT = np.array([[0, 0, 0, 0, 0], [0, 0, 1, 0, 0], [0, 1, 0, 1, 0], [1, 0, 1, 0, 1], [1, 1, 0, 1, 1]])


def half_year_of_ageing(state: State) -> None:
    """Half a year of ageing, except for immigrants"""
    state.people.age(Pool.RESIDENT)
    if state.late:
        newborn = state.people[Pool.NEWBORN]
        older = state.draw(newborn, np.full((1, 2, 1), 0.5), Stream.HALF_OF_BIRTH)
        state.people.move(Pool.NEWBORN, Pool.RESIDENT, np.concatenate([newborn - older, older], axis=2))


def half_of_migrants(state: State) -> None:
    """Half of the migrants"""
    if state.year == state.since and not state.late:
        signs = np.sign(state.migration)
        arriving = state.draws.rounded(np.maximum(state.migration, 0.0), Stream.IMMIGRANTS)
        leaving = state.draws.rounded(np.maximum(-state.migration, 0.0), Stream.EMIGRANTS)
        state.migration = signs * (arriving + leaving)
    moving = _this_half_year(state, np.abs(state.migration))
    immigrants = np.where(state.migration > 0, moving, 0.0)
    years_left = INTERVAL - 1 - state.elapsed
    state.people.immigrate(Pool.PROTECTED, _over_ages(state, immigrants, np.ones((1, 2, _SLOTS.size))), years_left)
    residents = state.people[Pool.RESIDENT]
    due = moving - immigrants
    emigrants = np.minimum(due, by_group(residents, state.slots_per_group))
    state.people.shortfall += (due - emigrants).sum(axis=(1, 2))
    state.people.remove(Pool.RESIDENT, np.minimum(_over_ages(state, emigrants, residents), residents), "emigration")


def deaths_at_central_rates(state: State) -> None:
    """Deaths, at central death rates; infants' in two parts"""
    die(state, _RISK_CLASSES)
    state.late = True


def _this_half_year(state: State, per_interval: Array) -> Array:
    if state.draws.kind == "expected":
        return per_interval / (2 * INTERVAL)
    each_year, remainder = np.divmod(per_interval, INTERVAL)
    extra = _EXTRA_MIGRANT[remainder.astype(int)]
    until_now = each_year * state.elapsed + extra[..., : state.elapsed].sum(axis=-1)
    this_year = each_year + extra[..., state.elapsed]
    # An odd year's spare migrant goes to each half in turn.
    first_half = (this_year + (until_now + state.year // INTERVAL) % 2) // 2
    return this_year - first_half if state.late else first_half


def _over_ages(state: State, per_group: Array, weights: Array) -> Array:
    """Share each group's migrants among its slots in proportion to `weights`, in whole people where the draws are."""
    in_group = np.maximum(by_group(weights, state.slots_per_group), 1e-300)
    if state.draws.kind == "expected":
        return weights * (per_group / in_group)[..., _GROUP_OF_SLOT]
    running = np.cumsum(weights, axis=-1)
    running -= (running - weights)[..., _FIRST_SLOT_OF_GROUP[_GROUP_OF_SLOT]]
    # Multiples of the golden ratio move the rounding evenly over the ages from one half-year to the next.
    offset = 0.001 + 0.998 * ((2 * state.year + state.late) * 0.6180339887 % 1.0)
    share = (per_group / in_group)[..., _GROUP_OF_SLOT]
    return np.floor(running * share + offset) - np.floor((running - weights) * share + offset)
