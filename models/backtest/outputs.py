"""What a result's launches from the past show. A backtest has only these, and a forecast has them for a few."""

import hashlib
import json
from functools import partial
from typing import Any

import pandas as pd
import xarray as xr

from components.areas.choice import place_name
from components.forecast import component_record, track_record
from data.forecast.backtest import CAVEATS
from data.forecast.component_backtest import component_scores
from data.forecast.estimates import recorded_parameters
from data.forecast.scores import headline_horizon, score_tables
from engine.areas.selection import AreaSelection, regions_of
from models.frames import frame_in, has_frame, rows_with
from models.outputs import Output
from models.regional.view import selection_in
from models.words import heading

HEADING = "How good is it here?"
_TABLES = ("by_horizon", "by_size", "by_age", "by_level")
_last_scores: dict[bytes, dict[str, pd.DataFrame]] = {}


def outcomes_in(result: xr.Dataset) -> pd.DataFrame:
    return frame_in(result, "outcomes")


def _has_components(result: xr.Dataset) -> bool:
    return has_frame(result, "component_outcomes")


def scores_in(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    """Many outputs need them, so the last outcomes' are kept."""
    outcomes = outcomes_in(result)
    said = result["component_outcomes:observed"].values.tobytes() if _has_components(result) else b""
    key = hashlib.sha256(pd.util.hash_pandas_object(outcomes).to_numpy().tobytes() + said).digest()
    if (tables := _last_scores.get(key)) is None:
        _last_scores.clear()
        tables = _last_scores[key] = score_tables(outcomes)
        if _has_components(result):
            tables["by_component"] = component_scores(frame_in(result, "component_outcomes"))
    return {name: table.copy() for name, table in tables.items()}


def record_in(result: xr.Dataset) -> str:
    """How good past forecasts were: those of the place in view first, and then those of all areas."""
    of_all = result.attrs.get("track_record", "")
    if not has_frame(result, "outcomes") or result.sizes.get("area", 1) == 1:
        return of_all
    place, (own, horizon) = place_name(AreaSelection(result, selection_in(result).areas)), _own_and_horizon(result)
    return f"{track_record.own_record(place, own[own['horizon'] == horizon])} All areas: {of_all}"


def own_outcomes(result: xr.Dataset) -> pd.DataFrame:
    """Of all ages in the place in view, or else in each of its areas."""
    return _own_and_horizon(result)[0]


def _own_and_horizon(result: xr.Dataset) -> tuple[pd.DataFrame, int]:
    areas = set(selection_in(result).areas if result.sizes["area"] > 1 else result["area"].values.tolist())
    regions = [region for region, members in regions_of(result).items() if set(members) == areas]
    level, names = ("whole", ["all"]) if not areas else ("region", regions) if regions else ("area", areas)
    kept = rows_with(result, "outcomes", "area", {"all", *names})  # "all" has each horizon
    rows = frame_in(result, "outcomes", kept)
    return rows[(rows["level"] == level) & rows["area"].isin(names) & (rows["ages"] == "all")], headline_horizon(rows)


def _table(name: str, result: xr.Dataset) -> pd.DataFrame:
    return scores_in(result)[name]


def _scores(result: xr.Dataset) -> dict[str, Any]:
    return {name: json.loads(table.to_json(orient="records")) for name, table in scores_in(result).items()}


def _against_outcome(result: xr.Dataset) -> Any:
    outcomes = outcomes_in(result)
    picked = selection_in(result).areas if "area" in result.dims else ()
    return track_record.against_outcome(result, outcomes[outcomes["horizon"] == headline_horizon(outcomes)], picked)


def _by_horizon(draw: Any, result: xr.Dataset) -> Any:
    outcomes = outcomes_in(result)
    return draw(result, scores_in(result)["by_horizon"], track_record.years_of(outcomes))


def _component_card(result: xr.Dataset) -> Any:
    return component_record.score_card(scores_in(result)["by_component"])


def _as_text(header: list[str], rows: list[list[str]]) -> str:
    return pd.DataFrame([row[1:] for row in rows], [row[0] for row in rows], header[1:]).to_string()


def evidence(tab: str, prefix: str = "") -> list[Output]:
    """`prefix` goes before the names of the tables."""
    known = partial(Output, when=lambda result: has_frame(result, "outcomes"))
    shown = partial(known, tab=tab, section=HEADING)
    return [
        shown("verdict", card=lambda result: track_record.verdict(record_in(result))),
        shown("against_outcome", figure=_against_outcome),
        shown("error_by_horizon", figure=partial(_by_horizon, track_record.errors)),
        shown("score_card", card=lambda result: track_record.score_card(scores_in(result), CAVEATS)),
        shown("component_card", card=_component_card, when=_has_components),
        shown("bias_by_horizon", figure=partial(_by_horizon, track_record.biases), section=""),
        shown("bands_held", figure=partial(_by_horizon, track_record.bands_held), section=""),
        *(known(prefix + name, table=partial(_table, name)) for name in _TABLES),
        Output(f"{prefix}by_component", table=partial(_table, "by_component"), when=_has_components),
    ]


PARAMETERS = Output("parameters", table=lambda result: recorded_parameters(frame_in(result, "parameters")))
FILES = (
    Output("sentence", json=lambda result: result.attrs["track_record"]),
    Output("launches", json=lambda result: sorted(outcomes_in(result)["launch"].unique().tolist())),
    Output("scores", json=_scores),
    Output("caveats", json=lambda result: list(CAVEATS)),
    Output("outcomes", table=outcomes_in, flag="write every forecast beside its outcome"),
    Output(
        "component_outcomes",
        table=partial(frame_in, name="component_outcomes"),
        flag="write the same for births, deaths, net migration, total fertility and life expectancy",
    ),
)


def describe(result: xr.Dataset) -> str:
    tables = scores_in(result)
    parts = [heading(result), result.attrs["track_record"], _as_text(*track_record.score_rows(tables))]
    parts.append(track_record.READING_NOTE)
    if (components := tables.get("by_component")) is not None:
        parts += [_as_text(*component_record.score_rows(components)), component_record.reading_note(components)]
    return "\n\n".join([*parts, "\n".join(CAVEATS)])
