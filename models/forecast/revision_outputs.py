"""What changed since an earlier run, for the areas in view: sentences, a waterfall and tables."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import cards
from components.areas.choice import place_name
from components.forecast import revision
from components.forecast.track_record import verdict
from engine.areas.selection import AreaSelection, regions_of
from engine.forecast.revision import PARTS
from models.frames import frame_in, has_frame
from models.outputs import Output
from models.regional.view import selection_in, year_in

HEADING = "What changed"
_OUTCOMES = "earlier_outcomes"


def has_revision(result: xr.Dataset) -> bool:
    return "revision" in result


def revision_of(selection: AreaSelection, year: int | None = None) -> revision.Revision:
    """In the nearest year that both runs have; by default the last."""
    result = selection.result
    first, last = result["revision_year"].values[[0, -1]].tolist()
    year = min(max(year or last, first), last)
    old, new, *parts = result["revision"].sel(revision_year=year).values[:, _rows(selection)].sum(axis=1).tolist()
    return revision.Revision(place_name(selection), year, old, new, dict(zip(PARTS, parts, strict=True)))


def outcomes_of(selection: AreaSelection) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of the chosen place itself, if the earlier run gave it a band of its own, and those of its areas."""
    if not has_frame(selection.result, _OUTCOMES):
        return pd.DataFrame(), pd.DataFrame()
    rows, chosen = frame_in(selection.result, _OUTCOMES), set(selection.areas)
    areas = rows[(rows["level"] == "area") & (rows["area"].isin(chosen) if chosen else True)]
    regions = [name for name, members in regions_of(selection.result).items() if set(members) == chosen]
    if len(chosen) == 1:
        return areas, areas
    own = (rows["level"] == "region") & rows["name"].isin(regions) if chosen else rows["level"] == "whole"
    return rows[own], areas


def sentences(selection: AreaSelection, year: int | None = None) -> list[str]:
    """How the earlier run did, and what changed."""
    record = revision.record(place_name(selection), selection.result.attrs["earlier"]["start"], *outcomes_of(selection))
    return [record, revision_of(selection, year).sentence]


def with_revision(describe: Callable[[xr.Dataset], str]) -> Callable[[xr.Dataset], str]:
    def described(result: xr.Dataset) -> str:
        if not has_revision(result):
            return describe(result)
        lines = [HEADING, *sentences(selection_in(result)), *result.attrs["earlier"]["notes"]]
        return f"{describe(result)}\n\n" + "\n".join(lines)

    return described


def _rows(selection: AreaSelection) -> np.ndarray:
    """An area that has gone still belongs to the whole, and to its region."""
    result, chosen = selection.result, set(selection.areas)
    codes, regions = result["revision_code"].values, result["revision_region"].values
    if not chosen or len(chosen) == result.sizes["area"]:
        return np.ones(len(codes), bool)
    whole = [name for name, members in regions_of(result).items() if chosen.issuperset(members)]
    is_gone = np.arange(len(codes)) >= result.sizes["area"]
    return np.where(is_gone, np.isin(regions, whole), np.isin(codes, list(chosen)))


def _json(result: xr.Dataset) -> dict[str, Any]:
    return {name: value for name, value in vars(revision_of(AreaSelection(result))).items() if name != "place"}


def _table(result: xr.Dataset) -> pd.DataFrame:
    """The whole, each region and each area, in every year that both runs have."""
    values, regions = result["revision"].values, result["revision_region"].values
    groups = [("whole", "", result.attrs["place"])] + [("region", "", name) for name in sorted(set(regions) - {""})]
    sums = [
        values[..., regions == name if level == "region" else slice(None)].sum(axis=-1) for level, _, name in groups
    ]
    areas = zip(result["revision_code"].values, result["revision_name"].values, strict=True)
    labels = pd.DataFrame([*groups, *(("area", *area) for area in areas)], columns=["level", "area", "name"])
    table = labels.merge(pd.DataFrame({"year": result["revision_year"].values}), "cross")
    old, new, *parts = (
        np.concatenate([np.stack(sums, axis=-1), values], axis=-1).swapaxes(1, 2).reshape(len(values), -1)
    )
    return table.assign(old=old, **dict(zip(PARTS, parts, strict=True)), new=new)


def _outcome_table(result: xr.Dataset) -> pd.DataFrame:
    rows = frame_in(result, _OUTCOMES)
    rows.loc[rows["level"] == "whole", "name"] = result.attrs["place"]
    return rows.assign(error_percent=100 * (rows["forecast"] / rows["observed"] - 1))


def _finding(result: xr.Dataset) -> list[Any]:
    notes = " ".join(result.attrs["earlier"]["notes"])
    said = map(verdict, sentences(selection_in(result), year_in(result)))
    return [*said, *([cards.notice(notes, kind="info")] if notes else [])]


def _waterfall(result: xr.Dataset) -> go.Figure:
    return revision.waterfall(result, revision_of(selection_in(result), year_in(result)))


def _record(result: xr.Dataset) -> Any:
    selection = selection_in(result)
    return revision.record_card(place_name(selection), *outcomes_of(selection))


_shown = partial(Output, tab="evidence", section=HEADING, when=has_revision)

REVISION_OUTPUTS = (
    _shown("what_changed", card=_finding),
    _shown("revision", json=_json, table=_table, figure=_waterfall, wide=True),
    _shown(_OUTCOMES, table=_outcome_table, card=_record, when=partial(has_frame, name=_OUTCOMES)),
)
