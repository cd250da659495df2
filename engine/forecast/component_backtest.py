"""What a launch from the past said of births, deaths, migration and the two rates."""

import numpy as np

from engine.areas.projection import Year
from engine.areas.recorder import FLOWS
from engine.draws import Array
from engine.forecast.backtest import QUANTILES
from engine.forecast.components import RATES, Members, VitalRates, summed
from engine.forecast.history import Integers
from engine.streams import generator

_FEWEST_EVENTS = 0.5
_STREAMS = 1000  # beyond those of the engine's events


class ComponentTally:
    """Watches the expected course and then the runs, and keeps each place's components in some `years`.

    A rate that is measured has the chance of its year's events in it, so here the runs' rates are given that too.
    """

    def __init__(self, years: Integers, members: Members) -> None:
        self._members, self._rates = members, dict[int, VitalRates]()
        self._runs: dict[int, list[Array]] = {year: [] for year in years.tolist()}

    def __call__(self, year: Year) -> None:
        if year.year not in self._runs:
            return
        if year.draws.kind == "expected":
            self._rates[year.year] = VitalRates.in_year(year, year.people[0, :, 0])
            return
        flows, paths = np.stack([getattr(year, flow)[..., 0] for flow in FLOWS], axis=1), year.factors
        events = np.maximum(flows[:, : len(RATES)], _FEWEST_EVENTS)
        random = generator(year.draws.seed, int(year.draws.runs[0]), _STREAMS + year.year)
        factors = random.poisson(events) / events
        factors[:, 0] *= (year.factor(paths.fertility) * year.factor(paths.local_fertility))[..., 0, 0, 0]
        factors[:, 1] *= (year.factor(paths.mortality) * year.factor(paths.local_mortality))[..., 0, 0, 0]
        rates = self._rates[year.year].pooled(self._members, factors[:, :, None])[:, :, 0]
        self._runs[year.year].append(np.concatenate([summed(flows, self._members), rates], axis=1).astype(np.float32))

    def quantiles(self) -> Array:
        """By quantile, component, year and place. NaN where some run has no figure, as in a hamlet without deaths."""
        return np.stack([np.quantile(np.concatenate(runs), QUANTILES, axis=0) for runs in self._runs.values()], axis=2)
