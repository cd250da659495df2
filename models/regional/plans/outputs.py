"""The tab Plan, and a plan's part of the workbook, the JSON and what a command prints."""

import io
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import xarray as xr

from components import cards
from data.plans.files import COLUMNS, IN_RESULTS
from engine.areas.bands import ALL_AGES
from engine.plans.paired import has_plan
from models.outputs import Output
from models.regional.needs import schools
from models.regional.plans import consequences, effect, yardsticks
from models.regional.view import band_in

TAB = "plan"
_NUMBER = re.compile(r"-?(?:0|[1-9]\d*)(?:\.\d{1,2}|\.\d{4,})?")


def with_plan(describe: Callable[[xr.Dataset], str]) -> Callable[[xr.Dataset], str]:
    def described(result: xr.Dataset) -> str:
        planned = [effect.sentence(result), *result.attrs["plan_assumptions"]] if has_plan(result) else []
        planned += consequences.sentences(result)
        return "\n\n".join(
            filter(None, (describe(result), "\n".join(planned), schools.printed(result), yardsticks.signs_line(result)))
        )

    return described


def _given(name: str, result: xr.Dataset) -> pd.DataFrame:
    """Codes stay text."""
    cells = pd.read_csv(io.StringIO(result.attrs["plan_tables"][name]), sep="\t", dtype=str, keep_default_na=False)
    is_number = cells.iloc[:, 1:].map(lambda text: bool(_NUMBER.fullmatch(text))).all()
    return cells.astype({column: float for column in is_number.index[is_number] if column.lower() != "area"})


def _has_table(name: str, result: xr.Dataset) -> bool:
    return name in result.attrs.get("plan_tables", ())


def _of_band(result: xr.Dataset) -> Any:
    return None if (band := band_in(result)) == ALL_AGES else effect.difference_fan(result, band)


def _map(result: xr.Dataset) -> Any:
    return effect.difference_map(result) if has_plan(result) else yardsticks.dwellings_map(result)


def _assumed(result: xr.Dataset) -> Any:
    return cards.card("What the plan assumes", cards.bullet_list(result.attrs["plan_assumptions"]), wide=True)


_planned = partial(Output, tab=TAB, when=has_plan)
_always = partial(Output, tab=TAB, when=lambda result: "trend_dwellings" in result)

PLAN_OUTPUTS = (
    _planned("plan", json=effect.effect_json, card=effect.summary_card),
    _planned(
        "plan_consequences",
        json=consequences.totals_json,
        card=consequences.summary_card,
        table=consequences.by_area_table,
        when=consequences.has_consequences,
    ),
    _planned("plan_job_needs", card=consequences.jobs_card),
    _planned("plan_types", card=consequences.types_card),
    _planned("plan_pupils", figure=consequences.pupils_figure),
    _planned("plan_and_trend", figure=effect.beside_trend),
    _planned("plan_effect", figure=effect.difference_fan, table=effect.effect_table),
    _always("plan_map", figure=_map, click="pick"),
    _always("trend_dwellings", figure=yardsticks.dwellings_figure, table=yardsticks.dwellings_table),
    _planned("plan_effect_on_band", figure=_of_band),
    _planned("plan_assumptions", card=_assumed, section=""),
    _always("special_signs", json=yardsticks.signs_json, card=yardsticks.signs_card, section=""),
    *(Output(IN_RESULTS + name, table=partial(_given, name), when=partial(_has_table, name)) for name in COLUMNS),
)
