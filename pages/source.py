"""A page's input: the choice of an example or an upload, and the tab that shows what was read before anything runs."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, clientside_callback, ctx, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from components import controls
from components.areas.reading import error_cards
from components.cards import notice
from components.counts import counts_cards
from components.counts_controls import answer, question_card, roles_card, year_card
from components.place_search import searching
from data.counts import Question
from data.counts.files import may_hold
from data.outlines import map_alone
from data.sources import is_offline
from data.tables import unpack
from data.tables.bundles import is_table, table_key
from data.uploads import is_upload, load
from data.waiting import NotYet
from engine.errors import InputError
from models.form import Form, Values
from models.model import Files, Model, Reading, Source
from models.reading import READING, ReadingSettings
from pages import cards, saving
from pages.counts import ChoicesPanel
from pages.newer_counts import NewerCounts
from pages.page import remember
from service import uploads

_MOST_QUESTIONS = 5


class SourcePanel:
    """Make one as the app is built. Its ids all begin with `page`."""

    def __init__(self, page: str, model: Model[Any], source: Source, tabs: Sequence[str], own_tab: str) -> None:
        self._page, self._model, self._source, self._tabs, self.tab = page, model, source, tabs, own_tab
        place, tab = f"{page}-input", f"{page}-tabs"
        self.accepted = Input(f"{page}-accepted", "data")
        self._choices = ChoicesPanel(page) if issubclass(model.settings, ReadingSettings) else None
        self._own = ("input", *source.choices, *(READING if self._choices else ()))
        self._newer = NewerCounts(page) if "counts" in model.settings.shown() else None
        self._own += ("counts",) if self._newer else ()
        # A page that waits starts no run, which would otherwise put these in the link.
        remember(**{name: Input(f"{page}-{name}", "value") for name in self._own})
        # Nor may the link keep the years of the place before, since a page that waits for data reloads.
        own = [name for name, about in model.settings.shown().items() if about.of_input]
        clientside_callback(
            f"({{ query }}, ...own) => {{ if (!query) dash_clientside.runs.remember({json.dumps(own)}, ...own); }}",
            Input(f"{page}-request", "data"),
            *(State(f"{page}-{name}", "value") for name in own),
            prevent_initial_call=True,
        )
        callback(
            *(Output(place, part) for part in ("data", "value")),
            Output(tab, "value", allow_duplicate=True),
            Output(f"{page}-upload", "contents"),
            Input(f"{page}-upload", "contents"),
            Input(f"{page}-files", "value"),
            State(f"{page}-upload", "filename"),
            State(place, "value"),
            prevent_initial_call=True,
        )(self._change_files)
        first = Output(tab, "value", allow_duplicate=True), Input(f"{page}-run-tables", "n_clicks")
        clientside_callback(f"() => '{tabs[0]}'", *first, prevent_initial_call=True)
        # Leaving the tab of what was read accepts it.
        clientside_callback(
            f"(tab, place, was) => (tab === '{own_tab}' || place === was ? dash_clientside.no_update : place)",
            Output(f"{page}-accepted", "data"),
            Input(tab, "value"),
            State(place, "value"),
            State(f"{page}-accepted", "data"),
            prevent_initial_call=True,
        )

    def notice(self) -> str:
        real = next(iter(self._source.examples))
        if real in self._source.offered():
            return ""
        advice = (
            "Downloads are turned off here: see COHORTIA_OFFLINE."
            if is_offline()
            else "Choose it under Place to fetch them."
        )
        return f"{real.replace('-', ' ').title()}: the data are not on this machine yet. {advice}"

    def sidebar(self, form: Form) -> list[Any]:
        place = form("input", labels=self._offered(form.settings.input))
        return [
            searching(place, "input") if self._source.find else place,
            *([self._newer.layout(form)] if self._newer else []),
            controls.upload(form.id("upload"), self._source.upload, multiple=True),
            dcc.Store(id=form.id("accepted"), data=form.settings.input),
        ]

    def panel(self, form: Form, of_run: list[Any]) -> list[Any]:
        """`of_run` shares the tab, and is hidden until the tables are accepted."""
        hint = "Upload a corrected or further file, or remove one here."
        fields: list[Any] = [dmc.MultiSelect(id=form.id("files"), label="Your files", description=hint, data=[])]
        for name, hint in self._source.choices.items():
            value, clear = getattr(form.settings, name), {"aria-label": f"Clear: {name.replace('_', ' ')}"}
            labels = {value: value} if value else {}
            fields.append(form(name, labels=labels, description=hint, clearable=True, clearButtonProps=clear, maw=520))
        return [
            html.Section(
                html.Div(fields, className="fields"), id=form.id("choices"), className="card wide", hidden=True
            ),
            cards.slot(form.id("reading")),
            *([self._choices.layout(form)] if self._choices else []),
            dmc.Button("Run these tables", id=form.id("run-tables"), display="none", w="fit-content", className="wide"),
            html.Div(of_run, id=form.id("beside-reading"), className="contents"),
        ]

    def show(self, values: Values, accepted: str, tab: str, is_stored: bool) -> bool:
        """Show what was read, and say whether a run may start. A stored run needs no input."""
        place = values["input"]
        try:
            reading = self._read(values)
        except NotYet as waiting:  # the page reloads by itself, so it stays on the visitor's tab
            if not is_stored:
                set_props(f"{self._page}-provenance", {"children": error_cards(waiting)})
            return is_stored
        reading = replace(reading, closed_tabs=()) if is_stored and self._tabs[0] in reading.closed_tabs else reading
        files = list(_files_of(place))
        is_closed, waits = self._tabs[0] in reading.closed_tabs, is_upload(place) and place != accepted
        changes: dict[str, dict[str, Any]] = {
            "reading": {"children": self._cards(reading)},
            "provenance": {"children": notice(reading.provenance, kind="info") if reading.provenance else None},
            "run-tables": {"display": "block" if waits and not is_closed else "none"},
            "beside-reading": {"hidden": waits or is_closed},
            "files": {"data": files, "value": files, "display": "block" if files else "none"},
            "choices": {"hidden": not files and not any(reading.options.values())},
            **{f"tab-{name}": {"disabled": name in reading.closed_tabs} for name in self._tabs},
        }
        if self._choices:
            changes["reading-choices"] = {"hidden": not files and not any(values.get(name) for name in READING)}
        for name in self._source.choices:
            options = list(reading.options.get(name, ()))
            changes[name] = {"data": options, "display": "block" if options else "none"}
        for name, properties in (
            changes | ({"tabs": {"value": self.tab}} if tab in reading.closed_tabs else {})
        ).items():
            set_props(f"{self._page}-{name}", properties)
        return not (waits or is_closed)

    def _cards(self, reading: Reading) -> list[Any]:
        if reading.counts is None:
            return list(reading.cards)
        shown = [*counts_cards(reading.counts, reading.year), roles_card(self._page, reading.counts)]
        # Problems come before what could be read in spite of them.
        return [*reading.cards, *shown] if reading.closed_tabs else [*shown, *reading.cards]

    def _read(self, values: Values) -> Reading:
        """A fault in another setting must not hide what was read."""
        try:
            try:
                settings = self._model.settings.from_typed(values)
            except InputError:
                settings = self._model.settings.from_typed({name: values.get(name) for name in self._own})
            reading = self._source.read(settings)
            if reading.counts is None or reading.counts.years or reading.year is not None:
                return reading
            return replace(reading, cards=[year_card(self._page)], closed_tabs=set(self._tabs) - {self.tab})
        except NotYet:
            raise
        except InputError as error:
            shown = [question_card(self._page, error)] if isinstance(error, Question) else error_cards(error)
            closed = set(self._tabs) - {self.tab}
            return Reading(cards=shown, closed_tabs=closed, counts=getattr(error, "counts", None))

    def _change_files(
        self, contents: list[str] | None, kept: list[str], names: list[str], place: str
    ) -> tuple[Any, ...]:
        earlier = _files_of(place)
        if ctx.triggered_id == f"{self._page}-files" and earlier.keys() - set(kept or ()):
            files = {name: content for name, content in earlier.items() if name in kept}
        elif contents:
            files = controls.uploaded(contents, names)
            if saving.open_any_run(files):
                return no_update, no_update, no_update, None
            if self._choices and any(
                (may_hold(name) and is_table(name, files[name])) or name.endswith(".zip")
                for name in files.keys() - earlier.keys()
            ):
                self._choices.forget()  # they were about another table
            files = self._joined(earlier, files)
        else:
            raise PreventUpdate
        place = uploads.store(files) if files else next(iter(self._offered(place)))
        return controls.options(self._offered(place)), place, self.tab, None

    def _joined(self, earlier: Files, dropped: Files) -> Files:
        """A correction or an addition keeps the other files. What is whole in itself, under new names, does not."""
        dropped = map_alone(dropped) or dropped  # a zipped shapefile is no bundle
        if not earlier or any(name.lower().endswith(".zip") for name in dropped):
            return dropped
        try:
            earlier, replaced = unpack(earlier), set(map(table_key, dropped))
        except InputError:
            return dropped  # a refused archive must not hold up the next upload
        others = {name: content for name, content in earlier.items() if table_key(name) not in replaced}
        return dropped if others == earlier and self._is_whole(dropped) else others | dropped

    def _is_whole(self, files: Files) -> bool:
        """The visitor is yet to be asked about them, so the first answer to each question stands in."""
        values: dict[str, Any] = {"input": uploads.store(files)}
        for _ in range(_MOST_QUESTIONS):
            try:
                return self._tabs[0] not in self._source.read(self._model.settings.from_typed(values)).closed_tabs
            except Question as question:
                values |= answer(values, question.options[0].flag, question.options[0].value)
            except InputError:
                break
        return False

    def _offered(self, chosen: str) -> Mapping[str, str]:
        offered = self._source.offered()
        if (real := next(iter(self._source.examples))) not in offered and not is_offline():
            offered |= {real: f"{real.replace('-', ' ').title()} (downloads at first use)"}
        return offered | ({} if chosen in offered else {chosen: "Your tables" if is_upload(chosen) else chosen})


def _files_of(place: str) -> Files:
    try:
        return load(place) if is_upload(place) else {}
    except InputError:
        return {}  # expired, which the reading says
