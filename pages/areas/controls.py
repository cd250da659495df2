"""The sidebar of a projection of areas: kind of interval, scenario, years, runs and method."""

from collections.abc import Callable
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, html

from components import cards, controls
from data import wpp
from data.tables import TableError
from data.wpp.examples import EXAMPLES
from engine.country.forecast import SOURCES
from engine.errors import InputError
from models.areas.inputs import resolved
from models.areas.settings import FACTORS, AreaSettings
from models.model import model_for
from pages.shared.run_panel import RunPanel, filled

_UNCERTAINTY = {"chance": "Chance", "forecast": "Forecast"}
_UNCERTAINTY_NOTES = {
    "chance": "The rates are fixed, so the bands show chance alone. For a city they are far too narrow to plan on.",
    "forecast": "Each run also draws national paths of fertility, mortality and migration.",
}
_ORDERS = {"age-first": "Age first (Jia et al.)", "age-last": "Age last (Lomax and Smith)"}
_FACTOR_LABELS = {
    "fertility": "Fertility",
    "mortality": "Mortality",
    "migration": "Migration abroad",
    "moves": "Moves within",
}
_ENDS = ("low", "high")
_FIELDS = (*FACTORS, "country", "start", "end", "runs", "seed", "boys", "bands", "order", "draws")


def countries() -> dict[str, str]:
    real = wpp.countries() if wpp.is_ready(wpp.DEFAULT_REVISION) else ()
    return {place.key: place.name for place in (*real, *EXAMPLES.values())}


class ProjectionControls:
    """Make one at module level. A page's request callback takes `inputs`, and returns `ask(...)` to `outputs`."""

    def __init__(self, run: RunPanel, place: Input) -> None:
        """A change of `place` hands the years, order and country back to the input's own."""
        self._run = run
        self._blamed = {field: self.id(field) for field in _FIELDS} | {
            f"{name}_range": self.id(f"{name}-low") for name in SOURCES
        }
        self.inputs = {
            "values": {field: Input(self.id(field), "value") for field in ("uncertainty", *_FIELDS)},
            "ranges": {name: [Input(self.id(f"{name}-{end}"), "value") for end in _ENDS] for name in SOURCES},
        }
        self.outputs = {
            "request": run.request,
            "errors": {field: Output(control, "error") for field, control in self._blamed.items()},
            "years": [Output(self.id(field), "placeholder") for field in ("start", "end")],
        }

        @callback(
            Output(self.id("forecast"), "hidden"),
            Output(self.id("uncertainty-note"), "children"),
            Input(self.id("uncertainty"), "value"),
        )
        def explain_intervals(uncertainty: str) -> tuple[bool, str]:
            return uncertainty == "chance", _UNCERTAINTY_NOTES[uncertainty]

        @callback(
            *(Output(self.id(field), "value") for field in ("start", "end", "order", "country")),
            place,
            prevent_initial_call=True,
        )
        def forget_the_last_place(_: Any) -> tuple[Any, ...]:
            return "", "", None, None

    def id(self, field: str) -> str:
        return f"{self._run.name}-{field}"

    def layout(self, settings: AreaSettings) -> list[Any]:
        return [*self._intervals(settings), self._scenario(settings), self._more(settings)]

    def ask(self, inputs: dict[str, Any], parse: Callable[[dict[str, Any]], AreaSettings]) -> dict[str, Any]:
        """`parse` adds the page's own settings to those of these controls."""

        def checked_settings() -> AreaSettings:
            try:
                settings = resolved(parse(_settings(**inputs)))
            except TableError:
                raise InputError("The tables have problems, which the Input tab lists.") from None
            model_for(settings.kind).plan(settings)
            return settings

        request = self._run.ask(checked_settings)
        blame = {request.get("field"): request.get("message")}
        return {
            "request": request,
            "errors": {field: blame.get(field) for field in self._blamed},
            "years": [str(request.get("settings", {}).get(field, "")) for field in ("start", "end")],
        }

    def _intervals(self, settings: AreaSettings) -> list[Any]:
        def ends(name: str) -> html.Div:
            given = zip(_ENDS, settings.ranges.get(name, (None, None)), strict=True)
            return controls.row(
                *(
                    controls.number_input(self.id(f"{name}-{end}"), f"{name.capitalize()}, {end}", value, whole=False)
                    for end, value in given
                )
            )

        country = controls.select(
            self.id("country"),
            "Spread of the UN's bands for",
            countries(),
            settings.country,
            searchable=True,
            clearable=True,
            placeholder="the example's own country",
            clearButtonProps={"aria-label": "Clear the country"},
        )
        own = controls.folded(
            "My own low and high",
            cards.note("Factors, such as 0.85 and 1.15, between which eight runs in ten lie by the last year."),
            *map(ends, SOURCES),
            open=bool(settings.ranges),
        )
        return [
            controls.segments(self.id("uncertainty"), "Intervals", _UNCERTAINTY, settings.uncertainty),
            cards.note(html.Span(id=self.id("uncertainty-note"))),
            html.Div(
                [country, own], id=self.id("forecast"), className="fields", hidden=settings.uncertainty == "chance"
            ),
        ]

    def _scenario(self, settings: AreaSettings) -> html.Details:
        fields = [
            controls.number_input(self.id(name), label, getattr(settings, name), whole=False)
            for name, label in _FACTOR_LABELS.items()
        ]
        note = cards.note("Factors on the rates in every area and year: 1.1 is 10% more.")
        return controls.folded("Scenario", note, controls.row(*fields[:2]), controls.row(*fields[2:]), open=True)

    def _more(self, settings: AreaSettings) -> html.Details:
        def number(field: str, label: str, **properties: Any) -> dmc.NumberInput:
            return controls.number_input(self.id(field), label, getattr(settings, field), **properties)

        return controls.folded(
            "Years, runs and method",
            controls.row(number("start", "From"), number("end", "To")),
            controls.row(number("runs", "Runs"), number("seed", "Seed")),
            dmc.TextInput(
                id=self.id("bands"),
                label="Age bands",
                value=settings.bands or "",
                debounce=True,
                placeholder="3-4, 67+",
                description="Kept beside 1–5, 6–15, 15–64, 65+ and 80+",
            ),
            controls.select(
                self.id("order"), "Order of events", _ORDERS, settings.order, placeholder="the input's own"
            ),
            controls.select(self.id("draws"), "Draws", controls.DRAWS, settings.draws),
            number("boys", "Share of boys", whole=False, placeholder="that of the order's paper"),
        )


def _settings(values: dict[str, Any], ranges: dict[str, list[Any]]) -> dict[str, Any]:
    if values["uncertainty"] != "forecast":
        return filled(**values) | {"country": None}
    # An end left empty is no departure on that side.
    return filled(**values) | {
        f"{name}_range": ",".join(str(1 if end in (None, "") else end) for end in ends)
        for name, ends in ranges.items()
        if set(ends) - {None, ""}
    }
