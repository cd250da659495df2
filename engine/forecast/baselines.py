"""The simple methods that a forecast has to beat."""

from dataclasses import replace

import numpy as np

from engine.draws import Array
from engine.forecast.ages import in_bands, single_ages
from engine.forecast.history import History, Integers, Reference

_TREND_YEARS = 10
_STEP = 5


def trend(history: History, horizons: Integers) -> Array:
    """Totals by horizon and area: the last ten years' growth carried on in a straight line, or decline at its rate."""
    now = history.totals[-1]
    if len(history.years) == 1:
        return np.tile(now, (len(horizons), 1))
    date = _nearest(history, _TREND_YEARS)
    then = np.where(history.totals[date] > 0, history.totals[date], now)
    periods = horizons[:, None] / (history.launch - history.years[date])
    return np.where(now > then, now + (now - then) * periods, now * (now / then) ** periods)


def hamilton_perry(history: History, reference: Reference, horizons: Integers) -> Array:
    """People by horizon, area, sex and five-year age: the last five years' cohort-change and child-woman ratios.

    Where no date lies five years back, the counts then are read off the line through the nearest date and the launch,
    or the ratios are ten years' where only those are known. The history must have two dates.
    """
    date = _nearest(history, _STEP)
    gap = int(history.launch - history.years[date])
    pair = replace(history, years=history.years[[date, -1]], people=history.people[[date, -1]])
    people = in_bands(single_ages(pair, replace(reference, people=reference.people[[date, -1]])), five_years(history))
    if not history.has_sexes(history.launch):
        people = people.sum(axis=2, keepdims=True)
    then, now = people[0] + (history.totals[date] == 0)[:, None, None] * people[1], people[1]
    bands = min(max(round(gap / _STEP), 1), 3)
    then = np.maximum(now + (then - now) * bands * _STEP / gap, then / 2)
    older = _older(then, bands)
    ratios = np.divide(now, older, out=np.ones(now.shape), where=older > 0)
    mothers = slice(3, 9) if bands == 1 else slice(3, 10)  # aged 15 to 44, or to 49
    children = now[..., :bands] / np.maximum(now[:, :1, mothers].sum(axis=-1, keepdims=True), 1.0)

    course = [now]
    while (len(course) - 1) * bands * _STEP < horizons.max():
        later = _older(course[-1], bands) * ratios
        later[..., :bands] = children * later[:, :1, mothers].sum(axis=-1, keepdims=True)
        course.append(later)
    steps, part = np.divmod(horizons / (bands * _STEP), 1)
    by_step = np.stack([*course, course[-1]])
    part = part[:, None, None, None]
    return by_step[steps.astype(int)] * (1 - part) + by_step[steps.astype(int) + 1] * part


def five_years(history: History) -> Integers:
    """Where five-year groups begin, up to the counts' open group, 85 at the most."""
    return np.arange(0, np.clip(history.ages[-1], 60, 85) + 1, _STEP)


def _older(people: Array, bands: int) -> Array:
    older = np.concatenate([np.zeros_like(people[..., :bands]), people[..., :-bands]], axis=-1)
    older[..., -1] += people[..., -bands:].sum(axis=-1)
    return older


def _nearest(history: History, ago: int) -> int:
    return int(np.abs(history.launch - history.years[:-1] - ago).argmin())
