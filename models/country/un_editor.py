"""The scenario editor on the country page: against the UN's medium variant, and with a base population."""

from collections.abc import Mapping

from dash import State, html

from components import controls
from data.wpp import load_country
from data.wpp.country import GRID_YEARS
from engine.country.assumptions import INTERVAL
from engine.draws import Array
from models.country import base_population
from models.country.editor import Editor
from models.country.inputs import courses_of, inputs_of
from models.country.scenario import PRESETS, Scenario, of_a_country
from models.country.settings import CountrySettings
from models.form import Changes

_USUAL_TARGET_YEAR = 2050


def _medium(key: str, revision: str, start: str) -> tuple[list[int], Array, int]:
    country = load_country(key, int(revision))
    medium = country.assumptions(max(int(start), country.projection_start))
    years = medium.grid_years.tolist()
    return years[:-1], courses_of(medium), max(_USUAL_TARGET_YEAR, years[1])


EDITOR = Editor(
    "scenario",
    of_un=True,
    presets=PRESETS,
    accepted=of_a_country,
    own={"start": ("value", "auto"), "population": ("data", None)},
    usual=_medium,
    place=[State(f"country-{field}", "value") for field in ("country", "revision", "start")],
    sketch_height=115,
)


def fold(settings: CountrySettings) -> html.Details:
    scenario = settings.scenario or Scenario()
    years = {"auto": "The projection's first year", **{str(year): str(year) for year in GRID_YEARS[:-1]}}
    return controls.folded(
        "Assumptions",
        EDITOR.preset(scenario),
        *EDITOR.assumptions(scenario),
        controls.select("scenario-start", "Changes begin in", years, scenario.start or "auto"),
        EDITOR.name(scenario),
        *base_population.fields(scenario.model_dump()["population"]),
        *EDITOR.files(),
        open=settings.scenario is not None,
    )


def feedback(settings: CountrySettings | None, blame: Mapping[str, str]) -> Changes:
    """A message beside the field to blame, or else each course against the UN's."""
    if settings is None:
        return EDITOR.messages(blame)
    inputs = inputs_of(settings)
    years = inputs.central.grid_years
    un = courses_of(inputs.country.assumptions(years[0], years[-1]))
    medium = "Example's medium" if inputs.country.place.generated else "UN medium"
    return EDITOR.messages(blame) | EDITOR.sketches(years[:-1] + INTERVAL // 2, courses_of(inputs.central), un, medium)
