"""Indirect standardisation: a level is the events observed over those expected at the reference's rates.

Levels vary in time, and kriging tells that from noise. So a forecast starts at the last level observed, as far as
its numbers can be trusted, and passes over to the mean of the longer past.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.areas.inputs import Schedule
from engine.draws import Array
from engine.forecast.history import Integers
from engine.forecast.parameters import Parameters

_AREAS_AT_ONCE = 200  # each has a matrix of all its years by all its years


class Evidence(NamedTuple):
    """Events observed and expected, by row and area. Nothing is expected where nothing was observed."""

    years: Array  # by row, as the last two
    seen: Array
    expected: Array
    loading: Array  # of the bias that events inferred from counts have; 0 for recorded ones
    noise: Array  # the variance that miscounts add to a level

    @classmethod
    def joined(cls, parts: Iterable["Evidence"]) -> "Evidence":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def departures(self) -> Array:
        """The ratios less 1."""
        return (self.seen - self.expected) / (self.expected + 1e-9) * (self.expected > 0)

    def summed(self, members: Array) -> "Evidence":
        """`members` is 1 where an area (row) belongs to a sum (column)."""
        return self._replace(seen=self.seen @ members, expected=self.expected @ members)


class Variation(NamedTuple):
    """Standard deviations of the parts of a level."""

    lasting: float
    passing: float  # an Ornstein-Uhlenbeck process
    years: float  # in which that falls to 1/e
    shock: float  # one year's own
    # By area, and then of the whole.
    scale: Array  # multiplies the passing part and the shock, which are larger in small areas
    bias: Array  # what moves and miscounts lastingly add to a level that is inferred from counts

    def of(self, kept: slice) -> "Variation":
        return self._replace(scale=self.scale[kept], bias=self.bias[kept])


class Kriged(NamedTuple):
    levels: Array  # year, area
    bias: Array  # by area, as the next
    error: Array  # the level's standard error at the launch, as a share


class Levels(NamedTuple):
    """Multiples of the reference's rates, in each year of its schedule."""

    of_whole: Array  # year
    of_areas: Array  # year, area: over the whole's
    launch: int = 0  # its row
    errors: Array = np.zeros(1)  # the standard errors at the launch, by area and then of the whole
    pattern: Array | None = None  # area, sex, age: how recorded ages differ from the reference's

    @property
    def whole(self) -> float:
        return float(self.of_whole[self.launch])

    @property
    def areas(self) -> Array:
        return self.of_areas[self.launch]

    def schedule(self, reference: Schedule) -> Schedule:
        pattern = None if self.pattern is None else self.pattern[:, None]
        return replace(reference, levels=self.of_whole[:, None] * self.of_areas, pattern=pattern)


def kriged(evidence: Evidence, variation: Variation, years: Array, launch: int, p: Parameters) -> Kriged:
    """Gaussian-process regression of each column's ratios on time, around 1."""
    gaps, is_counted = _gap(evidence) ** 2, evidence.loading > 0
    lasting, passing = variation.lasting**2, (variation.passing * variation.scale) ** 2
    fading = np.exp(-np.abs(years[:, None] - evidence.years) / variation.years)
    at_launch = lasting + passing[:, None] * fading[launch]
    sides = np.stack([evidence.departures.T, at_launch], axis=-1)
    solved = np.empty(sides.shape)
    for first in range(0, len(sides), _AREAS_AT_ONCE):
        some = slice(first, first + _AREAS_AT_ONCE)
        among = covariances(evidence._replace(expected=evidence.expected[:, some]), variation.of(some), p)
        among += gaps[some, None, None] * np.outer(is_counted, is_counted)
        solved[some] = np.linalg.solve(among, sides[some])
    weights, explained = np.moveaxis(solved, -1, 0)
    levels = np.maximum(1.0 + lasting * weights.sum(axis=1) + passing * (fading @ weights.T), p.min_level)
    bias = variation.bias**2 * (weights @ evidence.loading) + gaps * (weights @ is_counted)
    return Kriged(levels, bias, np.sqrt(np.maximum(lasting + passing - (explained * at_launch).sum(axis=1), 0.0)))


def covariances(evidence: Evidence, variation: Variation, p: Parameters) -> Array:
    """Among the rows' ratios, by area. A year's record and its count share their Poisson noise."""
    years, _, expected, loading, noise = evidence
    lags, chance = np.abs(years[:, None] - years), 1.0 / (expected.T + 1e-9)
    passing = variation.passing**2 * np.exp(-lags / variation.years) + variation.shock**2 * (lags == 0)
    among = variation.lasting**2 + np.multiply.outer(variation.scale**2, passing) + np.diag(noise + 1e-9)
    among += np.multiply.outer(variation.bias**2, np.outer(loading, loading))
    among += (lags == 0) * np.minimum(chance[:, None], chance[..., None])
    return among + np.diag(p.mover_noise * loading + 1e-9) * chance[:, None]


def _gap(evidence: Evidence) -> Array:
    """Between an area's last record and the count nearest to it. A wide one is bias: records are believed."""
    years, _, expected, loading, _ = evidence
    areas, has_record = np.arange(expected.shape[1]), (expected > 0) & (loading == 0)[:, None]
    if not has_record.any():
        return np.zeros(len(areas))
    record = np.where(has_record, years[:, None], -np.inf).argmax(axis=0)
    has_count = (expected > 0) & (loading > 0)[:, None]
    count = np.where(has_count, np.abs(years[:, None] - years[record]), np.inf).argmin(axis=0)
    gaps = evidence.departures[count, areas] - evidence.departures[record, areas]
    return gaps * has_record.any(axis=0) * has_count.any(axis=0)


def whole_level(
    evidence: Evidence, variation: Variation, is_real: bool, years: Array, launch: int, p: Parameters
) -> Kriged:
    """The whole differs from its nation as an area does from the whole, and from a model by more and for longer."""
    wider = 1.0 if is_real else p.model_level_ratio
    lasting, passing, time = (wider * part for part in (variation.lasting, variation.passing, variation.years))
    variation = variation.of(slice(-1, None))._replace(lasting=lasting, passing=passing, years=time)
    return kriged(evidence, variation, years, launch, p)


def area_levels(
    evidence: Evidence, variation: Variation, parents: Integers, years: Array, launch: int, p: Parameters
) -> Kriged:
    """Over the whole's, which `evidence` expects. Each area is shrunk to its region's mean, and that to 1."""
    variation = variation.of(slice(-1))._replace(lasting=_spread(evidence, variation.lasting, p))
    regions = np.ones(len(parents))
    if parents.max():
        members = np.eye(parents.max() + 1)[parents]
        means = members / members.sum(axis=0)
        of_regions = variation._replace(scale=variation.scale @ means, bias=variation.bias @ means)
        regions = kriged(evidence.summed(members), of_regions, years[launch:][:1], 0, p).levels[0, parents]
    levels, bias, error = kriged(evidence._replace(expected=evidence.expected * regions), variation, years, launch, p)
    return Kriged(levels * regions, bias * regions, error)


def _spread(evidence: Evidence, prior: float, p: Parameters) -> float:
    """Empirical Bayes: the standard deviation of the areas' recorded levels, less what chance gives."""
    seen, expected = ((evidence.loading == 0) @ events for events in (evidence.seen, evidence.expected))
    weights = (expected / (expected + prior**-2)) ** 2
    squares = weights @ (((seen - expected) ** 2 - seen) / np.maximum(expected, 1e-9) ** 2)
    return float(np.sqrt((max(squares, 0.0) + p.level_prior_areas * prior**2) / (weights.sum() + p.level_prior_areas)))
