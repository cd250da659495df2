"""The page's input: examples and uploads, what was read, and the choices that the tables call for."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, dcc, html

from components import cards, controls
from components.areas.reading import problems_card, tables_card
from data import sources
from data.neighbourhoods.census import Census
from data.neighbourhoods.examples import EXAMPLES, GENERATED, TOWER_HAMLETS
from data.neighbourhoods.synthesiser import TablesDisagree
from data.tables import TableError
from data.tables.writing import zip_files
from engine.errors import InputError
from models.neighbourhoods.settings import NeighbourhoodSettings
from models.synthesis.sources import census_of, has_rates, synthesiser_of
from pages.areas.places import Places
from pages.shared.page import remember
from service import uploads


def examples() -> dict[str, str]:
    real = {TOWER_HAMLETS: "Tower Hamlets, 2011–2021"} if sources.is_local(TOWER_HAMLETS) else {}
    return real | {GENERATED: "Generated example, 30 areas"}


PLACES = Places("neighbourhoods", examples)
TABS = PLACES.tabs_id
RESULT_TABS = {"projection": "Projection", "answers": "Answers", "synthesis": "Synthesis"}
_CONTROLS = {"input": PLACES.place_id, "reconcile_to": "neighbourhoods-reconcile", "group": "neighbourhoods-group"}
INPUTS = {name: Input(control, "value") for name, control in _CONTROLS.items()}

_NO_DATA = (
    "The Tower Hamlets data are not on this machine, so a generated example is offered. To get them, run `cohortia "
    "fetch` with a network, or set COHORTIA_DATA to a folder that holds them; then reload."
)
_NO_RATES = (
    "These tables can be synthesised: the Synthesis tab has the fit and the population. To project it as well, "
    "upload them together with tables named fertility and mortality."
)

remember(**_CONTROLS)  # tables without rates start no projection, which would otherwise put these in the link


def data_notice() -> list[html.Div]:
    return [] if TOWER_HAMLETS in examples() else [cards.notice(_NO_DATA, kind="info")]


def template_button() -> list[Any]:
    button = dmc.Button("Get example files to start from", id="neighbourhoods-template", size="xs", variant="default")
    return [button, dcc.Download(id="neighbourhoods-template-file")]


def panel(settings: NeighbourhoodSettings) -> html.Div:
    def choice(name: str, label: str, description: str) -> dmc.Select:
        value, clear = getattr(settings, name), {"aria-label": f"Clear: {label.lower()}"}
        known = {value: value} if value else {}
        return controls.select(
            _CONTROLS[name],
            label,
            known,
            value,
            description=description,
            clearable=True,
            clearButtonProps=clear,
            maw=520,
        )

    trust = (
        "Census offices perturb their counts. Choose the table to trust, and the others are scaled to agree with it."
    )
    choices = [
        choice("reconcile_to", "Reconcile the tables to", trust),
        choice("group", "Column of the groups", "The attribute that rates differ by, and that children inherit."),
    ]
    return cards.grid(
        html.Section(
            html.Div(choices, className="fields"), id="neighbourhoods-choices", className="card wide", hidden=True
        ),
        html.Div(id="neighbourhoods-reading", className="contents"),
    )


@callback(
    Output("neighbourhoods-template-file", "data"),
    Input("neighbourhoods-template", "n_clicks"),
    prevent_initial_call=True,
)
def download_template(clicks: int) -> dict[str, Any]:
    return dcc.send_bytes(zip_files(EXAMPLES[GENERATED].files()), "cohortia-generated-example-town.zip")


@callback(
    *(Output(_CONTROLS[name], "value") for name in ("reconcile_to", "group")),
    INPUTS["input"],
    prevent_initial_call=True,
)
def forget_the_last_place(place: str) -> tuple[None, None]:
    return None, None


@callback(
    output={
        "blocks": Output("neighbourhoods-reading", "children"),
        "provenance": Output("neighbourhoods-provenance", "children"),
        "choices": [
            [Output(_CONTROLS[name], part) for part in ("data", "style")] for name in ("reconcile_to", "group")
        ],
        "no_choices": Output("neighbourhoods-choices", "hidden"),
        "disabled": [Output(f"neighbourhoods-tab-{name}", "disabled") for name in RESULT_TABS],
    },
    inputs={"values": INPUTS, "order": Input("neighbourhoods-order", "value")},
)
def show_what_was_read(values: dict[str, Any], order: str | None) -> dict[str, Any]:
    """Each step goes as far as the tables allow: reading them, synthesising, and projecting."""
    census: Census | None = None
    study, to_trust, blocks, can_synthesise = None, list[str](), list[Any](), False
    try:
        settings = NeighbourhoodSettings.parse(values | {"order": order or None})
        census = census_of(settings.input, settings.group)
        to_trust = [table.name for table in census.tables] * bool(settings.reconcile_to)
        notes = synthesiser_of(settings.input, settings.reconcile_to, settings.group).notes
        can_synthesise = True
        if has_rates(settings.input):
            study = settings.study()
            blocks = [tables_card(study.tables, study.notes)]
        else:
            blocks = [cards.notice(_NO_RATES, kind="info"), tables_card(census.read, notes)]
    except InputError as error:
        to_trust = list(error.choices) if isinstance(error, TablesDisagree) else to_trust
        blocks = [
            problems_card(error.problems) if isinstance(error, TableError) else cards.notice(str(error), kind="error")
        ]
        if isinstance(error, TablesDisagree) and not error.choices:
            blocks.append(cards.notice(error.advice))
        blocks += [tables_card(census.read, census.notes)] if census else []
    groups = list(dict.fromkeys(filter(None, [values["group"], *(census.further if census else ())])))
    is_real_example = study and not study.generated and not uploads.is_upload(values["input"])
    return {
        "blocks": blocks,
        "provenance": cards.notice(study.notes[0], kind="info") if study and is_real_example else None,
        "choices": [[names, {"display": "block" if names else "none"}] for names in (to_trust, groups)],
        "no_choices": not to_trust and not groups,
        "disabled": [study is None, study is None, not can_synthesise],
    }
