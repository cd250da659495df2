"""What a forecast assumed, and what in the counts its reader should know about."""

from collections.abc import Iterator, Sequence

import numpy as np

from data.audit.size import ODD
from data.forecast.national import follows_projection
from data.forecast.place import Place
from data.tables.problems import listed
from data.wpp import Country
from data.wpp.country import GRID_YEARS
from engine.forecast.estimate import Estimate
from engine.forecast.history import Events, ObservedCounts

_MOST_BREAKS = 5
_NOTABLE_CORRECTION = 0.05  # of the usual trends or errors
_FEW_AGES = 60  # an open band that begins lower leaves much to the assumed ages


def notes(place: Place, history: ObservedCounts, estimate: Estimate, country: Country | None) -> Iterator[str]:
    used = estimate.history
    if len(used.years) > 1 and used.base_years is None:
        yield f"Migration is estimated from the counts of {len(used.years)} dates, {used.years[0]} to {used.launch}."
    if used.arrivals and used.departures and used.arrivals.counts.shape[1] == len(used.areas):
        yield "Each area's turnover comes from its recorded arrivals and departures."
    if ageless := [year for year in used.years if year in used.ageless]:
        yield (
            f"Only totals are given for {_span(ageless)}. They set the trend, and any ages shown for them are assumed. "
            f"The rates by age rest on the counts of {_span(_years_by_age(place))}."
        )
    has_ages, assumed = len(history.ages) > 1, "the national or model schedule"
    births = "the youngest children counted" if has_ages else assumed
    deaths = "the survival of the old, where the counts show it" if has_ages else assumed
    if estimate.errors.area_weight == 0 and country and country.calendar_events is not None:
        births, deaths = (f"the UN's last years and {source}" for source in (births, deaths))
    births = "the births given" + _by_age(history.births, "mother's age") if history.births else births
    deaths = "the deaths given" + _by_age(history.deaths, "age") if history.deaths else deaths
    yield f"The level of fertility comes from {births}, and that of mortality from {deaths}."
    if country is None:
        yield (
            "No country was named, so fertility and mortality follow the generated model schedules that fit the counts "
            "best. Name the country to use the UN's."
        )
    else:
        course = (
            "its medium projection"
            if follows_projection(country, history.launch) or place.known_after(history.launch)
            else f"their trend up to {history.launch}"
        )
        own = any(events and events.by_age is not None for events in (history.births, history.deaths))
        ages = "Where no ages are given, fertility" if own else "Fertility"
        yield f"{ages} and mortality have the ages of {country.place.name} ({country.source}), and follow {course}."
    if not history.has_sexes(history.launch):
        yield "The counts have no sexes, so each age is divided as in the national or model population."
    if has_ages and len(history.ages) <= history.ages[-1]:
        yield "Age bands are split into single ages by a smooth curve, with a step at 18. Each band keeps its count."
    elif has_ages and history.ages[-1] < 100:
        yield f"The open band {history.ages[-1]}+ is split into single ages, and keeps its count."
    words = "trends are carried on {:.2f} times as far as usual", "errors are {:.2f} times as wide as usual"
    corrections = zip(words, estimate.corrections, strict=True)
    if notable := [said.format(factor) for said, factor in corrections if abs(factor - 1) > _NOTABLE_CORRECTION]:
        yield f"Going by forecasts from these counts' earlier dates, the areas' {', and their '.join(notable)}."


def _by_age(events: Events, age: str) -> str:
    return "" if events.by_age is None else f", by {age}"


def warnings(
    place: Place, history: ObservedCounts, estimate: Estimate, country: Country | None = None
) -> Iterator[str]:
    yield from place.warnings
    yield from _assumed_ages(place, history, country)
    if country and not country.place.generated and place.counts:
        figure = float(np.interp(history.launch, GRID_YEARS, country.population.sum(axis=(1, 2))))
        if (people := history.totals[-1].sum()) > ODD * figure:
            yield (
                f"The counts have {people:,.0f} people in {history.launch}, but the UN has {figure:,.0f} for all of "
                f"{country.place.name}. Check their unit, the country, and that no area holds others."
            )
    name_of = dict(zip(place.history.areas, place.names, strict=True))
    if len(history.years) == 1:
        yield "With one date no trend is known, so the bands are wide. Add the counts of an earlier year."
    fix = "If they merged or split, say how in a table named changes, with the columns from and to."
    earlier = (place.history.totals[place.history.years < history.launch] > 0).any(axis=0)
    missing = ~place.history.counted_in(history.launch)
    if len(gone := np.array(place.names)[missing & earlier]):
        yield f"Left out, since they have earlier counts but none in {history.launch}: {listed(gone)}. {fix}"
    if len(empty := np.array(place.names)[~place.history.totals.any(axis=0)]):
        yield f"Left out, since they have nobody: {listed(empty)}. A plan's dwellings can fill them."
    if len(new := [name_of[area] for area, first in zip(history.areas, history.totals[0], strict=True) if not first]):
        yield f"Forecast from a shorter past, since they have no counts in {history.years[0]}: {listed(new)}. {fix}"

    years, breaks = estimate.history.years, estimate.breaks
    for interval in np.flatnonzero(breaks.of_all):
        yield (
            f"The counts take a step between {years[interval]} and {years[interval + 1]}, as after a new census. "
            "This break is not carried on as a trend."
        )
    intervals, areas = np.nonzero(breaks.of_area)
    largest = np.argsort(-np.abs(breaks.steps[intervals, areas]))
    steps = [
        f"{name_of[history.areas[area]]} ({np.expm1(breaks.steps[interval, area]):+.0%}, "
        f"{years[interval]} to {years[interval + 1]})"
        for interval, area in zip(intervals[largest], areas[largest], strict=True)
    ]
    if steps:
        yield f"Breaks in the series, which are not carried on as trends: {listed(steps, _MOST_BREAKS, str)}."


def _assumed_ages(place: Place, history: ObservedCounts, country: Country | None) -> Iterator[str]:
    source = country.place.name if country else "a generated model population"
    if len(history.ages) == 1:
        yield (
            f"The counts have no ages, so all ages are assumed, as those of {source}. So is every figure by age, and "
            "with them births, deaths, households and pupils. Add one year's counts by age, such as a census."
        )
    elif history.ages[-1] < _FEW_AGES:
        yield f"The counts don't tell the ages above {history.ages[-1]} apart, so those are assumed, as in {source}."
    if history.launch in history.ageless:
        earlier = [year for year in _years_by_age(place) if year < history.launch]
        how = f"carried on from {earlier[-1]} by a forecast" if earlier else f"those of {_years_by_age(place)[0]}"
        yield f"Only totals are given for {history.launch}, so its ages are assumed: they are {how}."


def _years_by_age(place: Place) -> list[int]:
    return [year for year in place.history.years.tolist() if year not in place.history.ageless]


def _span(years: Sequence[int]) -> str:
    return listed(years, shown=str) if len(years) < 4 else f"{len(years)} years from {years[0]} to {years[-1]}"
