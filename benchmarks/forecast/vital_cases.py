"""What the constants of fertility and mortality are fitted on: nations' years, areas' levels, and errors by age."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from benchmarks.forecast.series import COUNTRIES, all_series
from data.areas.national import national_rates
from data.forecast.national import known_in, reference_for
from data.forecast.study import Specification, forecast_of
from data.places import europe
from data.places.catalogue import PLACES
from data.wpp import FIRST_YEAR, countries, load_country
from engine.areas.inputs import Factors
from engine.areas.simulate import years
from engine.draws import Draws
from engine.forecast import fertility, mortality
from engine.forecast.error_paths import fertility_scale, increments
from engine.forecast.history import ObservedCounts
from engine.forecast.levels import Evidence
from engine.forecast.parameters import DEFAULTS
from engine.forecast.prepared import prepare
from engine.forecast.records import on_last_base, records_of, usable
from engine.forecast.uncertainty import DECADE

YEARS = np.arange(1975, 2024)  # those of the UN's estimates that are used
NATIONAL_LAUNCHES = range(1990, 2015)
AGE_ERRORS = [f"{of}_error_{part}" for of in ("fertility", "old") for part in ("floor", "small", "short", "whole")]
_WITH_RECORDS = {"scotland": "scotland", "us-2024": "us-counties"}  # the ready places that stand in for these series
_SAMPLED, _MOST_AREAS, _RUNS = 24, 450, 80
_NUDGE = 0.02  # of an error, to measure what it does


def other_nations():
    """Those without a series that have five million people."""
    others = [each.key for each in countries() if each.key not in COUNTRIES]
    return [key for key in others if load_country(key).annual_population[YEARS[-1] - FIRST_YEAR] > 5e6]


def _published(country):
    span = ObservedCounts(("all",), YEARS[[0, -1]], np.zeros(1, np.int64), np.ones((2, 1, 1, 1)))
    return reference_for(span, YEARS[-1] + 1, load_country(country), as_published=True)


def total_fertility(country):
    return np.array([births.sum() for births, _ in map(_published(country).rates, YEARS)])


def mortality_levels(country):
    """By launch: each year's mortality over the smooth schedule that was known then."""
    published, by_launch = _published(country), {}
    deaths = np.array([(risks * published.people[-1]).sum() for _, risks in map(published.rates, YEARS)])
    for launch in NATIONAL_LAUNCHES:
        if launch % 5 == 0:  # when another of the UN's intervals has ended
            smooth = national_rates(known_in(load_country(country), launch, DEFAULTS), YEARS).mortality
        by_launch[launch] = deaths / (smooth * published.people[-1]).sum(axis=(1, 2))
    return by_launch


class LevelCase(NamedTuple):
    """The columns are sampled areas over the whole, and then the whole over its nation."""

    country: str
    sizes: np.ndarray
    evidence: Callable  # of the parameters, on which the rows' loadings and noise depend
    launches: list[int]


def level_cases(name, keys):
    """Of "births" or "deaths", recorded and counted."""
    for each in all_series():
        if each.key not in keys or not each.has_ages:
            continue
        history = europe.REGIONS.counted(each.country)[0] if each.key.startswith("nuts-") else each.history
        history = PLACES[_WITH_RECORDS[each.key]].place().history if each.key in _WITH_RECORDS else history
        launches = [*(launch for launch, _ in each.launches[-3:]), int(history.years[-3 % len(history.years)])]
        yield LevelCase(each.country, *_level_rows(history.until(history.launch), each.country, name), launches)


def _level_rows(history, country, name):
    reference = reference_for(history, history.launch + 1, load_country(country), as_published=True)
    counts = prepare(history, reference, DEFAULTS).with_own_ages(DEFAULTS)
    based, events, recorded = on_last_base(counts, DEFAULTS), usable(getattr(history, name), counts, DEFAULTS), []
    if events:
        expect = fertility.expected_births if name == "births" else mortality.expected_deaths
        noise = (name == "deaths") * mortality.pandemic_noise(events.years, counts, DEFAULTS)
        recorded = [records_of(events, based, expect, None, DEFAULTS).evidence(noise)]

    def rows_of(counts, p):
        return fertility.children_counted(counts, None, p) if name == "births" else mortality.old_lost(counts, p)

    rows, sizes = (
        Evidence.joined([rows_of(based if name == "births" else counts, DEFAULTS), *recorded]),
        history.totals[-1],
    )
    whole, some = rows.summed(np.ones((len(sizes), 1))), np.arange(len(sizes))[:: -(-len(sizes) // _SAMPLED)]
    seen = np.hstack([rows.seen[:, some], whole.seen])
    expected = np.hstack([rows.expected[:, some] * (whole.departures + 1.0), whole.expected])
    one = counts.history.of_areas(np.arange(len(sizes)) == 0)
    one = counts._replace(history=one, people=counts.people[:, :1], known=counts.known[:, :1])

    def evidence(p):
        _, _, _, loading, noise = zip(rows_of(one, p), *recorded, strict=True)
        return Evidence(rows.years, seen, expected, np.concatenate(loading), np.concatenate(noise))

    return np.append(sizes[some], sizes.sum()), evidence


def age_cases(series, p):
    """A row for each launch, view, age group and area, and for the whole.

    It has the log's `error`, the scale that the `other` errors give it, and its response to each fitted error.
    """
    series, parts = series.sample(_MOST_AREAS), []
    for launch, end in series.launches:
        history = series.history.of_areas(series.history.counted_in(launch) & series.history.counted_in(end))
        outcome, known = history.people[list(history.years).index(end)], history.until(launch)
        true = _groups(outcome.sum(axis=1), history.ages)
        for view, seen in (("all dates", known), ("one date", known.at_dates([-1]))):
            place = series._replace(history=seen).place
            rows = _age_rows(forecast_of(Specification(place, end=end, parameters=p)), true, p)
            parts.append(rows.assign(series=series.key, country=series.country, launch=launch, view=view))
    return pd.concat(parts).dropna()


def _groups(people, ages):
    """From people by (…, area, age), the log of those aged 0-4 and 65+, by (…, area and then the whole, group)."""
    groups = [people[..., kept].sum(axis=-1) for kept in (ages < 5, ages >= 65)]
    groups = np.stack(groups, axis=-1) * np.where(np.isin([5, 65], ages), 1.0, np.nan)
    return np.log(np.concatenate([groups, groups.sum(axis=-2, keepdims=True)], axis=-2) + 1.0)


def _age_rows(forecast, true, p):
    projection, errors = forecast.projection, forecast.estimate.errors
    steps, population = projection.end - projection.start, projection.inputs.population

    def at_end(factors, draws):
        people = np.repeat(population[None].astype(float), len(draws.runs), axis=0)
        for _ in years(projection, projection.factors * factors, draws, people):
            pass
        return _groups(people.sum(axis=(2, 3)), np.arange(people.shape[-1]))

    others = replace(errors, parameters=p.replace(**dict.fromkeys(AGE_ERRORS, 0.0)))
    runs = at_end(others.paths(steps, projection.start, range(_RUNS)), Draws("random", projection.start, range(_RUNS)))
    low, said, high = np.quantile(runs, [0.1, 0.5, 0.9], axis=0)
    nudges = {
        "fertility": Factors(fertility=np.exp(_NUDGE * fertility_scale(steps, p).T)),
        "old": Factors(local_old=np.exp(increments(np.full((1, steps, 1), _NUDGE / DECADE), p))),
    }
    usual = at_end(Factors(), Draws("expected"))
    columns = {name: (at_end(nudge, Draws("expected")) - usual)[0] / _NUDGE for name, nudge in nudges.items()}
    sizes = np.append(errors.sizes, errors.sizes.sum())[:, None]
    columns |= {"error": said - true, "other": (high - low) / 2 / stdtrit(p.tail_df, 0.9), "ages": ["0-4", "65+"]}
    columns |= {"size": sizes, "whole_size": sizes[-1], "is_whole": (np.arange(len(sizes)) == len(sizes) - 1)[:, None]}
    columns |= {"area_weight": errors.area_weight, "history_years": errors.history_years}
    return pd.DataFrame({name: np.broadcast_to(values, true.shape).ravel() for name, values in columns.items()})
