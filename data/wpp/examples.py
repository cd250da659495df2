"""Three generated countries from model schedules, for use without the UN's data. They describe no real place."""

import functools
from dataclasses import dataclass

import numpy as np

from data.wpp.country import FIRST_YEAR, GRID_YEARS, LAST_YEAR, Country, Location
from engine.country.assumptions import AGE_GROUPS, INTERVAL, MOTHER_GROUPS, Assumptions
from engine.country.benchmark import project
from engine.country.forecast import BAND_SCORES
from engine.country.life_table import ABRIDGED_AGES, life_table, rates_for_life_expectancy
from engine.country.migration import migrant_profile
from engine.draws import Array
from engine.rates import share_of_boys

_PROJECTION_START = 2025
_ANCHOR_YEARS = (1950, 1975, 2000, 2025, 2100)
_MIDDLES = GRID_YEARS[:-1] + INTERVAL / 2


@dataclass(frozen=True)
class _Sketch:
    """Courses are given at the anchor years."""

    name: str
    people: float
    past_growth: float
    total_fertility: tuple[float, ...]
    life_expectancy: tuple[float, ...]
    net_migrants: tuple[float, ...]


_SKETCHES = {
    "example-ageing": _Sketch(
        "ageing", 8e6, 0.008, (2.7, 2.0, 1.4, 1.3, 1.55), (66, 72, 79, 83, 92), (0, 2e3, 8e3, 1e4, 1e4)
    ),
    "example-young": _Sketch(
        "young and growing", 5e6, 0.02, (6.6, 6.8, 5.7, 4.2, 2.0), (38, 47, 54, 64, 77), (0, -2e3, -8e3, -1e4, -1e4)
    ),
    "example-migration": _Sketch(
        "high migration", 6e5, 0.015, (4.8, 3.8, 2.4, 1.7, 1.65), (55, 67, 76, 81, 90), (2e3, 2e4, 6e4, 4e4, 2e4)
    ),
}

EXAMPLES = {
    key: Location(key, f"Generated example: {sketch.name}", generated=True) for key, sketch in _SKETCHES.items()
}


@functools.cache
def example_country(key: str) -> Country:
    sketch = _SKETCHES[key]
    total_fertility = np.interp(_MIDDLES, _ANCHOR_YEARS, sketch.total_fertility)
    life_expectancy = np.interp(_MIDDLES, _ANCHOR_YEARS, sketch.life_expectancy)[:, None] + [2.2, -2.2]
    death_rates = rates_for_life_expectancy(_model_death_rates(life_expectancy), life_expectancy)
    mean_age = np.linspace(27.5, 31.5, _MIDDLES.size)[:, None]
    shares = np.exp(-0.5 * ((AGE_GROUPS[MOTHER_GROUPS] + INTERVAL / 2 - mean_age) / 6.0) ** 2)
    shares /= shares.sum(axis=1, keepdims=True)
    boys_per_girl = np.full(_MIDDLES.size, 1.05)
    stable = life_table(death_rates[0]).person_years_by_group * np.exp(-sketch.past_growth * AGE_GROUPS)
    migrants = INTERVAL * np.interp(_MIDDLES, _ANCHOR_YEARS, sketch.net_migrants)
    assumptions = Assumptions(
        FIRST_YEAR,
        stable * sketch.people / stable.sum(),
        (total_fertility[:, None] * shares / INTERVAL)[None],
        death_rates[None],
        (migrants[:, None, None] * migrant_profile())[None],
        share_of_boys(boys_per_girl),
    )
    years = np.arange(FIRST_YEAR, LAST_YEAR + 1)
    annual_migrants = np.interp(years, _ANCHOR_YEARS, sketch.net_migrants)
    return Country(
        EXAMPLES[key],
        "Generated example from model schedules, not a real place",
        _PROJECTION_START,
        population=project(assumptions).population[0].round(),
        death_rates=death_rates,
        fertility_shares=shares,
        boys_per_girl=boys_per_girl,
        fertility_bands=_band(total_fertility, 0.17 * total_fertility * _doubt(_MIDDLES, 30)),
        fertility_variants=total_fertility[:, None] + _doubt(_MIDDLES, 12)[:, None] * [-0.5, 0.5],
        life_expectancy_bands=_band(life_expectancy, 4.0 * _doubt(_MIDDLES, 75)[:, None]),
        migration_bands=_band(annual_migrants, 0.6 * abs(sketch.net_migrants[-1]) * _doubt(years, 10)),
        population_bands=np.full((GRID_YEARS.size, BAND_SCORES.size), np.nan),
        population_variants=np.full((GRID_YEARS.size, 2), np.nan),
        published_flows=np.full((3, _MIDDLES.size), np.nan),
    )


def _model_death_rates(life_expectancy: Array) -> Array:
    """Siler's three hazards. Those of childhood and accident shrink as life lengthens."""
    ages = ABRIDGED_AGES + np.diff(ABRIDGED_AGES, append=105) / 2
    hardship = np.exp(-(((life_expectancy[..., None] - 35.0) / 25.0) ** 2))
    return hardship * (0.3 * np.exp(-0.9 * ages) + 0.007) + 3e-5 * np.exp(0.095 * ages)


def _doubt(years: np.ndarray, years_to_full: float) -> Array:
    return np.sqrt(np.clip((years - _PROJECTION_START) / years_to_full, 0.0, 1.0))


def _band(median: Array, deviation: Array) -> Array:
    return median[..., None] + deviation[..., None] * BAND_SCORES
