"""The events of Bacon et al.'s (2023) designs and of converted rates.

The first line of each docstring is the event's label in the diagram of a design.
"""

import functools

import numpy as np

from engine.country.assumptions import AGE_GROUPS, INTERVAL, MOTHER_GROUPS, OLDEST_AGE
from engine.country.population import Pool
from engine.country.state import State, Stream, share_due
from engine.draws import Array
from engine.summaries import FEMALE

_LAST_GROUP = len(AGE_GROUPS) - 1
# The cohort born in an interval has 1 + 2 + 3 + 4 + 5 single ages over its five years, where the others have 25.
_NEWBORN_AGE_YEARS = 15


def births(state: State) -> None:
    """Births"""
    _bear(state, 1.0)


def half_of_births(state: State) -> None:
    """Half of the births"""
    _bear(state, 0.5)


def deaths_by_age(state: State) -> None:
    """Deaths, by current age"""
    die(state, _risk_classes(state.step, 0))


def deaths_by_cohort(state: State) -> None:
    """Deaths, by age at the interval's start"""
    die(state, _risk_classes(state.step, state.elapsed))


def deaths_by_single_age(state: State) -> None:
    """Deaths, by single age"""
    die(state, np.arange(1, OLDEST_AGE + 2))


def ageing(state: State) -> None:
    """Ageing"""
    for pool in state.people.with_an_age():
        state.people.age(pool)
    state.people.move(Pool.NEWBORN, Pool.RESIDENT, state.people[Pool.NEWBORN])
    state.late = True


def migration_by_age(state: State) -> None:
    """Migration, by current age"""
    groups, shares = _migration_slots(state.step, None)
    immigrants, emigrants = _flows(state, groups, shares)
    state.people.immigrate(Pool.RESIDENT, immigrants)
    state.people.shortfall += _emigrate(state, emigrants).sum(axis=(1, 2))


def migration_by_cohort(state: State) -> None:
    """Migration, by age at the interval's end"""
    groups, shares = _migration_slots(state.step, state.elapsed)
    immigrants, emigrants = _flows(state, groups, shares)
    state.people.immigrate(Pool.PROTECTED, immigrants)
    unmet = _emigrate(state, emigrants)
    state.owed_newborn_emigrants = unmet[..., : state.elapsed + 1].sum(axis=2, keepdims=True)
    state.people.shortfall += unmet[..., state.elapsed + 1 :].sum(axis=(1, 2))


def late_infant_deaths(state: State) -> None:
    """Deaths and ageing of the late-born"""
    _newborn_deaths(state)
    state.people.move(Pool.NEWBORN, Pool.RESIDENT, state.people[Pool.NEWBORN])
    # Where very many infants emigrate, the first half of the births could not supply them all.
    owed = np.asarray(state.owed_newborn_emigrants)
    if owed.any():
        infants = state.people[Pool.RESIDENT][..., : state.elapsed + 1]
        present = infants.sum(axis=2, keepdims=True)
        share = np.broadcast_to(share_due(owed, present), infants.shape)
        state.people.shortfall += np.maximum(owed - present, 0.0).sum(axis=(1, 2))
        state.people.remove(Pool.RESIDENT, state.draw(infants, share, Stream.LATE_EMIGRANTS), "emigration")


def migration_by_single_age(state: State) -> None:
    """Migration, by single age"""
    immigrants = state.draws.rounded(state.rates.immigrants / state.people_per_agent, Stream.IMMIGRANTS)
    state.people.immigrate(Pool.RESIDENT, immigrants)
    emigrants = state.draw(state.people[Pool.RESIDENT], state.rates.emigration, Stream.EMIGRANTS)
    state.people.remove(Pool.RESIDENT, emigrants, "emigration")


def die(state: State, risk_classes: np.ndarray) -> None:
    """Deaths of residents, each slot at the risk of its class, and of the newborn."""
    deaths = state.draw(state.people[Pool.RESIDENT], state.rates.risk.take(risk_classes, axis=-1), Stream.DEATHS)
    state.people.remove(Pool.RESIDENT, deaths, "death")
    _newborn_deaths(state)


def _newborn_deaths(state: State) -> None:
    deaths = state.draw(state.people[Pool.NEWBORN], state.rates.risk[..., :1], Stream.NEWBORN_DEATHS)
    state.people.remove(Pool.NEWBORN, deaths, "death")


def _bear(state: State, share_of_step: float) -> None:
    width = state.slots_per_group
    women = state.people.present(FEMALE, slice(MOTHER_GROUPS.start * width, MOTHER_GROUPS.stop * width))
    # A woman can have several children in five years, so each year of the step is a trial of its own.
    trials = women.reshape(len(women), -1, width).sum(axis=2) * state.step
    by_mothers_group = state.draw(trials, np.minimum(state.rates.fertility * share_of_step, 1.0), Stream.BIRTHS)
    babies = by_mothers_group.sum(axis=1, keepdims=True)
    boys = state.draw(babies, np.array([[state.boys]]), Stream.SEX)
    state.people.bear(by_mothers_group, np.concatenate([babies - boys, boys], axis=1))


def _flows(state: State, groups: np.ndarray, shares: Array) -> tuple[Array, Array]:
    """This step's immigrants, and the emigrants who are due."""
    net = state.migration.take(groups, axis=-1) * shares
    arriving = np.maximum(net, 0.0)
    return state.draws.rounded(arriving, Stream.IMMIGRANTS), arriving - net


def _emigrate(state: State, due: Array) -> Array:
    """Take emigrants from the first slots of the residents, and return those who were not there to take."""
    present = state.people[Pool.RESIDENT][..., : due.shape[-1]]
    unmet = np.maximum(due - present, 0.0)
    state.people.remove(Pool.RESIDENT, state.draw(present, share_due(due, present), Stream.EMIGRANTS), "emigration")
    return unmet


@functools.cache
def _risk_classes(step: int, years_back: int) -> np.ndarray:
    """Each slot's class of risk, by its age `years_back` ago. Those not yet born then are class 0."""
    return (np.arange(0, OLDEST_AGE + 1, step) - years_back) // INTERVAL + 1


@functools.cache
def _migration_slots(step: int, elapsed: int | None) -> tuple[np.ndarray, Array]:
    """Each slot's age group, now or (given `elapsed`) at the interval's end, and its share of the group's migrants."""
    years_left = 0 if elapsed is None else INTERVAL - step - elapsed
    groups = np.minimum((np.arange(0, OLDEST_AGE + 1, step) + years_left) // INTERVAL, _LAST_GROUP)
    shares = step / INTERVAL / np.bincount(groups)[groups]
    if elapsed is not None and step == 1:
        shares[groups == 0] = 1.0 / _NEWBORN_AGE_YEARS
    return groups, shares
