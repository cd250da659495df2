"""The sidebar of the country page: a forecast for planners, or a check of a design."""

from collections.abc import Collection
from typing import Any

from dash import html

from components import controls
from components.place_search import searching
from data.places.catalogue import PLACES, covering
from models.country import un_controls
from models.country.opening import FORECAST_RUNS, present
from models.country.settings import SAMPLE_AGENTS, CountrySettings
from models.country.un_editor import EDITOR, feedback, fold
from models.forecast.source import SOURCE
from models.form import Changes, Form, Sidebar, Values

FIRST_UPLOAD = "first-upload"
_VIEWS = {"forecast": "Forecast", "chance": "Check a design"}
_VIEW_NOTES = {
    "forecast": "From today, for everyone. Each run draws its own future, so the bands are forecast intervals.",
    "chance": "From 1950, on a sample, against the UN. The rates are fixed, so the bands show chance alone.",
}


def _layout(form: Form) -> list[Any]:
    place = searching(form("country", labels={}), "country")
    place.label = "Which place?"
    view = form("uncertainty", segments=True, labels=_VIEWS), form.note("view-note")
    design = html.Div(un_controls.design(form), className="design-choice")
    upload = controls.upload(FIRST_UPLOAD, SOURCE.upload, multiple=True)
    first = html.Div([place, form.note("regions"), upload, design], className="place-choice")
    return [first, *view, fold(form.settings), un_controls.more(form)]


def _adjust(values: Values, changed: Collection[str]) -> Changes:
    usual: Values = {}
    if "uncertainty" in changed:
        usual = {"start": "1950", "agents": SAMPLE_AGENTS, "runs": CountrySettings.default("runs")}
        if values["uncertainty"] == "forecast":
            usual = {"start": str(present()), "agents": "", "runs": FORECAST_RUNS}
    usual = {name: value for name, value in usual.items() if name not in changed}
    changes = un_controls.adjust(values | usual, changed)
    changes |= {name: {"value": value} | changes.get(name, {}) for name, value in usual.items()}
    if not changed or "country" in changed:
        links = _regions(values["country"])
        changes["regions"] = {"children": links, "hidden": not links}
    return changes | {"view-note": {"children": _VIEW_NOTES[values["uncertainty"]]}}


def _regions(country: str) -> list[Any]:
    """Links to the country's ready places. Those of each US state would be too many."""
    keys = [key for key in covering(country) if not PLACES[key].part]
    words: list[Any] = []
    for key in keys:
        link = html.A(PLACES[key].divisions, href=f"regions?kind=forecast&input={key}")
        words += [" or " if words else "Forecast its ", link]
    return words


def _values(values: Values) -> Values:
    return un_controls.as_settings(values) | EDITOR.as_setting(values)


SIDEBAR = Sidebar(_layout, _adjust, EDITOR.inputs, own=["scenario"], values=_values, feedback=feedback)
