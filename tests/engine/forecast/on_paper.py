"""Inputs simple enough to follow with a pencil and docs/forecast-methods.md."""

import numpy as np

from engine.areas.inputs import Schedule
from engine.forecast.history import ObservedCounts, Reference
from engine.forecast.parameters import DEFAULTS
from engine.forecast.predictors import GrowthPredictors
from engine.forecast.prepared import prepare

AGES = np.arange(101)


def evenly(totals):
    """Totals by date and area, spread evenly over both sexes and all ages."""
    return np.array(totals, float)[..., None, None] * np.ones((2, 101)) / 202


def observed(years, people, ages=AGES, **more):
    return ObservedCounts(tuple("abcdefghijklmnop"[: people.shape[1]]), np.array(years), ages, people, **more)


def reference(dates=1, fertility=0.0, risk=0.0, people=1.0):
    """A model whose women have children only at 30, and whose risk of death is the same at every age."""
    births, deaths = Schedule.constant(fertility * (AGES == 30)), Schedule.constant(np.full((2, 101), risk))
    return Reference(births, deaths, people * np.ones((dates, 2, 101)), np.zeros(20), real=False)


def prepared(history, **rates):
    return prepare(history, reference(len(history.years), **rates), DEFAULTS)


def predictors(years, sizes, differentials=(), young_adults=0.0, youth_gain=0.0, children=0.0, parents=0.0):
    """`sizes` are by area, and `differentials` by interval and area."""
    by_date, by_interval = np.ones((len(years), len(sizes))), np.ones((len(years) - 1, len(sizes)))
    return GrowthPredictors(
        years=np.array(years),
        sizes=by_date * sizes,
        young_adults=by_date * young_adults,
        differentials=np.reshape(differentials, by_interval.shape),
        steps=0 * by_interval,
        youth_gain=by_interval * youth_gain,
        known=by_interval > 0,
        young_children=by_date * children,
        parents_per_old=by_date * parents,
        whole_growth=0 * by_interval[:, :1],
        national_growth=0 * by_date[:, :1],
    )
