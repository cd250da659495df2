"""The page of any model, from its declaration: its layout, and the way from its controls to a run."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, ctx, dcc, html, no_update, set_props

from components import controls
from components.areas.reading import error_cards
from components.cards import notice, result_notices
from data.waiting import NotYet
from engine.errors import InputError
from models.form import Changes, Form, Sidebar, Values
from models.model import Model, Page
from models.outputs import View
from models.settings import RunSettings
from pages import cards, which_place
from pages.outputs import Outputs
from pages.page import from_link, remember, two_columns
from pages.plan import PlanPanel
from pages.run_panel import RunPanel, is_pinned, load
from pages.side_runs import SidePanel
from pages.source import SourcePanel
from service import results
from service.identity import run_id
from service.opening import opening_values


class ModelPage:
    """Make one as the app is built, since it registers callbacks."""

    def __init__(self, model: Model[Any], page: Page) -> None:
        self._model, self._page, self.name = model, page, page.title
        self._id = name = model.name if page.claims else model.path.strip("/") or model.name
        self._sidebar = page.sidebar() if page.sidebar else Sidebar()
        has_report = any(output.heading_in_report for output in model.outputs)
        exports = {"report.html": "Report"} if has_report else {"tables.csv": "CSV"}
        exports |= {"tables.xlsx": "Workbook", "tables.cohortia": "Run file"}
        exports |= {f"bundles/{one.name}.zip": one.name.capitalize() for one in model.outputs if one.bundle}
        self._run = RunPanel(name, exports, page.saves)
        tab, source = Input(f"{name}-tabs", "value"), model.source
        self._outputs = Outputs(model, self._run, tab, page.choices)
        self._sides = [SidePanel(side, Input(f"{name}-values", "data"), tab) for side in model.side_runs]
        tabs = [
            *page.tabs,
            *self._outputs.tabs,
            *(side.tab for side in model.side_runs),
            *([source.tab] if source else []),
        ]
        self._tabs = {key: page.tabs.get(key, key[:1].upper() + key[1:]) for key in tabs}
        self._source = source and SourcePanel(name, model, source, list(self._tabs))
        self._plan = model.planner and PlanPanel(name, model, model.planner)
        self._fields = [field for field in model.settings.shown() if field not in self._sidebar.own]
        self._inputs = {field: Input(f"{name}-{field}", "value") for field in self._fields} | dict(self._sidebar.inputs)
        remember(tab=tab)

        errors = [Output(f"{name}-{field}", "error") for field in self._fields]
        callback(
            output=[self._run.request, Output(f"{name}-values", "data"), errors],
            inputs={"values": self._inputs, "accepted": [self._source.accepted] if self._source else []},
            state={
                "tab": State(f"{name}-tabs", "value"),
                "link": State("address", "data"),
                "told": [State(f"{name}-{field}", "error") for field in self._fields],
            },
        )(self._request)

        @callback(Output(f"{name}-notices", "children"), self._run.result, prevent_initial_call=True)
        def show_notices(result_id: str | None) -> Any:
            return result_id and result_notices(load(result_id).attrs)

    def layout(self, link: View, switch: Sequence[Any] = ()) -> html.Div:
        model, page = self._model, self._page
        settings, problem = from_link(model.settings, link, opening_values(model, link))
        form = Form(self._id, settings)
        source = [*switch, *(self._source.sidebar(form) if self._source else ())]
        sidebar, place = [*source, *self._sidebar.layout(form)], len(source) or 1
        if model.path == "/":
            sidebar[place:place], place = [which_place.drop()], place + 1
        tabs = self._tab_panels(form, link)
        if rest := [form(field) for field in self._fields if field not in form.placed]:
            sidebar += [controls.folded("Further settings", *rest)] if page.sidebar else rest
        choices = [self._outputs.choices.control(choice, link) for choice in page.choices]
        if len(self._tabs) == 1:  # without tabs they join the sidebar, above its folds
            folds = [at for at, part in enumerate(sidebar) if isinstance(part, html.Details)] or [len(sidebar)]
            sidebar[folds[0] : folds[0]], choices = choices, []
        missing = page.notice() or (self._source and self._source.notice())
        shown = [
            *([notice(missing, kind="info")] if missing else []),
            cards.slot(form.id("provenance")),
            *self._run.layout(problem),
            *([html.Section(choices, className="card area-bar")] if choices else []),
            cards.slot(form.id("notices")),
            dcc.Store(id=form.id("values")),
            tabs,
        ]
        note = html.P("It gives the same run as this page.", className="note")
        sidebar.append(controls.folded("As a command", html.Code(id=form.id("command"), className="command"), note))
        content = two_columns(page.title, page.lead, sidebar[:place], sidebar[place:], shown)
        for name, properties in self._sidebar.adjust(settings.stored(), ()).items():
            for part, value in properties.items():
                setattr(content[f"{self._id}-{name}"], part, value)
        if result_id := self._finished(settings, link):
            self._outputs.draw_first_screen(content, result_id)
        return content

    def _finished(self, settings: RunSettings, link: View) -> str | None:
        """The id of the stored result that the page is about to ask for."""
        if is_pinned(link.get("run"), settings):
            return link["run"]
        with contextlib.suppress(InputError):  # which the page's request will tell of
            if results.exists(wanted := run_id(self._model.resolve(settings))):
                return wanted
        return None

    def _tab_panels(self, form: Form, link: View) -> dmc.Tabs:
        heads, panels = [], []
        for tab, label in self._tabs.items():
            blocks = self._source.panel(form) if self._source and tab == self._source.tab else []
            blocks += self._plan.layout(form) if self._plan and tab == self._plan.tab else []
            blocks += self._outputs.layout(tab, link)
            blocks += [block for panel in self._sides if panel.side.tab == tab for block in panel.layout(link)]
            heads.append(dmc.TabsTab(label, value=tab, id=form.id(f"tab-{tab}")))
            panels.append(dmc.TabsPanel(controls.when_shown(cards.grid(*blocks)), value=tab))
        strip = dmc.TabsList(heads, display="flex" if len(heads) > 1 else "none")
        shown = link["tab"] if link.get("tab") in self._tabs else next(iter(self._tabs))
        return dmc.Tabs([strip, *panels], id=form.id("tabs"), value=shown, keepMounted=False)

    def _request(self, values: Values, accepted: list[str], tab: str, link: View, told: list[Any]) -> list[Any]:
        changed = [name for name, control in self._inputs.items() if str(control) in ctx.triggered_prop_ids]
        for name, properties in (self._follow(values, changed) if changed else {}).items():
            if "value" in properties and properties["value"] == values.get(name):
                del properties["value"]
            values |= {name: properties["value"]} if "value" in properties else {}
            set_props(f"{self._id}-{name}", properties)
        values = self._sidebar.values(values)
        may_run = not self._source or self._source.show(values, accepted[0], tab)
        request = self._run.ask(lambda: self._checked(values, link.get("run"))) if may_run else None
        blame = {request["field"] or "": request["message"]} if request and "message" in request else {}
        settings = self._model.settings.parse(request["settings"]) if request and not blame else None
        set_props(f"{self._id}-command", {"children": settings and self._model.command(settings)})
        for id, properties in self._sidebar.feedback(settings, blame).items():
            set_props(id, properties)
        beside: Mapping[str, str] = {field.partition(".")[0]: message for field, message in blame.items()}
        errors = zip(map(beside.get, self._fields), told, strict=True)  # a control is drawn anew whenever it is set
        return [request, values, [no_update if error == earlier else error for error, earlier in errors]]

    def _follow(self, values: Values, changed: list[str]) -> Changes:
        """Another place hands the years, and whatever else was the last one's, back to the input."""
        kind = self._model.settings
        forgotten = {
            name: "" if int in kind.types(name) else None
            for name in self._fields
            if "input" in changed and kind.shown()[name].of_input
        }
        changes = self._sidebar.adjust(values | forgotten, changed)
        return changes | {name: {"value": value} | changes.get(name, {}) for name, value in forgotten.items()}

    def _checked(self, values: Values, pinned: str | None) -> RunSettings:
        settings = self._model.settings.from_typed(values)
        if not is_pinned(pinned, settings):  # a stored run opens whether or not it could be run again here
            try:
                settings = self._model.resolve(settings)
                self._model.plan(settings)
            except NotYet as waiting:  # this card has the page reload once the data are there
                set_props(f"{self._id}-notices", {"children": error_cards(waiting)})
                raise
        return settings
