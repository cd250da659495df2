"""The controls of the pages that run on the UN's tables. A combination that makes no sense cannot be chosen."""

from typing import Any

from dash import Input, Output, callback, html

from components import cards, controls
from data import wpp
from data.wpp.country import GRID_YEARS
from data.wpp.examples import EXAMPLES
from engine.country.designs import DESIGNS
from models.country.settings import OneCountrySettings, OneDesignSettings, SampleSettings
from pages.shared.run_panel import filled
from service.opening import ready_revisions

_STEPS = {1: "1 year", 5: "5 years"}
_USUAL_RUNS = 100


class UnControls:
    """Make one at module level. Which controls there are follows from the settings' class."""

    def __init__(self, name: str, kind: type[SampleSettings], forecast: str | None = None) -> None:
        """`forecast` is the id of the control of uncertainty, where the page has one."""
        self._name = name
        fields = ("country", "design", "step", "revision", "start", "end", "draws", "agents", "runs", "seed")
        self.inputs = {field: Input(self.id(field), "value") for field in fields if field in kind.model_fields}
        inputs = self.inputs

        @callback(
            self._output("end", "data"),
            self._output("end", "value"),
            inputs["start"],
            inputs["end"],
            prevent_initial_call=True,
        )
        def end_after_start(start: str, end: str) -> tuple[Any, str]:
            return controls.options(_years_after(int(start))), end if int(end) > int(start) else str(wpp.LAST_YEAR)

        @callback(
            *(self._output(field, "disabled") for field in ("agents", "runs", "seed")),
            inputs["draws"],
            *([Input(forecast, "value")] if forecast else []),
            prevent_initial_call=True,
        )
        def only_what_matters(draws: str, uncertainty: str = "chance") -> tuple[bool, bool, bool]:
            return _without_effect(draws, uncertainty)

        if "design" in inputs:

            @callback(
                self._output("step", "data"),
                self._output("step", "value"),
                self._output("summary", "children"),
                inputs["design"],
                inputs["step"],
                prevent_initial_call=True,
            )
            def steps_of_design(design: str, step: str) -> tuple[Any, str, str]:
                return _steps(design), step if int(step) in DESIGNS[design].steps else "1", DESIGNS[design].summary

        if "country" in inputs:

            @callback(
                self._output("country", "data"),
                self._output("revision", "data"),
                inputs["country"],
                inputs["revision"],
                prevent_initial_call=True,
            )
            def country_in_revision(country: str, revision: str) -> tuple[Any, Any]:
                return controls.options(_countries(int(revision))), _revisions(country)

    def id(self, field: str) -> str:
        return f"{self._name}-{field}"

    def main(self, settings: SampleSettings) -> list[Any]:
        fields: list[Any] = []
        if isinstance(settings, OneCountrySettings):
            search = {"searchable": True, "nothingFoundMessage": "No such country", "selectFirstOptionOnChange": True}
            fields.append(
                controls.select(
                    self.id("country"), "Country", _countries(settings.revision), settings.country, **search
                )
            )
        if isinstance(settings, OneDesignSettings):
            step = controls.segments(self.id("step"), "Step", _STEPS, settings.step)
            step.children[1].data = _steps(settings.design)
            summary = cards.note(html.Span(DESIGNS[settings.design].summary, id=self.id("summary")))
            fields += [
                controls.select(self.id("design"), "Design", {name: name for name in DESIGNS}, settings.design),
                summary,
                step,
            ]
        return fields

    def more(self, settings: SampleSettings) -> html.Details:
        no_agents, no_runs, no_seed = _without_effect(settings.draws, getattr(settings, "uncertainty", "chance"))
        revision = controls.select(self.id("revision"), "Revision", {}, settings.revision)
        revision.data = _revisions(getattr(settings, "country", None))
        agents = None if settings.agents == "all" else int(settings.agents)
        return controls.folded(
            "More",
            revision,
            controls.row(
                controls.select(
                    self.id("start"), "From", {year: str(year) for year in GRID_YEARS[:-1]}, settings.start
                ),
                controls.select(self.id("end"), "To", _years_after(settings.start), settings.end),
            ),
            controls.select(self.id("draws"), "Draws", controls.DRAWS, settings.draws),
            controls.number_input(
                self.id("agents"),
                "Agents",
                agents,
                description="The starting sample. Leave it empty for everyone.",
                placeholder="Everyone",
                thousandSeparator=" ",
                disabled=no_agents,
            ),
            controls.row(
                controls.number_input(
                    self.id("runs"), "Runs", _USUAL_RUNS if no_runs else settings.runs, disabled=no_runs
                ),
                controls.number_input(self.id("seed"), "Seed", settings.seed, disabled=no_seed),
            ),
        )

    @staticmethod
    def settings(values: dict[str, Any]) -> dict[str, Any]:
        return filled(**values) | {"agents": "all" if values["agents"] in ("", None) else values["agents"]}

    def _output(self, field: str, name: str) -> Output:
        return Output(self.id(field), name)


def data_notice() -> list[html.Div]:
    if ready_revisions():
        return []
    advice = (
        "The UN's tables are not on this machine, so only generated example countries are offered. To get the real "
        "data, run `cohortia fetch` with a network, or set COHORTIA_DATA to a folder that holds them; then reload."
    )
    return [cards.notice(advice, kind="info")]


def _countries(revision: int) -> dict[str, str]:
    real = wpp.countries(revision) if wpp.is_ready(revision) else ()
    return {place.key: place.name for place in (*real, *EXAMPLES.values())}


def _revisions(country: str | None) -> list[dict[str, Any]]:
    options = []
    for revision in wpp.REVISIONS:
        missing = country is not None and country not in _countries(revision)
        why = " (not on this machine)" if not wpp.is_ready(revision) else " (lacks this country)" if missing else ""
        options.append({"value": str(revision), "label": f"WPP {revision}{why}", "disabled": bool(why)})
    return options


def _steps(design: str) -> list[dict[str, Any]]:
    return [
        option | {"disabled": int(option["value"]) not in DESIGNS[design].steps} for option in controls.options(_STEPS)
    ]


def _years_after(start: int) -> dict[int, str]:
    return {year: str(year) for year in GRID_YEARS.tolist() if year > start}


def _without_effect(draws: str, uncertainty: str) -> tuple[bool, bool, bool]:
    """Whether agents, runs and seed would change nothing."""
    all_runs_alike = draws != "random" and uncertainty != "forecast"
    return draws == "expected", all_runs_alike, all_runs_alike
