"""The controls, and the way from them to a run."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, no_update
from dash.exceptions import PreventUpdate

from components import cards, controls
from components.answers import sentence_case
from data.households.rules import EXAMPLE_RULE
from engine.errors import InputError
from engine.households.population import MARITAL_STATUSES
from engine.households.tables import EVENTS, RATED_EVENTS
from engine.summaries import SEXES
from models.households import outside_models
from models.households.charts import attribute_name
from models.households.inputs import resolved, scenario_of
from models.households.settings import PAPER_UPTAKES, HouseholdSettings
from models.households.words import STEP_NAMES
from pages.households import source
from pages.households.results import RUN
from pages.shared.run_panel import filled

_PLAIN = ("input", "start", "end", "step", "agents", "runs", "seed", "net_migration", "uptake")
_FIELDS = (*_PLAIN, "rules", "events", "models")
_EVERYONE = "everyone"
_MOST_SUBGROUPS = 400


def _id(field: str) -> str:
    return f"households-{field}"


def _named(events: tuple[str, ...]) -> dict[str, str]:
    return {event: sentence_case(attribute_name(event)) for event in events}


def layout(settings: HouseholdSettings) -> list[Any]:
    def number(field: str, label: str, **properties: Any) -> dmc.NumberInput:
        return controls.number_input(_id(field), label, getattr(settings, field), **properties)

    rules = controls.folded(
        "Change a rate",
        controls.row(
            controls.select(_id("rule-event"), "Rate", _named(RATED_EVENTS), "mortality"),
            controls.number_input(_id("rule-trend"), "% a year", -2, whole=False, debounce=False),
        ),
        controls.select(_id("rule-subgroup"), "Among", _subgroups(settings.input), _EVERYONE, searchable=True),
        dmc.Button("Add this rule", id=_id("rule-add"), variant="default", size="xs"),
        dmc.Textarea(
            id=_id("rules"),
            label="Rules, one a line",
            description="A rule can also have a factor, a start and an end.",
            value="\n".join(settings.rules),
            placeholder=EXAMPLE_RULE,
            autosize=True,
            debounce=True,
        ),
        open=bool(settings.rules),
    )
    installed = list(dict.fromkeys((*outside_models.installed(), *settings.models)))
    events = dmc.CheckboxGroup(
        dmc.Stack(
            [dmc.Checkbox(label=label, value=event, size="xs") for event, label in _named(EVENTS).items()], gap=6
        ),
        id=_id("events"),
        label="Events",
        value=settings.events.split(",") if settings.events else list(EVENTS),
    )
    more = controls.folded(
        "More",
        controls.row(
            number("start", "From", placeholder="auto"),
            number("agents", "Agents", placeholder="all", thousandSeparator=" "),
        ),
        controls.row(number("runs", "Runs"), number("seed", "Seed")),
        dmc.TextInput(
            id=_id("uptake"), label="Programme's uptakes, %", value=settings.uptake or PAPER_UPTAKES, debounce=True
        ),
        events,
        dmc.MultiSelect(
            id=_id("models"),
            label="Outside models",
            data=installed,
            value=list(settings.models),
            display="block" if installed else "none",
        ),
    )
    steps = {step: sentence_case(name) for step, name in STEP_NAMES.items()}
    return [
        *source.sidebar(settings),
        controls.row(
            number("end", "To", placeholder="auto"), controls.select(_id("step"), "Steps", steps, settings.step)
        ),
        number("net_migration", "Net migration, % a year", whole=False),
        dmc.Switch(id=_id("programme"), label="Test the obesity programme", checked=bool(settings.uptake)),
        cards.note("It repeats every run at each uptake, over 50 years unless you set an end."),
        rules,
        more,
    ]


def _subgroups(place: str) -> dict[str, str]:
    try:
        own = source.checked_study(place).sample.labels
    except InputError:
        own = {}
    labels = {"sex": SEXES, "age": ("0-17", "18-34", "35-64", "65+"), **own, "marital_status": MARITAL_STATUSES}
    pairs = [(name, label) for name, known in labels.items() for label in known if "," not in label]
    named = {
        f"{name}={label}": f"{sentence_case(attribute_name(name))}: {label}" for name, label in pairs[:_MOST_SUBGROUPS]
    }
    return {_EVERYONE: "Everyone", **named}


@callback(
    Output(_id("rule-subgroup"), "data"),
    Output(_id("rule-subgroup"), "value"),
    *(Output(_id(field), "value") for field in ("start", "end", "agents")),
    Input(source.PLACE, "value"),
    prevent_initial_call=True,
)
def change_place(place: str) -> tuple[Any, ...]:
    try:
        agents = source.PAGE_AGENTS if source.checked_study(place).sample.people > source.PAGE_AGENTS else ""
    except InputError:
        agents = no_update  # type: ignore[assignment]
    return controls.options(_subgroups(place)), _EVERYONE, "", "", agents


@callback(
    Output(_id("rules"), "value"),
    Input(_id("rule-add"), "n_clicks"),
    *(State(_id(field), "value") for field in ("rule-event", "rule-subgroup", "rule-trend", "rules")),
    prevent_initial_call=True,
)
def add_rule(clicks: int, event: str, subgroup: str, trend: float | str, rules: str) -> str:
    if not clicks:
        raise PreventUpdate
    parts = [event, *([] if subgroup == _EVERYONE else [subgroup]), f"trend={trend or 0}%"]
    return f"{rules}\n{', '.join(parts)}".strip()


@callback(
    output={"request": RUN.request, "errors": {field: Output(_id(field), "error") for field in _FIELDS}},
    inputs={
        "values": {field: Input(_id(field), "value") for field in _FIELDS},
        "programme": Input(_id("programme"), "checked"),
    },
)
def request_run(values: dict[str, Any], programme: bool) -> dict[str, Any]:
    def checked_settings() -> HouseholdSettings:
        settings = HouseholdSettings.parse(
            filled(**{field: values[field] for field in _PLAIN})
            | {
                "uptake": (values["uptake"] or PAPER_UPTAKES) if programme else None,
                "rules": [line.strip() for line in (values["rules"] or "").splitlines() if line.strip()],
                "events": ",".join(values["events"]),
                "models": values["models"],
            }
        )
        scenario_of(resolved(settings))
        return settings

    request = RUN.ask(checked_settings)
    blamed = (request.get("field") or "").partition(".")[0]
    return {"request": request, "errors": {field: request["message"] if field == blamed else None for field in _FIELDS}}
