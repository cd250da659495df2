"""The choice between a page's examples and a visitor's upload, and the tabs that an upload turns to its input."""

from collections.abc import Callable, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, no_update

from components import controls
from pages.shared.files import uploaded
from pages.shared.page import Query
from service import uploads


class Places:
    """Make one at module level. Its ids all begin with `name`; `examples` gives those at hand, with their labels."""

    def __init__(self, name: str, examples: Callable[[], dict[str, str]]) -> None:
        self._name, self._examples = name, examples
        self.place_id, self.tabs_id, self._upload_id = f"{name}-input", f"{name}-tabs", f"{name}-upload"

        @callback(
            Output(self.place_id, "data"),
            Output(self.place_id, "value"),
            Output(self.tabs_id, "value", allow_duplicate=True),
            Output(self._upload_id, "contents"),
            Input(self._upload_id, "contents"),
            State(self._upload_id, "filename"),
            prevent_initial_call=True,
        )
        def take_upload(contents: list[str] | None, names: list[str]) -> tuple[Any, ...]:
            if not contents:
                return (no_update,) * 4
            upload_id = uploads.store(uploaded(contents, names))
            return controls.options(self._offered(upload_id)), upload_id, "input", None

    def layout(self, chosen: str, upload_label: str) -> list[Any]:
        return [
            controls.select(self.place_id, "Place", self._offered(chosen), chosen),
            controls.upload(self._upload_id, upload_label, multiple=True),
        ]

    def tabs(self, result_tabs: Mapping[str, str], panels: Mapping[str, Any], query: Query) -> dmc.Tabs:
        """The tabs of the results, each with the id `<name>-tab-<its key>`, and then the tab "input"."""
        labels = {**result_tabs, "input": "Input"}
        heads = [dmc.TabsTab(label, value=tab, id=f"{self._name}-tab-{tab}") for tab, label in labels.items()]
        return dmc.Tabs(
            [dmc.TabsList(heads), *(dmc.TabsPanel(panel, value=tab) for tab, panel in panels.items())],
            id=self.tabs_id,
            value=query["tab"] if query.get("tab") in labels else next(iter(labels)),
        )

    def _offered(self, chosen: str) -> dict[str, str]:
        offered = self._examples()
        return offered | ({} if chosen in offered else {chosen: "Your tables" if uploads.is_upload(chosen) else chosen})
