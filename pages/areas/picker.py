"""The choice of areas and groups, by list or by a click on a map."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
import xarray as xr
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, html, no_update

from components import cards, controls
from components.areas.choice import common_choices, selection_of, token, tokens_in
from engine.areas.selection import Selection
from pages.shared.page import Query, remember
from pages.shared.run_panel import RunPanel, load


class AreaPicker:
    """Make one at module level. `inputs` give the tokens that components.areas.choice reads."""

    def __init__(self, run: RunPanel, maps: Sequence[str] = ()) -> None:
        """`maps` names the chart cards whose clicks pick areas."""
        self._areas, self._groups = areas, groups = f"{run.name}-areas", f"{run.name}-groups"
        self.inputs = [Input(areas, "value"), Input(groups, "value")]
        remember(areas=areas, groups=groups)
        for name in maps:
            clientside_callback(
                ClientsideFunction("areas", "pick"),
                Output(areas, "value", allow_duplicate=True),
                Output(cards.chart_id("graph", name), "clickData"),
                Input(cards.chart_id("graph", name), "clickData"),
                State(cards.chart_id("figure", name), "data"),
                State(areas, "value"),
                prevent_initial_call=True,
            )
        callback(
            *(Output(field, part) for field in (areas, groups) for part in ("data", "value", "style")),
            run.result,
            *(State(field, part) for field in (areas, groups) for part in ("data", "value")),
        )(_offer_choices)

    def layout(self, query: Query, *further_fields: Any) -> html.Section:
        areas = area_field(self._areas, query.get("areas"))
        groups = _choice_field(self._groups, "Groups", "All", query.get("groups"), shown=False)
        return html.Section([areas, groups, *further_fields], className="card area-bar")

    @staticmethod
    def in_link(view: Query) -> tuple[list[str], list[str]]:
        """The tokens of areas and of groups."""
        return tokens_in(view.get("areas")), tokens_in(view.get("groups"))

    @classmethod
    def selection(cls, result: xr.Dataset, view: Query) -> Selection:
        return selection_of(result, *cls.in_link(view))


def map_card(name: str, *fields: Any) -> html.Figure:
    """A chart card two rows high, with the map's own controls above it."""
    card: Any = cards.chart_card(name, doubleClick="reset")
    card.className += " area-map"
    card.children.insert(0, html.Div(list(fields), className="form"))
    card.children.insert(-1, cards.note("Click an area to pick it, and Shift-click to add more."))
    return card


def area_field(id: str, in_link: str | None, shown: bool = True) -> dmc.MultiSelect:
    return _choice_field(id, "Areas", "All, or search by name", in_link, shown)


def offer(labels: dict[str, str], offered: Any, value: list[str] | None) -> list[Any]:
    """A field's data, value and style. Every preview brings the same choices, and must not close an open list."""
    options, kept = controls.options(labels), [chosen for chosen in value or () if chosen in labels]
    style = {"display": "block" if len(labels) > 1 else "none"}
    return [no_update if options == offered else options, no_update if kept == value else kept, style]


def _choice_field(id: str, label: str, placeholder: str, in_link: str | None, shown: bool) -> dmc.MultiSelect:
    tokens = list(dict.fromkeys(tokens_in(in_link)))
    return dmc.MultiSelect(
        id=id,
        label=label,
        placeholder=placeholder,
        data=tokens,
        value=tokens,
        searchable=True,
        clearable=True,
        limit=400,
        style={"display": "block" if shown else "none"},
        nothingFoundMessage="Nothing by that name",
        clearButtonProps={"aria-label": f"Clear the {label.lower()}"},
    )


def _offer_choices(
    result_id: str | None, areas_offered: Any, areas: list[str], groups_offered: Any, groups: list[str]
) -> list[Any]:
    result = load(result_id)
    group_labels = {token(group): group for group in result["group"].values.tolist()}
    return [*offer(common_choices([result]), areas_offered, areas), *offer(group_labels, groups_offered, groups)]
