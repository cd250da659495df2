"""A place's forecast: a study for the regional engine, and the errors that its runs draw."""

import datetime
from dataclasses import dataclass, fields, replace

import numpy as np

from data import limits
from data.areas.population import other_labels
from data.areas.study import DEFAULT_SPAN, Study
from data.computed import computed_once
from data.forecast import remarks
from data.forecast.national import reference_for
from data.forecast.own_rates import with_own_rates
from data.forecast.place import Place, emptied
from data.forecast.un_path import with_un_path
from data.forecast.whole_notes import base_year_notes, un_notes
from data.tables.problems import listed
from data.wpp import load_country
from engine.areas.inputs import Factors
from engine.areas.projection import Projection
from engine.errors import InputError
from engine.forecast.assumptions import ForecastAssumptions
from engine.forecast.estimate import Estimate, estimate
from engine.forecast.history import ObservedCounts, Reference


@dataclass(frozen=True)
class Specification(ForecastAssumptions):
    """All that decides a forecast, and so the key of its cache. Backtests and plans vary it with `replace`."""

    place: Place
    country: str | None = None  # by default the place's
    start: int | None = None  # by default the last year of the counts, none of which is used after it
    end: int | None = None
    new_areas: tuple[str, ...] = ()  # that have nobody yet, and that a plan builds in

    @property
    def assumptions(self) -> ForecastAssumptions:
        return ForecastAssumptions(**{one.name: getattr(self, one.name) for one in fields(ForecastAssumptions)})


@dataclass(frozen=True, eq=False)
class Forecast:
    specification: Specification
    study: Study
    reference: Reference
    projection: Projection
    estimate: Estimate
    history: ObservedCounts  # up to the start, of the study's areas

    def paths(self, seed: int, runs: range) -> Factors:
        """What `simulate` takes as `paths`. A run's are the same in any batch, and under any plan."""
        return self.estimate.errors.paths(self.projection.end - self.projection.start, seed, runs)


def forecast_of(specification: Specification) -> Forecast:
    place = specification.place.with_stand_ins(specification.new_areas)
    start = checked_start(place.history, specification.start)
    end = specification.end or start + DEFAULT_SPAN
    if end <= start:
        raise InputError(f"The forecast ends in {end}, which is not after its start in {start}.", "end")
    limits.YEARS.check(end - start, field="end")
    history, kept = place.history.until(start), place.of_areas(place.history.counted_in(start))
    nation = load_country(name) if (name := specification.country or place.country) else None
    reference = reference_for(history, end, nation, specification.parameters, bool(place.known_after(start)))
    reference = with_un_path(reference, nation, start, specification.un_paths, bool(place.known_after(start)))
    estimated = computed_once(estimate, history, reference, end, specification.assumptions, place.known_after(start))
    inputs, own_notes = with_own_rates(estimated.projection.inputs, place.rate_files, start, place.choices)
    notes = (
        *place.notes,
        *base_year_notes(specification.base_years, estimated),
        *remarks.notes(place, history, estimated, nation),
        *un_notes(estimated, reference, nation, bool(place.known_after(start)), specification.parameters),
        *own_notes,
    )
    warnings = tuple(remarks.warnings(place, history, estimated, nation))
    history, inputs = emptied(history, inputs, specification.new_areas)
    study = Study(
        title=place.title,
        source=place.source,
        inputs=inputs,
        names=kept.names,
        start=start,
        end=end,
        regions=history.regions,
        boundaries=kept.boundaries,
        tables=place.tables,
        notes=notes,
        warnings=warnings,
        dated=True,
        codes=other_labels(history.areas, place.counts)[0] if place.counts else (),
        year_assumed=bool(place.counts and not place.counts.years),
        country=nation.place.key if nation else None,
    )
    return Forecast(specification, study, reference, replace(estimated.projection, inputs=inputs), estimated, history)


def checked_start(history: ObservedCounts, start: int | None) -> int:
    if start is None and is_ahead(history):
        raise InputError(
            f"The table goes on to {history.launch}, and does not mark which years are projected. "
            "Which is the last year that was counted? Give it with --start.",
            "start",
        )
    if start is not None and start not in history.years:
        years = listed(history.years[np.sort(np.abs(history.years - start).argsort()[:3])], shown=str)
        raise InputError(
            f"There are no counts for {start}. Start in a year that has them: the nearest are {years}.", "start"
        )
    return history.launch if start is None else start


def is_ahead(history: ObservedCounts) -> bool:
    """Whether the table goes on into years that can't have been counted."""
    return history.launch > datetime.date.today().year and len(history.years) > 1
