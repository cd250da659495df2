"""A chart's title: what it shows, in a sentence whose digits the bands support."""

import numpy as np

from components.formatting import digits_for, number
from engine.summaries import interval

_COUNTED = ("People", "Births", "Deaths", "Households", "Private households", "Needed")
_LEVEL = 0.005  # a change below this is none


def course(place: str, what: str, unit: str, years: np.ndarray, runs: np.ndarray) -> str:
    """From the first year to the last, of runs by (run, year)."""
    known = np.isfinite(runs).all(axis=0)
    years, runs = years[known], runs[:, known]
    if len(years) < 2:
        return ""
    (low, median, high), end, subject = interval(runs, 0.8), int(years[-1]), what[:1].upper() + what[1:]
    if not unit.startswith(_COUNTED) or "migration" in what or " per " in unit or median.min() <= 0:
        digits = digits_for(low[-1], high[-1])
        first, last = (number(median[at], digits) + "%" * unit.startswith("%") for at in (0, -1))
        return f"{subject}: about {last} in {end}, " + (f"as in {years[0]:.0f}" if first == last else f"from {first}")
    change, peak = median[-1] / median[0] - 1, int(np.quantile(runs.argmax(axis=1), 0.5, method="nearest"))
    grows, shrinks, peaks = "up", "down", "highest"
    if what == "population":
        subject, grows, shrinks, peaks = (
            "The population" if place.startswith("Your") else place,
            "grows by",
            "shrinks by",
            "peaks",
        )
    if median[peak] > 1.03 * max(median[0], median[-1]):
        fall = _percent(1 - median[-1] / median[peak])
        return f"{subject} {peaks} around {years[peak]:.0f}; about {fall} lower by {end}"
    if abs(change) < _LEVEL:
        return f"{subject}: about the same in {end} as in {years[0]:.0f}"
    doubt = f", but may {'fall' if change > 0 else 'rise'}" if low[-1] < median[0] < high[-1] else ""
    if change >= 1:
        return f"{subject} {grows.replace(' by', '')} about {number(1 + change, 2)}-fold by {end}{doubt}"
    return f"{subject} {grows if change > 0 else shrinks} about {_percent(abs(change))} by {end}{doubt}"


def ageing(year: float, people: np.ndarray, ages: np.ndarray) -> str:
    """Of people by (sex, age group)."""
    if not people.sum() > 0 or 65 not in ages or 15 not in ages:
        return ""
    old, young = (people[:, chosen].sum() / people.sum() for chosen in (ages >= 65, ages < 15))
    return f"In {year:g}, {old:.0%} are 65 or older and {young:.0%} are under 15"


def natural_change(starts: np.ndarray, births: np.ndarray, deaths: np.ndarray) -> str:
    more = births > deaths
    words = "Births outnumber deaths" if more[-1] else "Deaths outnumber births"
    turns = np.flatnonzero(more != more[-1])
    return (
        ""
        if (births == deaths).all()
        else f"{words} " + (f"from {starts[turns[-1] + 1]:.0f}" if turns.size else "throughout")
    )


def _percent(share: float) -> str:
    return f"{max(round(100 * share), 1)}%"
