"""The tab Assumptions of a forecast: the scenario editor, and the expected effect of each edit."""

from typing import Any

from dash import Input, Output, callback, set_props
from dash.exceptions import PreventUpdate

from components.cards import notice
from engine.errors import InputError
from models.country.scenario import ASSUMPTIONS
from models.forecast import editor
from models.forecast.settings import ForecastSettings
from models.forecast.variant_result import TAB, expected_effect
from models.form import Form
from pages.identity import identity, marked
from pages.page import in_page_words
from pages.run_panel import Request, RunPanel


class AssumptionsPanel:
    """Make one as the app is built. The editor's fields reach the run through the model's `Sidebar`."""

    tab = TAB

    def __init__(self, page: str, run: RunPanel) -> None:
        self._view = Input(f"{page}-view-areas", "value"), Input(f"{page}-view-map_year", "value")
        request, shown = Input(run.request.component_id, "data"), Input(f"{page}-tabs", "value")
        callback(Output(f"{editor.ID}-expected", "children"), request, shown, *self._view)(self._expect)

    def layout(self, form: Form) -> list[Any]:
        return editor.layout(form.settings)

    def _expect(self, request: Request, shown: str, picked: list[str] | None, year: object) -> Any:
        if shown != TAB or request.get("opening"):
            raise PreventUpdate
        block = [notice(request["message"], kind="error")] if request.get("message") else []
        try:
            if not block and request.get("settings"):
                settings = ForecastSettings.parse(request["settings"])
                block = [notice(expected_effect(settings, picked, year), kind="info")]
                drawn_for = {"data-identity": identity(request["controls"])}
                charts = {f"{editor.ID}-{name}-course": drawn_for for name in ASSUMPTIONS}
                for id, properties in (editor.courses(settings) | charts).items():
                    set_props(id, properties)
        except InputError as error:  # a stored run's counts may not be on this machine
            block = [notice(in_page_words(str(error), ForecastSettings), kind="error")]
        view = {str(control): value for control, value in zip(self._view, (picked, year), strict=True)}
        return marked(block, identity(request["controls"] | view))
