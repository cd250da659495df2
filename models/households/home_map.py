"""A map of simulated homes, at the start and at the end."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import cards
from components.answers import sentence_case
from components.figure import MUTED, PALETTE, Trace, caption, figure, tint, trace
from models.households.charts import attribute_name
from models.outputs import Choice, Output, view_of

_NOTE = "Generated locations, not addresses: homes are placed at random on the sites of their area."
_NONE = "The homes of this run have no coordinates. A table called sites gives them some: the template has one."


def _colourings(result: xr.Dataset) -> dict[str, str]:
    return {name: sentence_case(attribute_name(name)) for name in _maps(result)[0]["labels"]} if _maps(result) else {}


def _colouring(result: xr.Dataset) -> str:
    wanted, offered = view_of(result).get("colour", ""), _colourings(result)
    return wanted if wanted in offered else next(iter(offered), "")


def _maps(result: xr.Dataset) -> list[dict[str, Any]]:
    """None in a run without sites."""
    return result.attrs.get("homes", [])


def _table(homes: dict[str, Any]) -> pd.DataFrame:
    labelled = {name: np.array(labels)[homes["codes"][name]] for name, labels in homes["labels"].items()}
    return pd.DataFrame({name: homes[name] for name in ("year", "longitude", "latitude")} | labelled)


def home_map(result: xr.Dataset, which: int) -> go.Figure | None:
    homes, by = _maps(result)[which], _colouring(result)
    if not homes["longitude"]:
        return None
    table, everywhere = _table(homes), pd.concat(_table(each) for each in _maps(result) if each["longitude"])
    commonest = everywhere[by].value_counts().index[: len(PALETTE)]
    coloured = [label for label in homes["labels"][by] if label in commonest]
    groups = [(label, table[table[by] == label], color) for label, color in zip(coloured, PALETTE, strict=False)]
    traces: list[Trace] = [
        trace(
            "markers",
            sentence_case(label),
            some["longitude"],
            some["latitude"],
            marker={"size": 3, "color": tint(color, 0.7)},
            hoverinfo="skip",
        )
        for label, some, color in (*groups, ("other", table[~table[by].isin(coloured)], MUTED))
        if len(some)
    ]
    per_dot = result.attrs["people_per_agent"] / homes["share"]
    unit = f"A dot for about every {float(f'{per_dot:.2g}'):,g} households" if per_dot > 1.05 else "A dot for each home"
    about = [
        f"{name} ({status}): {how}" for name, status, how in result.attrs["basis"] if name == _colourings(result)[by]
    ]
    words = caption(
        result, "generated homes", f"{unit}, in the first run", str(homes["year"]), " ".join([_NOTE, *about])
    )
    stretch = 1 / np.cos(np.radians(everywhere["latitude"].mean()))
    axis = {"showgrid": True, "zeroline": False, "ticksuffix": "°"}
    return figure(
        traces,
        words,
        table,
        560,
        xaxis=axis | {"range": _span(everywhere["longitude"])},
        yaxis=axis | {"range": _span(everywhere["latitude"]), "scaleanchor": "x", "scaleratio": stretch},
        legend={"itemsizing": "constant"},
    )


def _span(degrees: pd.Series) -> list[float]:
    margin = max(0.02 * (degrees.max() - degrees.min()), 1e-3)
    return [degrees.min() - margin, degrees.max() + margin]


_COLOUR = Choice("colour", "Colour by", offer=_colourings, settle=_colouring, style={"className": "double"})
_shown = partial(Output, tab="homes", section="Homes", when=lambda result: bool(_maps(result)))
OUTPUTS = (
    _shown("homes_at_start", figure=partial(home_map, which=0), choices=[_COLOUR], heading="Where the homes stand"),
    _shown("homes", figure=partial(home_map, which=1)),
    _shown(
        "no_homes", card=lambda _: cards.notice(_NONE, kind="info"), section="", when=lambda result: not _maps(result)
    ),
)
