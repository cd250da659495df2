"""A model's outputs on a page: their cards, and the callbacks that draw them while their tab is open."""

import functools
import json
from collections.abc import Mapping, Sequence
from typing import Any

import dash
from dash import ClientsideFunction, Input, State, callback, clientside_callback, dcc, html
from dash.exceptions import PreventUpdate

from components.cards import note, notice
from engine.errors import InputError
from models.catalogue import model_for
from models.model import Model, Page
from models.outputs import Choice, Output, View, number_in, viewed
from pages import cards
from pages.choices import ChoiceControls
from pages.identity import identity, marked, marked_figure, reply_for
from pages.memo import memoised
from pages.page import held_by, in_page_words
from pages.run_panel import RunPanel, load

_FIRST_SCREEN = 3  # the most outputs of a tab that are drawn before the rest; its first chart ends them
_NO_PAGE = Page("", "")


class Outputs:
    """Make one as the app is built. `tab` is the page's control of tabs."""

    def __init__(self, model: Model[Any], run: RunPanel, tab: Input, page: Page = _NO_PAGE) -> None:
        self._model, self._page, self._run, self._tab, everywhere = model, page, run, tab, page.choices
        self.choices = ChoiceControls(
            run.name, [*everywhere, *(one for output in model.outputs for one in output.choices)]
        )
        placed = [(one, "") for one in everywhere]
        placed += [(one, page.tab_of(each.tab)) for each in model.outputs for one in each.choices]
        if dynamic := [(choice, tab) for choice, tab in placed if choice.offer]:
            self._offer(dynamic)
        # Only the open tab hears of a result. Every needless callback has the browser look at the whole page again.
        clientside_callback(
            f"(...given) => dash_clientside.runs.toOpenTab({run.name!r}, {json.dumps(self.tabs)}, ...given)",
            [dash.Output(self._due(name), "data") for name in self.tabs],
            run.result,
            tab,
            prevent_initial_call=True,
        )
        self._first_screens: dict[str, tuple[list[int], list[Choice]]] = {}
        for name in self.tabs:
            self._draw_tab(name, everywhere)
        for output in (output for output in model.outputs if output.click):
            _take_clicks(_chart(output), output.click)

    @property
    def tabs(self) -> list[str]:
        return list(dict.fromkeys(self._page.tab_of(output.tab) for output in self._model.outputs if output.tab))

    def _numbers(self, tab: str) -> list[int]:
        parts = self._page.gathered.get(tab, [tab])
        return [number for part in parts for number, output in enumerate(self._model.outputs) if output.tab == part]

    def layout(self, tab: str, link: View) -> list[Any]:
        blocks: list[Any] = [dcc.Store(id=self._due(tab, is_first)) for is_first in (True, False) if tab in self.tabs]
        for output in (self._model.outputs[number] for number in self._numbers(tab)):
            fields = [self.choices.control(choice, link) for choice in output.choices]
            form = [html.Div(fields, className="form")] if fields else []
            if output.apart:
                parts = [html.H2(output.heading), form.pop(), html.Div(id=self._slot(output))]
                blocks.append(html.Section(parts, className="card wide apart"))
            if form and (output.heading or not output.figure):
                blocks.append(html.Section([html.H2(output.heading), form.pop()], className="card wide"))
            if output.figure:
                chart: Any = cards.chart_card(_chart(output), output.wide, number_in(link, "year"), output.slider, form)
                if output.click == "pick":
                    chart.className += " area-map"
                    chart.children.append(note("Click an area to pick it, and Shift-click to add more."))
                blocks.append(chart)
            blocks += [] if output.apart else [cards.slot(self._slot(output))]
        return blocks

    def draw_first_screen(self, page: Any, parts: Mapping[str, Any], result_id: str) -> None:
        """Put into the page's layout what the callbacks would bring a few round trips later."""
        numbers, followed = self._first_screens.get(parts[str(self._tab.component_id)].value, ([], []))
        blocks, figures = self._marked(numbers, followed, result_id, held_by(parts, self.choices.inputs))
        outputs = [self._model.outputs[number] for number in numbers]
        for output, block in zip(outputs, blocks, strict=True):
            parts[self._slot(output)].children = block
        if figures and figures[0] and not outputs[-1].slider:
            page.children.append(cards.first_chart(_chart(outputs[-1]), figures[0]))

    def _marked(
        self, numbers: list[int], followed: Sequence[Choice], result_id: str, values: dict[str, Any]
    ) -> list[list[Any]]:
        """The outputs' blocks and figures, each with the run and the view that it shows."""
        blocks, figures = _drawn(self._model.kind, numbers, result_id, self.choices.view(values))
        result = load(result_id)
        own = identity(self.choices.held(followed, values), self._run.name, result_id, result)
        warnings = result.attrs.get("warnings", ())
        return [[marked(block, own) for block in blocks], [marked_figure(one, own, warnings) for one in figures]]

    def _due(self, tab: str, is_first: bool = True) -> str:
        """The store of the result that a tab's first screen is to show, which passes it on to the rest."""
        return f"{self._run.name}-{tab}-{'first' if is_first else 'rest'}"

    def _slot(self, output: Output) -> str:
        return f"{self._run.name}-{output.name}-{'card' if output.card else 'error'}"

    def _draw_tab(self, tab: str, everywhere: Sequence[Choice]) -> None:
        """One callback for the first screen, one for the rest, and one for each output that stands apart."""
        outputs, numbers = self._model.outputs, self._numbers(tab)
        together = [number for number in numbers if not outputs[number].apart]
        followed = [*everywhere, *(choice for number in together for choice in outputs[number].choices)]
        count = next((at + 1 for at, number in enumerate(together) if outputs[number].figure), len(together))
        first = together[: min(count, _FIRST_SCREEN)]
        self._first_screens[tab] = first, followed
        self._draw(tab, first, followed, is_first=True)
        if rest := together[len(first) :]:
            self._draw(tab, rest, followed)
        for number in (number for number in numbers if outputs[number].apart):
            self._draw(tab, [number], [*everywhere, *outputs[number].choices])

    def _draw(self, tab: str, numbers: list[int], followed: Sequence[Choice], is_first: bool = False) -> None:
        outputs = [self._model.outputs[number] for number in numbers]

        @callback(
            output=[
                [dash.Output(self._slot(output), "children") for output in outputs],
                [cards.chart_output(_chart(output)) for output in outputs if output.figure],
                [dash.Output(self._due(tab, False), "data")] * is_first,
            ],
            inputs={"result_id": Input(self._due(tab, is_first), "data"), "values": self.choices.following(followed)},
            state={"shown": State(self._tab.component_id, self._tab.component_property)},
            prevent_initial_call=True,
        )
        def draw(result_id: str | None, shown: str, values: dict[str, Any]) -> Any:
            passed_on = [result_id] * is_first
            if result_id is None:
                return [[None] * len(outputs), [None for output in outputs if output.figure], passed_on]
            if shown != tab:
                raise PreventUpdate
            return [*self._marked(numbers, followed, result_id, values), passed_on]

    def _offer(self, dynamic: Sequence[tuple[Choice, str]]) -> None:
        """Fill the choices whose options depend on the result, each while its tab is open."""
        values = self.choices.following([choice for choice, _ in dynamic if choice.settle])
        offered = {one.name: State(self.choices.id(one), "data") for one, _ in dynamic if one.kind != "tick"}
        inputs = {"result_id": self._run.result, "shown": self._tab, "values": values, "offered": offered}

        @callback(inputs=inputs, prevent_initial_call=True)
        def offer(result_id: str | None, shown: str, values: dict[str, Any], offered: dict[str, Any]) -> None:
            result = viewed(load(result_id), self.choices.view(values))
            reply_for(identity({}, self._run.name, str(result_id), result))  # another place has other areas
            for choice in (choice for choice, tab in dynamic if tab in ("", shown)):
                labels, settled = (find and find(result) for find in (choice.offer, choice.settle))
                self.choices.set_options(choice, labels, offered.get(choice.name), values[choice.name], settled)


@functools.cache  # pages may share a chart's name
def _take_clicks(name: str, action: str) -> None:
    graph = cards.chart_id("graph", name)
    clicked = Input(graph, "data"), State(cards.chart_id("figure", name), "data"), State(graph, "id")
    clientside_callback(ClientsideFunction("areas", action), *clicked, prevent_initial_call=True)


def _chart(output: Output) -> str:
    return output.name.replace("_", "-")


@memoised
def _drawn(kind: str, numbers: list[int], result_id: str, view: View) -> list[list[Any]]:
    result, blocks, figures, told = viewed(load(result_id), view), [], [], set[str]()
    model = model_for(kind)
    for output in (model.outputs[number] for number in numbers):
        block = figure = None
        try:
            if output.when(result):
                block, figure = (draw and draw(result) for draw in (output.card, output.figure))
        except InputError as error:
            block = None if str(error) in told else notice(in_page_words(str(error), model.settings), kind="error")
            told.add(str(error))
        blocks.append(block)
        figures += [figure] if output.figure else []
    return [blocks, figures]
