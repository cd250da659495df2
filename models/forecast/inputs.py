"""From settings to a place and its forecast, each made once per process."""

from dataclasses import replace

from data import uploads
from data.areas.study import DEFAULT_SPAN
from data.counts import Choices
from data.forecast.place import Place
from data.forecast.read import read_place
from data.forecast.study import Forecast, Specification, checked_start, forecast_of
from data.needs.services import STAGES
from data.offices import kept
from data.once import read_once
from data.places.catalogue import PLACES
from data.plans.files import tables_of
from data.tables import Problems
from engine.areas.bands import PLANNING_BANDS, Band
from engine.areas.projection import Projection
from engine.errors import InputError
from engine.forecast.base_years import check_base_years
from models.country.scenario import Scenario
from models.forecast.settings import ForecastSettings, PlaceSettings
from models.forecast.variant import Variant, variant_of
from models.regional.settings import check_bands


def place_in(settings: PlaceSettings) -> Place:
    place = _place(settings.place, settings.choices, settings.counts or kept.PINNED)
    if settings.picked and settings.picked not in place.history.areas:
        raise InputError(f"{place.title} has no area {settings.picked!r}. Search for it by its name.", "input")
    return place


def specification_of(settings: PlaceSettings) -> Specification:
    """But for its years, which differ between a forecast and its backtests."""
    place = place_in(settings)
    check_base_years(settings.assumptions["base_years"], place.history.years)
    return Specification(place, settings.country or place.country, **settings.assumptions)


def forecast_in(settings: ForecastSettings) -> Forecast:
    """The principal forecast, whatever the scenario."""
    specification = specification_of(settings)
    # With the defaults spelt out, resolved settings find the same forecast.
    start = checked_start(specification.place.history, settings.start)
    if settings.ready and settings.start is None and settings.end:  # the command may be older than the counts
        start = max((year for year in specification.place.history.years.tolist() if year < settings.end), default=start)
    check_base_years(specification.base_years, specification.place.history.until(start).years)
    end = settings.end or start + DEFAULT_SPAN
    new_areas = _new_areas(specification.place, settings.input, settings.plan)
    forecast = _forecast(replace(specification, start=start, end=end, new_areas=new_areas))
    check_bands(settings.own_bands, forecast.study.inputs.top_age)
    return forecast


def variant_in(settings: ForecastSettings) -> Variant:
    return _variant(forecast_in(settings), settings.scenario or Scenario())


def projection_in(settings: ForecastSettings) -> Projection:
    """Under the scenario, and before any plan."""
    return variant_in(settings).own.projection if settings.is_variant else forecast_in(settings).projection


def resolved(settings: ForecastSettings) -> ForecastSettings:
    settings = settings.with_counts()
    study = forecast_in(settings).study
    return settings.model_copy(update={"start": study.start, "end": study.end, "country": study.country})


def bands_of(settings: ForecastSettings) -> tuple[Band, ...]:
    return (*PLANNING_BANDS, *STAGES.values(), *settings.own_bands)


@read_once(kept=3)
def _place(name: str, choices: Choices, counts: str) -> Place:
    if counts != kept.PINNED:
        return kept.place_with(name, counts)
    return PLACES[name].place() if name in PLACES else read_place(uploads.load(name), choices)


@read_once(kept=2)
def _new_areas(place: Place, input: str, plan: str | None) -> tuple[str, ...]:
    """Those with nobody yet in which the plan has dwellings. Its faults are told when it is read."""
    if place.history.totals.any(axis=0).all():
        return ()
    dwellings = tables_of(input, plan, ["dwellings"], Problems()).get("dwellings")
    if dwellings is None or (column := dwellings.find("area")) is None:
        return ()
    return place.empty_among(dwellings.cells[column].texts.tolist())


_forecast = read_once(kept=2)(forecast_of)
_variant = read_once(kept=4)(variant_of)
