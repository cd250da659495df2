"""What a forecast shows of the areas in view."""

from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import parse_qsl, urlencode

import pandas as pd
import xarray as xr

from components import cards, html
from components.areas import charts
from components.areas.choice import token
from components.forecast import estimates, ranking, track_record
from data.forecast.estimates import rate_tables
from engine.areas.bands import Band
from models.answers import answer_outputs
from models.backtest.outputs import HEADING, PARAMETERS, evidence
from models.forecast.inputs import forecast_in, projection_in
from models.forecast.settings import ForecastSettings, PlaceSettings
from models.frames import frame_in, has_frame
from models.outputs import Choice, Output, view_of
from models.regional import view
from models.regional.outputs import CHANGE, HEADLINE, POPULATION, PYRAMID, band_fan, map_of, own_band_fan
from models.regional.tables import TABLES
from models.regional.view import chosen_in, selection_in, year_in

_AREAS = "The areas"
_BANDS = {"children": Band(0, 14), "working_age": Band(15, 64), "oldest": charts.OLDEST}
_ROWS = {str(count): str(count) for count in (10, 25, 100, 400)}
_OF_THE_BENCHMARK = ("differences", "differences_by_area")

AREAS = replace(view.AREAS, initial=lambda link: link.get("areas") or token(link.get("input", "").partition("/")[2]))
_MEASURES = {"growth": "Growth", "decline": "Chance of decline", "ageing": "Ageing", "width": "Interval width"}
MEASURE = replace(view.MEASURE, options=_MEASURES)
_ORDER = Choice("rank_by", "Rank by", options={name: label for name, (label, *_) in ranking.ORDERS.items()})


def _listing(prefix: str) -> tuple[Choice, Choice]:
    style = {"placeholder": "Name or region", "debounce": 250}
    return Choice(f"{prefix}find", "Find an area", "text", style=style), Choice(f"{prefix}rows", "Rows", options=_ROWS)


_RANKED, _ESTIMATED = _listing(""), _listing("estimates_")


def _rows_wanted(result: xr.Dataset, find: Choice, rows: Choice) -> tuple[str, Any, int]:
    return view_of(result).get(find.name, "")[:60], selection_in(result).areas, int(rows.value(result))


def _ranking(result: xr.Dataset) -> pd.DataFrame:
    return ranking.ranked(ranking.ranking_table(result, year_in(result)), _ORDER.value(result))


def _ranking_card(result: xr.Dataset) -> list[Any]:
    return ranking.ranking_card(result, year_in(result), _ORDER.value(result), *_rows_wanted(result, *_RANKED))


def _estimates_card(result: xr.Dataset) -> list[Any]:
    table = frame_in(result, "estimates").assign(region=result["area_region"].values)
    return estimates.estimates_card(table, int(result["year"][0]), *_rows_wanted(result, *_ESTIMATED))


def _of_chosen(result: xr.Dataset, name: str) -> pd.DataFrame:
    table, areas = frame_in(result, name), selection_in(result).areas
    return table[table["area"].isin(areas)] if areas else table


def _migration(result: xr.Dataset) -> Any:
    return estimates.migration_figure(charts.described(selection_in(result)), _of_chosen(result, "migration_by_age"))


def _further_tests(result: xr.Dataset) -> Any:
    if not result.attrs["track_record"] and not result.attrs.get("complete", True):
        return cards.notice("The test on the past follows when the forecast's own runs are done.", kind="info")
    if not has_frame(result, "outcomes"):
        return None
    shared = {name: value for name, value in parse_qsl(result.attrs["query"]) if name in PlaceSettings.shown()}
    link = urlencode(shared | {"kind": "backtest", "runs": 100})
    words = html.A("Launch from every date, or from one of your choice", href=f"?{link}")
    return html.P(["These are recent launches, which go with every forecast. ", words, "."], className="note wide")


def _untested(result: xr.Dataset) -> Any:
    why = result.attrs["track_record"]
    return track_record.verdict(why) if why and not has_frame(result, "outcomes") else None


def _rates(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    settings = ForecastSettings.parse(result.attrs["settings"])
    return rate_tables(replace(forecast_in(settings), projection=projection_in(settings)))


_shown = partial(Output, tab="projection", section="Population")
_estimated = partial(Output, tab="estimates", section="What was estimated")
_VERDICT, *_EVIDENCE = evidence("backtest", "backtest_")

OUTPUTS = (
    *(output for output in TABLES if output.name not in _OF_THE_BENCHMARK),
    Output("track_record", json=lambda result: result.attrs["track_record"]),
    HEADLINE,
    POPULATION,
    _shown("area_map", figure=partial(map_of, MEASURE), section=_AREAS, choices=[MEASURE, view.MAP_AGES], click="pick"),
    PYRAMID,
    _shown(
        "ranking",
        table=_ranking,
        card=_ranking_card,
        section=_AREAS,
        choices=[_RANKED[0], _ORDER, _RANKED[1]],
        heading="The areas, ranked",
        apart=True,
    ),
    *(_shown(name, figure=partial(band_fan, band)) for name, band in _BANDS.items()),
    _shown("band", figure=partial(own_band_fan, _BANDS.values())),
    replace(CHANGE, wide=True),
    *answer_outputs(chosen_in),
    _VERDICT,
    Output("untested", card=_untested, tab="backtest", section=HEADING),
    *_EVIDENCE,
    Output("further_tests", card=_further_tests, tab="backtest", section=""),
    _estimated(
        "estimates",
        table=partial(frame_in, name="estimates"),
        card=_estimates_card,
        choices=_ESTIMATED,
        heading="Each area's rates",
        apart=True,
    ),
    _estimated("migration_by_age", table=partial(frame_in, name="migration_by_age"), figure=_migration, wide=True),
    _estimated(
        "breaks",
        table=partial(frame_in, name="breaks"),
        card=lambda result: estimates.breaks_card(_of_chosen(result, "breaks")),
    ),
    PARAMETERS,
    Output(
        "assumed",
        card=lambda result: cards.card("What was assumed", cards.bullet_list(result.attrs["assumptions"]), wide=True),
        tab="estimates",
        section="",
    ),
    Output("rates", bundle=_rates, flag="write the estimates as tables that `cohortia areas` runs"),
)
