"""The errors that each run draws: national paths, and each area's own, which it shares in part with other areas."""

from dataclasses import dataclass

import numpy as np

from engine.areas.events import Event
from engine.areas.inputs import Factors
from engine.draws import Array
from engine.forecast.history import Integers
from engine.forecast.parameters import Parameters
from engine.forecast.predictors import smallness, soft_clip
from engine.forecast.totals import constrained
from engine.forecast.uncertainty import DECADE, horizon_scale
from engine.streams import generator

# The order of the draws, on which seeded results rest.
_LOCAL = ("migration", "children", "old")
_NATIONAL = (*_LOCAL, "mortality", "fertility")


@dataclass(frozen=True, eq=False)
class ErrorModel:
    sizes: Array  # by area, as the next three
    local: Array  # the annual error of the total
    parents: Integers
    young_adults: Array
    whole: float  # the whole's annual error
    area_weight: float  # how far the whole is a town and not a nation
    history_years: int
    parameters: Parameters
    starts: Array | None = None  # fertility and mortality; area, and then the whole: the levels' standard errors

    def paths(self, steps: int, seed: int, runs: range) -> Factors:
        return self.national(steps, seed, runs) * self.of_areas(steps, seed, runs) * self.of_levels(steps, seed, runs)

    def of_levels(self, steps: int, seed: int, runs: range) -> Factors:
        """In fertility and mortality: the error of the starting level, which lasts, and each year's own shock."""
        if self.starts is None:
            return Factors()
        p, logs = self.parameters, np.empty((2, len(runs), steps, len(self.sizes) + 1))
        shocks = np.array([[p.fertility_shock], [p.mortality_shock]]) * np.ones(self.starts.shape)
        shocks *= smallness(np.append(self.sizes, self.sizes.sum()), p) ** np.array(
            [[p.fertility_size_power], [p.mortality_size_power]]
        )
        shocks[1, -1] = np.hypot(shocks[1, -1], p.national_mortality_shock)
        for row, run in enumerate(runs):
            z = generator(seed, run // 2, int(Event.LEVEL_ERROR)).standard_normal((steps + 1, *shocks.shape))
            logs[:, row] = ((-1) ** run * (self.starts * z[0] + shocks * z[1:])).swapaxes(0, 1)
        whole, local = np.exp(logs[..., -1]), np.exp(self._centred(logs[..., :-1]))
        return Factors(fertility=whole[0], mortality=whole[1], local_fertility=local[0], local_mortality=local[1])

    def national(self, steps: int, seed: int, runs: range) -> Factors:
        """A nation's paths of fertility and mortality, and the whole's own errors."""
        p, size = self.parameters, self.sizes.sum(keepdims=True)
        fertility, old = (scale[0] * np.sqrt(self.area_weight) for scale in age_errors(size, self.history_years, p))
        z = self._scores(_NATIONAL, steps, seed, runs, 1)
        migration = self._of_migration(self.whole, size, np.hypot(fertility, p.fertility_error_whole))
        return Factors(
            fertility=np.exp(p.fertility_error_whole * fertility_scale(steps, p) * z["fertility"])[..., 0],
            local_fertility=np.exp(fertility * fertility_scale(steps, p) * z["children"]),
            mortality=np.exp(p.mortality_error_whole * mortality_scale(steps, p) * z["mortality"])[..., 0],
            local_people=np.exp(increments(migration * z["migration"], p)),
            local_old=np.exp(increments(np.hypot(old, p.old_error_whole) / DECADE * z["old"], p)),
        )

    def of_areas(self, steps: int, seed: int, runs: range) -> Factors:
        """Errors that move people between the areas, and leave the whole as it is."""
        if len(self.sizes) == 1:
            return Factors()
        p, z = self.parameters, self._scores(_LOCAL, steps, seed, runs, len(self.sizes))
        fertility, old = age_errors(self.sizes, self.history_years, p)
        migration = self._of_migration(self.local, self.sizes, fertility) * z["migration"]
        return Factors(
            local_fertility=np.exp(self._centred(fertility * fertility_scale(steps, p) * z["children"])),
            local_people=np.exp(constrained(increments(migration, p), self.sizes)),
            local_old=np.exp(self._centred(increments(old / DECADE * z["old"] + p.old_error_slope * migration, p))),
        )

    def _scores(self, sources: tuple[str, ...], steps: int, seed: int, runs: range, areas: int) -> dict[str, Array]:
        """Each source's standardised errors by run, step and area: a drift plus a random walk, with Student's tails.

        Runs come in antithetic pairs, which steadies the median of a few hundred.
        """
        p, event = self.parameters, Event.NATIONAL_ERROR if areas == 1 else Event.LOCAL_ERROR
        walk, region = p.random_walk_share, p.region_share * (self.parents.max() > 0)
        loading = np.tanh((self.young_adults - np.median(self.young_adults)) / p.similar_area_scale)
        loading = np.sqrt(p.similar_area_share) * loading * p.similar_area_gain
        decades = np.arange(1, steps + 1)[:, None, None] / DECADE
        scores = np.empty((len(sources), len(runs), steps, areas))
        factors = 1 if areas == 1 else areas + self.parents.max() + 2  # the areas', the regions', and a common one
        for row, run in enumerate(runs):
            random = generator(seed, run // 2, int(event))
            chi_square = np.maximum(random.chisquare(p.tail_df, (len(sources), areas)), p.min_chi_square)
            # Steps come first, so that a later end leaves the earlier years as they were.
            shocks = drawn = random.standard_normal((steps + 1, len(sources), factors))
            if areas > 1:
                shocks = np.sqrt(1.0 - region - loading**2) * drawn[..., :areas] + loading * drawn[..., -1:]
                shocks += np.sqrt(region) * drawn[..., areas + self.parents]
            sums = np.sqrt(1 - walk) * decades * shocks[0] + np.sqrt(walk / DECADE) * shocks[1:].cumsum(axis=0)
            normal = sums / np.sqrt((1 - walk) * decades**2 + walk * decades)
            scores[:, row] = ((-1) ** run * np.sqrt(p.tail_df / chi_square) * normal).swapaxes(0, 1)
        return dict(zip(sources, scores, strict=True))

    def _of_migration(self, error: Array | float, sizes: Array, fertility: Array | float) -> Array:
        """A total's error, less what the random events and the error in fertility already give."""
        p = self.parameters
        given = p.demographic_noise**2 * smallness(sizes, p) + (p.births_share * fertility / DECADE) ** 2
        return np.sqrt(np.maximum(error**2 - given, error**2 * p.min_migration_variance))

    def _centred(self, errors: Array) -> Array:
        return errors - (errors @ self.sizes / self.sizes.sum())[..., None]


def age_errors(sizes: Array, history_years: Array | int, p: Parameters) -> tuple[Array, Array]:
    """The ten-year errors in the log of each area's fertility, and in that of its old through their moves."""
    small, short = smallness(sizes, p) ** p.age_error_size_power, np.exp(-history_years / p.age_error_years)
    fertility = np.hypot(p.fertility_error_floor, p.fertility_error_small * small)
    old = np.hypot(p.old_error_floor, p.old_error_small * small)
    return fertility * (1.0 + p.fertility_error_short * short), old * (1.0 + p.old_error_short * short)


def fertility_scale(steps: int, p: Parameters) -> Array:
    """What turns the ten-year error into that of each step, as a column."""
    return (np.minimum(np.arange(1, steps + 1)[:, None], p.fertility_error_years) / DECADE) ** p.fertility_error_power


def mortality_scale(steps: int, p: Parameters) -> Array:
    return (np.arange(1, steps + 1)[:, None] / DECADE) ** p.mortality_error_power


def increments(errors: Array, p: Parameters) -> Array:
    """From the mean annual error up to each step (run, step, area) to that of each step."""
    steps = np.arange(errors.shape[1], dtype=np.float64)[:, None]
    changes = np.diff(errors * horizon_scale(steps + 1, p), axis=1, prepend=0.0)
    return soft_clip(changes / (1.0 + p.offspring_rate * steps), p.max_annual_error)
