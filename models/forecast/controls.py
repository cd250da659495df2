"""The sidebars of a forecast and of its backtest."""

from collections.abc import Collection, Mapping
from typing import Any

from dash import Input

from components import controls
from components.areas.choice import token
from engine.forecast.history import TOP_AGE
from models.areas.controls import band_field, keep_band
from models.country.un_controls import countries
from models.forecast.editor import EDITOR
from models.form import Changes, Form, Sidebar, Values


def _country(form: Form) -> Any:
    hint = "Its UN schedules fill in what the counts don't show"
    clearable = {"clearable": True, "clearButtonProps": {"aria-label": "Clear the country"}}
    return form("country", labels=countries(), searchable=True, placeholder="optional", description=hint, **clearable)


def _base_years(form: Form) -> Any:
    return form("base_years", placeholder="all", description="Of migration, such as 2012-2019,2022-2024")


def _layout(form: Form) -> list[Any]:
    further = controls.folded("Runs and age bands", form.row("runs", "seed"), band_field(form))
    name = form("name", placeholder="optional")
    return [name, _country(form), form.row("start", "end"), _base_years(form), further]


def _whole_place(values: Values, changed: Collection[str]) -> Changes:
    """An area that was found opens its place, whose run serves all of its areas."""
    return {"input": {"value": values["input"].partition("/")[0]}} if "input" in changed or not changed else {}


def _adjust(values: Values, changed: Collection[str]) -> Changes:
    changes = _whole_place(values, changed)
    if "input" in changed and (area := token(values["input"].partition("/")[2])):
        changes["view-areas"] = {"value": [area], "data": [area]}
    return changes | (keep_band(values, lambda values: TOP_AGE) if "view-band" in changed else {})


def _country_hint(page: str, settings: Any) -> Changes:
    name = settings and settings.country and countries().get(settings.country)
    return {f"{page}-country": {"placeholder": name or "optional"}}


def _feedback(settings: Any, blame: Mapping[str, str]) -> Changes:
    years = {f"forecast-{name}": {"placeholder": str(getattr(settings, name, ""))} for name in ("start", "end")}
    return years | _country_hint("forecast", settings) | EDITOR.messages(blame)


SIDEBAR = Sidebar(
    _layout,
    _adjust,
    {"view-band": Input("forecast-view-band", "value"), **EDITOR.inputs},
    own=["scenario"],
    values=lambda values: values | EDITOR.as_setting(values),
    feedback=_feedback,
)
BACKTEST_SIDEBAR = Sidebar(
    lambda form: [
        _country(form),
        controls.row(form("start", placeholder="every year"), form("end", placeholder="the last")),
        _base_years(form),
        form.row("runs", "seed"),
    ],
    _whole_place,
    feedback=lambda settings, blame: _country_hint("backtest", settings),
)
