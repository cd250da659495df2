"""Each run's own national paths of fertility, mortality and migration, as factors that apply to every area."""

from typing import NamedTuple

import numpy as np

from engine.areas.inputs import Factors
from engine.areas.projection import Projection
from engine.country.assumptions import INTERVAL
from engine.country.forecast import (
    BAND_SCORES,
    MEDIAN,
    Bands,
    correlated_scores,
    departure,
    draw_paths,
    migration_paths,
)
from engine.country.state import Stream
from engine.draws import Array
from engine.rates import life_expectancy

_HAZARD_FACTORS = np.exp(np.linspace(2.5, -2.5, 101))  # in order of rising life expectancy
_STREAMS = {"fertility": Stream.FERTILITY_PATH, "mortality": Stream.MORTALITY_PATH, "migration": Stream.MIGRATION_PATH}


class Range(NamedTuple):
    """Factors between which a rate lies in the last year, in eight runs of ten."""

    low: float
    high: float


def paths_within_bands(projection: Projection, bands: Bands, size: float, seed: int, runs: range) -> dict[str, Factors]:
    """By source. `size` is the place's population over that of the country whose bands these are."""
    paths = draw_paths(bands, seed, runs)
    years = np.arange(projection.start, projection.end) - bands.start
    # The intervals begin on 1 July, so every fifth calendar year lies half in each of two.
    halves = np.clip([(years - 1) // INTERVAL, years // INTERVAL], 0, len(bands.fertility) - 1)
    years_gained = paths.life_expectancy_change.mean(axis=-1)[:, halves].mean(axis=1)
    by_source = {
        "fertility": Factors(fertility=paths.fertility_factor[:, halves].mean(axis=1)),
        "mortality": Factors(mortality=hazard_factors(projection, years_gained)),
    }
    if bands.migration is not None:
        migrants = migration_paths(bands, seed, runs)[:, np.clip(years, 0, len(bands.migration) - 1)]
        by_source["migration"] = migration_factors(projection, migrants * size)
    return by_source


def path_within_range(projection: Projection, source: str, limits: Range, seed: int, runs: range) -> Factors:
    """A random walk in the factor's logarithm, whose 80% interval opens from nothing to `limits`."""
    steps = projection.end - projection.start
    horizon_scale = np.sqrt(np.arange(1, steps + 1) / steps)
    bounds = np.where(BAND_SCORES < 0, -np.log(limits.low), np.log(limits.high)) * BAND_SCORES / BAND_SCORES[MEDIAN + 1]
    scores = correlated_scores(horizon_scale, 1.0, seed, np.array(runs), int(_STREAMS[source]))
    if source == "migration":
        source = "immigration" if projection.inputs.immigration.values.any() else "emigration"
    return Factors(**{source: np.exp(departure(horizon_scale[:, None] * bounds, scores))})


def hazard_factors(projection: Projection, years_gained: Array) -> Array:
    """The factors on the hazard of death, by run and step, that move the whole's life expectancy by so many years."""
    inputs = projection.inputs
    weights = inputs.population.sum(axis=(2, 3), keepdims=True) / inputs.population.sum()
    factors = np.empty(years_gained.shape)
    for step in range(years_gained.shape[1]):
        survival = np.maximum(1.0 - (inputs.mortality.at(projection.start + step)[0] * weights).sum(axis=(0, 1)), 0.0)
        survival = survival ** projection.factors.mortality[0, min(step, projection.factors.mortality.shape[1] - 1)]
        reached = life_expectancy(1.0 - survival ** _HAZARD_FACTORS[:, None, None], at_year_end=True).mean(axis=1)
        wanted = life_expectancy(1.0 - survival, at_year_end=True).mean() + years_gained[:, step]
        factors[:, step] = np.exp(np.interp(wanted, reached, np.log(_HAZARD_FACTORS)))
    return factors


def gross_migration(projection: Projection) -> tuple[Array, Array]:
    """Immigrants and emigrants by step. Without given totals, emigrants are those of the starting population."""
    inputs, years = projection.inputs, range(projection.start, projection.end)
    arriving = (1, inputs.immigration.values.shape[1], *inputs.population.shape[1:])
    immigrants = np.array([np.broadcast_to(inputs.immigration.at(year), arriving).sum() for year in years])
    totals = inputs.emigration_totals
    emigrants = np.array(
        [(totals.at(year) if totals else inputs.emigration.at(year) * inputs.population).sum() for year in years]
    )
    leaving = (1, inputs.departures.values.shape[1], *inputs.population.shape[1:])
    emigrants = emigrants + [np.broadcast_to(inputs.departures.at(year), leaving).sum() for year in years]
    return immigrants * projection.factors.immigration[0], emigrants * projection.factors.emigration[0]


def migration_factors(projection: Projection, net_change: Array) -> Factors:
    """Share a change in net migration between the two flows by size. When one runs dry the other takes the rest."""
    immigrants, emigrants = gross_migration(projection)
    shift = _ratio(net_change, immigrants + emigrants, 0.0)
    net = immigrants - emigrants + net_change
    arrivals = np.maximum(immigrants * (1.0 + shift), np.maximum(net, 0.0))
    return Factors(immigration=_ratio(arrivals, immigrants, 1.0), emigration=_ratio(arrivals - net, emigrants, 1.0))


def _ratio(part: Array, whole: Array, otherwise: float) -> Array:
    return np.divide(part, whole, out=np.full(part.shape, otherwise), where=whole > 0)
