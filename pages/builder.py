"""The page of any model, from its declaration: its layout, and the way from its controls to a run."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html, no_update, set_props

from components import controls
from components.areas.reading import error_cards
from components.cards import notice, result_notices
from data.counts import Question
from data.waiting import NotYet
from engine.errors import InputError
from models.form import Changes, Form, Values, sidebar_named
from models.model import Model, Page
from models.outputs import View
from models.settings import RunSettings
from pages import cards
from pages.assumptions import AssumptionsPanel
from pages.earlier_run import EarlierRun
from pages.identity import Controls, identity, marked
from pages.outputs import Outputs
from pages.page import by_id, from_link, held_by, in_page_words, remember, two_columns
from pages.plan import PlanPanel
from pages.run_panel import Request, RunPanel, is_pinned, load
from pages.side_runs import SidePanel
from pages.source import SourcePanel
from pages.variants import VariantsButton
from service import results
from service.identity import run_id
from service.opening import opening_values


class ModelPage:
    """Make one as the app is built, since it registers callbacks."""

    def __init__(self, model: Model[Any], page: Page) -> None:
        self._model, self._page, self.name = model, page, page.title
        self._id = name = model.name if page.claims else model.path.strip("/") or model.name
        self._sidebar = sidebar_named(page.sidebar)
        has_report = any(output.heading_in_report for output in model.outputs)
        exports = {"report.html": "Report"} if has_report else {"tables.csv": "CSV"}
        exports |= {"tables.xlsx": "Workbook", "tables.cohortia": "Run file"}
        exports |= {f"bundles/{one.name}.zip": one.name.capitalize() for one in model.outputs if one.bundle}
        self._run = RunPanel(name, exports, page.saves)
        tab, source = Input(f"{name}-tabs", "value"), model.source
        self._outputs = Outputs(model, self._run, tab, page)
        self._sides = [SidePanel(side, Input(f"{name}-values", "data"), self._run, tab) for side in model.side_runs]
        tabs = [
            *page.tabs,
            *self._outputs.tabs,
            *(side.tab for side in model.side_runs),
            *([page.tab_of(source.tab)] if source else []),
        ]
        self._tabs = {key: page.tabs.get(key, key[:1].upper() + key[1:]) for key in tabs}
        self._source = source and SourcePanel(name, model, source, list(self._tabs), page.tab_of(source.tab))
        self._plan = model.planner and PlanPanel(name, model, model.planner, self._run)
        self._assumptions = AssumptionsPanel(name, self._run) if AssumptionsPanel.tab in page.tabs else None
        self._variants = VariantsButton(name, self._run) if "scenario" in model.settings.shown() else None
        self._earlier = EarlierRun(name) if "since" in model.settings.shown() else None
        self._fields = [field for field in model.settings.shown() if field not in self._sidebar.own]
        self._inputs = {field: Input(f"{name}-{field}", "value") for field in self._fields} | dict(self._sidebar.inputs)
        self._inputs |= self._plan.inputs if self._plan else {}
        remember(tab=tab)

        errors = [Output(f"{name}-{field}", "error") for field in self._fields]
        callback(
            output=[self._run.request, Output(f"{name}-values", "data"), errors],
            inputs={"values": self._inputs, "accepted": [self._source.accepted] if self._source else []},
            state={
                "tab": State(f"{name}-tabs", "value"),
                "link": State("address", "data"),
                "earlier": self._run.requested,
                "told": [State(f"{name}-{field}", "error") for field in self._fields],
            },
        )(self._request)

        @callback(Output(f"{name}-notices", "children"), self._run.result, prevent_initial_call=True)
        def show_notices(result_id: str | None) -> Any:
            return result_id and self._notices(result_id)

    def layout(self, link: View, switch: Sequence[Any] = ()) -> html.Div:
        model, page = self._model, self._page
        settings, problem = from_link(model.settings, link, opening_values(model, link))
        form = Form(self._id, settings)
        source = [*switch, *(self._source.sidebar(form) if self._source else ())]
        sidebar, place = [*source, *self._sidebar.layout(form)], len(source) or 1
        tabs = self._tab_panels(form, link)
        if self._variants and self._variants.tab not in self._tabs:
            sidebar.insert(-1, self._variants.layout())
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
            *([self._plan.question()] if self._plan else []),
            *([html.Section(choices, className="card area-bar")] if choices else []),
            cards.slot(form.id("notices")),
            dcc.Store(id=form.id("values")),
            *(self._variants.poll() if self._variants else ()),
            tabs,
        ]
        note = html.P("It gives the same run as this page.", className="note")
        sidebar.append(controls.folded("As a command", html.Code(id=form.id("command"), className="command"), note))
        content = two_columns(page.title, page.lead, sidebar[:place], sidebar[place:], shown)
        self._open(content, settings, link)
        return content

    def _open(self, content: html.Div, settings: RunSettings, link: View) -> None:
        """Suit the controls to each other, and draw the result if it is stored already."""
        parts, pinned = by_id(content), is_pinned(link.get("run"), settings)
        for name, properties in self._sidebar.adjust(settings.stored(), ()).items():
            for part, value in properties.items():
                if not (pinned and (name, part) == ("input", "value")):
                    setattr(parts[f"{self._id}-{name}"], part, value)
        values = held_by(parts, self._inputs)
        stored = link["run"] if pinned else self._stored(values)
        view = self._outputs.choices.view_in(parts)
        picked = {
            one.name: view[one.name] for one in self._page.choices if one.kind == "several" and view.get(one.name)
        }
        parts[str(self._run.request.component_id)].data = self._run.opening(self._controls(values), stored, picked)
        if stored:
            parts[f"{self._id}-notices"].children = self._notices(stored)
            self._outputs.draw_first_screen(content, parts, stored)

    def _stored(self, values: Values) -> str | None:
        """The id of the stored result that the page is about to ask for."""
        with contextlib.suppress(InputError):  # which the page's request will tell of
            settings = self._model.settings.from_typed(self._sidebar.values(values))
            if results.exists(wanted := run_id(self._model.resolve(settings))):
                return wanted
        return None

    def _controls(self, values: Values) -> Controls:
        return {str(control): values[name] for name, control in self._inputs.items()}

    def _notices(self, result_id: str) -> list[Any]:
        result = load(result_id)
        warnings = [in_page_words(warning, self._model.settings) for warning in result.attrs.get("warnings", ())]
        blocks = result_notices(result.attrs | {"warnings": warnings})
        return marked(blocks, identity({}, self._run.name, result_id, result))

    def _tab_panels(self, form: Form, link: View) -> dmc.Tabs:
        heads, panels = [], []
        for tab, label in self._tabs.items():
            blocks = self._plan.layout(form) if self._plan and tab == self._plan.tab else []
            blocks += self._assumptions.layout(form) if self._assumptions and tab == self._assumptions.tab else []
            blocks += [self._variants.card()] if self._variants and tab == self._variants.tab else []
            blocks += [self._earlier.layout(form)] if self._earlier and tab == self._earlier.tab else []
            blocks += self._outputs.layout(tab, link)
            blocks += [block for panel in self._sides if panel.side.tab == tab for block in panel.layout(link)]
            blocks = self._source.panel(form, blocks) if self._source and tab == self._source.tab else blocks
            heads.append(dmc.TabsTab(label, value=tab, id=form.id(f"tab-{tab}")))
            panels.append(dmc.TabsPanel(controls.when_shown(cards.grid(*blocks)), value=tab))
        strip = dmc.TabsList(heads, display="flex" if len(heads) > 1 else "none")
        shown = linked if (linked := self._page.tab_of(link.get("tab", ""))) in self._tabs else next(iter(self._tabs))
        return dmc.Tabs([strip, *panels], id=form.id("tabs"), value=shown, keepMounted=False)

    def _request(
        self, values: Values, accepted: list[str], tab: str, link: View, earlier: Request, told: list[Any]
    ) -> list[Any]:
        # Not what set this call off: a call whose reply was dropped has left its changes to this one.
        changed = [name for name, one in self._inputs.items() if values[name] != earlier["controls"][str(one)]]
        for name, properties in (self._follow(values, changed) if changed else {}).items():
            if "value" in properties and properties["value"] == values.get(name):
                del properties["value"]
            values |= {name: properties["value"]} if "value" in properties else {}
            set_props(f"{self._id}-{name}", properties)
        if self._plan and "input" in changed:
            self._plan.ask_if_elsewhere(values, earlier["controls"][str(self._inputs["input"])])
        request, usable = self._ask(self._controls(values), self._sidebar.values(values), accepted, tab, link)
        blame = {request["field"] or "": request["message"]} if "message" in request else {}
        settings = self._model.settings.parse(request["settings"]) if "settings" in request else None
        set_props(f"{self._id}-command", {"children": settings and self._model.command(settings)})
        with contextlib.suppress(InputError):  # a stored run's data may not be on this machine
            for id, properties in self._sidebar.feedback(settings, blame).items():
                set_props(id, properties)
        beside: Mapping[str, str] = {field.partition(".")[0]: message for field, message in blame.items()}
        errors = zip(map(beside.get, self._fields), told, strict=True)  # a control is drawn anew whenever it is set
        return [request, usable, [no_update if error == shown else error for error, shown in errors]]

    def _follow(self, values: Values, changed: list[str]) -> Changes:
        """Another place hands the years, and whatever else was the last one's, back to the input."""
        kind = self._model.settings
        forgotten = {
            name: "" if int in kind.types(name) else None
            for name in self._fields
            if "input" in changed and kind.shown()[name].of_input and name not in changed
        }
        changes = self._sidebar.adjust(values | forgotten, changed)
        return changes | {name: {"value": value} | changes.get(name, {}) for name, value in forgotten.items()}

    def _ask(
        self, controls: Controls, values: Values, accepted: list[str], tab: str, link: View
    ) -> tuple[Request, Values | None]:
        """The request, and the values for side runs, if they make settings."""
        settings, fault = None, None
        try:
            values = self._plan.with_draft(values) if self._plan else values
            settings = self._model.settings.from_typed(values)
        except InputError as error:
            fault = error
        # A stored run opens whether or not it could be run again here.
        pinned = link["run"] if settings and is_pinned(link.get("run"), settings) else None
        if self._source and not self._source.show(values, accepted[0], tab, is_stored=bool(pinned)):
            return self._run.nothing(controls), settings and values  # tables without rates can be synthesised
        try:
            if settings and not pinned:
                self._model.batches(resolved := self._model.resolve(settings))
                settings = resolved
        except InputError as error:
            fault = error
        if settings and not fault:
            return self._run.run(controls, settings, pinned), values
        if isinstance(fault, NotYet):  # this card has the page reload once the data are there
            set_props(f"{self._id}-notices", {"children": error_cards(fault)})
        if isinstance(fault, Question) and self._plan:  # pages/plan.py gives it buttons
            asked = {"file": fault.file, "text": fault.text, "options": [list(option) for option in fault.options]}
            words = in_page_words(f"{fault.file}: {fault.text} Answer this on the tab Plan.", self._model.settings)
            return self._run.refusal(controls, InputError(words), settings) | {"question": asked}, settings and values
        words = self._plan.with_own_rows(str(fault), values) if self._plan else str(fault)
        refused = InputError(in_page_words(words, self._model.settings), fault.field if fault else None)
        return self._run.refusal(controls, refused, settings), settings and values
