"""Fit the whole's growth and its error on all countries, and without each in turn, and write fitted/whole.csv.

The wholes are each series, runs of its neighbouring codes as regions, single areas as towns, and the UN's nations.
Within each kind, every country weighs by the years that it looks ahead, up to ten. A launch counts once with the UN's
revision that was out at the time, and once without. Copy the column "all" into
engine/forecast/parameters/whole.toml; a test compares the two.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import stdtrit

from benchmarks.forecast.series import COUNTRIES, FITTED, Series, all_series, series
from benchmarks.forecast.un_paths import earlier_paths
from benchmarks.timing import is_quick
from data.forecast.national import reference_for
from data.forecast.un_path import with_un_path
from data.wpp import FIRST_YEAR, Country, countries, load_country
from engine.country.assumptions import AGE_GROUPS
from engine.draws import Array
from engine.forecast.backtest import Launch
from engine.forecast.baselines import trend
from engine.forecast.fertility import estimate_fertility
from engine.forecast.history import Dates, ObservedCounts, Reference
from engine.forecast.mortality import estimate_mortality
from engine.forecast.parameters import DEFAULTS, Parameters
from engine.forecast.prepared import prepare
from engine.forecast.uncertainty import horizon_scale
from engine.forecast.whole import WholePredictors, whole_error, whole_growth, whole_predictors

HORIZONS = np.arange(1, 21)
# Round guesses, which the searches start from and are held near, a little.
GROWTH = {"max_turn": 0.003, "surge_years": 3.0, "un_path_years": 5.0, "nation_weight": 0.7}
ERROR = {
    **{"whole_error_floor": 0.0015, "whole_error_migration": 0.3, "whole_error_volatility": 0.5},
    **{"whole_error_natural": 0.1, "whole_error_differential": 1.0, "whole_short_widening": 0.2},
}
KINDS = {"series": 2.0, "UN nation": 1.0, "region": 0.7, "town": 0.7}  # and their weights
VIEWS = {"all dates": 1.0, "two, ten years apart": 0.3, "the last two": 0.15, "one": 0.3}
_UN_LAUNCHES, _UN_LAST_ESTIMATE, _UN_SMALLEST = (1995, 2004, 2013, 2016, 2019), 2023, 300_000
_REGIONS, _TOWNS, _EVERY = 6, 8, 4


class Case(NamedTuple):
    country: str
    kind: str
    view: str
    whole: WholePredictors
    outcome: Array  # by horizon, as is the trend: the log's growth since the launch, or NaN
    trend: Array


def cases_of(country: Country, wholes: list[tuple[str, ObservedCounts]], launch: int, views: int) -> Iterator[Case]:
    """The wholes have the same dates, and so share a reference."""
    years, key = wholes[0][1].until(launch).years, country.place.key
    decade = [int(np.abs(years[:-1] - launch + 10).argmin()), -1]
    seen: list[Dates] = [slice(None), decade, [-2, -1], [-1]]
    for view, dates in zip(VIEWS, seen[:views], strict=False):
        reference = reference_for(wholes[0][1].until(launch).at_dates(dates), launch + len(HORIZONS), country)
        reference = with_un_path(reference, country, launch, earlier_paths(key))
        for kind, history in wholes:
            known, totals = history.until(launch).at_dates(dates), pd.Series(history.totals[:, 0], history.years)
            simple = trend(Launch(known, reference, launch + HORIZONS))
            later = [totals.reindex(launch + HORIZONS), simple.people[:, 0] if simple else HORIZONS * np.nan]
            yield Case(key, kind, view, predictors_of(known, reference), *np.log(np.array(later) / totals[launch]))


def predictors_of(known: ObservedCounts, reference: Reference) -> WholePredictors:
    counts = prepare(known, reference, DEFAULTS)
    levels = estimate_fertility(counts, DEFAULTS)[0], estimate_mortality(counts, DEFAULTS)
    return whole_predictors(counts, *levels, len(HORIZONS), DEFAULTS)


def cases_in(one: Series) -> Iterator[Case]:
    history, random, launches = one.history, np.random.default_rng(1), [np.inf]
    areas, is_long = np.flatnonzero(history.totals.all(axis=0)), np.ptp(history.years) >= 12
    for year in history.years[::-1].tolist():
        if history.years[0] + 2 <= year <= min(history.launch - (5 if is_long else 3), launches[-1] - _EVERY):
            launches.append(year)
    for launch in map(int, launches[1:]):
        regions, chances = np.array_split(areas, 2 * _REGIONS), history.totals[0, areas] ** 0.5
        members = [("series", areas)]
        members += [("region", regions[at]) for at in random.permutation(len(regions))[:_REGIONS] if len(areas) >= 30]
        members += [("town", area) for area in random.choice(areas, (_TOWNS, 1), False, chances / chances.sum())]
        wholes = [
            (kind, _alone(history.years, history.ages, history.people[:, of].sum(axis=1))) for kind, of in members
        ]
        yield from cases_of(load_country(one.country), wholes, launch, len(VIEWS))


def un_cases() -> Iterator[Case]:
    """Their pasts are WPP 2024's, which knows more than was known then. That favours a trend over the paths."""
    for country in (load_country(place.key) for place in countries()):
        assert country.annual_population is not None
        if country.annual_population[_UN_LAUNCHES[0] - FIRST_YEAR] >= _UN_SMALLEST:
            years = np.arange(_UN_LAUNCHES[0] - 20, _UN_LAST_ESTIMATE + 1)
            people = np.add.reduceat(country.people[years - FIRST_YEAR], AGE_GROUPS, axis=-1)
            people *= (country.annual_population[years - FIRST_YEAR] / people.sum(axis=(1, 2)))[:, None, None]
            for launch in _UN_LAUNCHES:
                history = _alone(years, AGE_GROUPS, people).at_dates(years >= launch - 20)
                yield from cases_of(country, [("UN nation", history)], launch, 1)


def _alone(years: Any, ages: Any, people: Array) -> ObservedCounts:
    return ObservedCounts(("all",), years, ages, people[:, None])


def both_ways(cases: list[Case]) -> list[Case]:
    """Cohortia has no revision before 2019, so its forecast must also be good without a path."""
    with_path = [case for case in cases if np.isfinite(case.whole.path).all()]
    return [*cases, *(case._replace(whole=case.whole._replace(path=case.whole.path * np.nan)) for case in with_path)]


class Stack:
    """Many cases as one."""

    def __init__(self, cases: list[Case]) -> None:
        self.about = pd.DataFrame([case[:3] for case in cases], columns=Case._fields[:3])
        self.whole, self.outcome, self.trend = (_stacked([case[at] for case in cases]) for at in (3, 4, 5))
        weights = np.isfinite(self.outcome) * np.where(HORIZONS <= 10, HORIZONS / 10, 0.5)
        rows = self.about.assign(weight=weights.sum(axis=1), ahead=((weights > 0) * HORIZONS).max(axis=1).clip(max=10))
        of_country = rows.groupby(["kind", "view", "country"])
        rows["share"] = of_country["ahead"].transform("max") / of_country["weight"].transform("sum")
        rows["share"] /= rows.eval("share * weight").groupby([rows["kind"], rows["view"]]).transform("sum")
        self.weights = weights * (rows["share"] * rows["kind"].map(KINDS) * rows["view"].map(VIEWS)).to_numpy()[:, None]

    def errors(self, p: Parameters) -> Array:
        return np.nan_to_num(self.outcome - whole_growth(self.whole, p).cumsum(axis=1))

    def bounds(self, p: Parameters, level: float) -> Array:
        return (
            whole_error(self.whole, p)[:, None]
            * horizon_scale(HORIZONS.astype(float), p.replace(random_walk_years=1))
            * stdtrit(p.tail_df, (1 + level) / 2)
        )

    def means(self, values: Array, kept: Any = True) -> pd.Series:
        """By kind and view."""
        weights = self.weights * kept
        sums = self.about.assign(value=(weights * values).sum(axis=1), weight=weights.sum(axis=1))
        return sums.groupby(["kind", "view"])[["value", "weight"]].sum().eval("value / weight")


def _stacked(values: list[Any]) -> Any:
    if isinstance(values[0], tuple):
        return type(values[0])(*(_stacked(list(each)) for each in zip(*values, strict=True)))
    return np.stack(values)


def _least(loss: Callable[[Parameters], float], start: dict[str, float], p: Parameters) -> Parameters:
    def changed(logs: Array) -> Parameters:
        return p.replace(**dict(zip(start, np.exp(logs) * [*start.values()], strict=True)))

    found = minimize(lambda logs: loss(changed(logs)) + 0.001 * logs @ logs, np.zeros(len(start)), tol=1e-3)
    return changed(found.x)


def fit(stack: Stack, left_out: str | None) -> Parameters:
    """Least absolute error a year, each kind's in units of its own; then the interval score, as a log."""
    kept = (stack.about["country"] != left_out).to_numpy()[:, None]
    weights = stack.weights * kept / (stack.weights * kept).sum()
    units = stack.means(np.abs(stack.errors(DEFAULTS.replace(**GROWTH))) / HORIZONS, kept)
    units = units[pd.MultiIndex.from_frame(stack.about[["kind", "view"]])].to_numpy()[:, None]
    p = _least(lambda p: (weights * np.hypot(stack.errors(p) / HORIZONS / units, 0.05)).sum(), GROWTH, DEFAULTS)
    errors = np.log(np.abs(stack.errors(p)) + 1e-12)

    def interval_score(p: Parameters, level: float) -> float:
        bounds = np.log(stack.bounds(p, level))
        return (weights * ((1 - level) * bounds + np.maximum(errors - bounds, 0.0))).sum() * (0.2 / (1 - level)) ** 0.5

    return _least(lambda p: interval_score(p, 0.8) + interval_score(p, 0.95), ERROR, p)


def scores(stack: Stack, fits: dict[str | None, Parameters]) -> pd.DataFrame:
    """Of the countries that have a fit without them."""
    errors, bounds = np.zeros((2, *stack.outcome.shape))
    for country, p in fits.items():
        rows = stack.about["country"] == country
        errors[rows], bounds[rows] = np.abs(stack.errors(p))[rows], stack.bounds(p, 0.8)[rows]
    kept, of_trend = bounds > 0, np.nan_to_num(np.abs(stack.outcome - stack.trend))
    ours = stack.means(errors / HORIZONS, kept)
    return pd.DataFrame(
        {
            "error, % a year": 100 * ours,
            "over the trend's": ours / stack.means(of_trend / HORIZONS, kept).replace(0, np.nan),
            "80% band held, %": 100 * stack.means(errors <= bounds, kept),
        }
    )


def main() -> None:
    quick = is_quick(__doc__)
    cases = [
        case for one in ([series("scotland"), series("finland")] if quick else all_series()) for case in cases_in(one)
    ]
    stack = Stack(both_ways(cases if quick else [*cases, *un_cases()]))
    fits = {country: fit(stack, country) for country in (None, *(["FIN"] if quick else COUNTRIES))}
    columns = {f"without {country}" if country else "all": dict(p.changed) for country, p in fits.items()}
    table = pd.DataFrame(columns).loc[[*GROWTH, *ERROR]].rename_axis("parameter")
    print(table["all"].to_string(float_format="{:.3g}".format), scores(stack, fits).round(2).to_string(), sep="\n\n")
    if not quick:
        table.to_csv(FITTED / "whole.csv", float_format="%.3g", lineterminator="\n")


if __name__ == "__main__":
    main()
