"""A Lexis diagram of sampled lives."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components.figure import BLUE, GREEN, INK, ORANGE, Trace, caption, figure, trace, values
from engine.country.life_histories import ENTRIES, EXITS, NONE
from engine.summaries import SEXES

SAMPLED_LIVES = 60
_ENTRY_STYLES = (("There at the start", ORANGE), ("Born here", BLUE), ("Immigrated", GREEN))


def lexis_figure(result: xr.Dataset) -> go.Figure:
    settings = result.attrs["settings"]
    random = np.random.default_rng(settings["seed"])
    chosen = np.sort(random.choice(result.sizes["person"], min(SAMPLED_LIVES, result.sizes["person"]), replace=False))
    lives = (
        result.drop_dims("move", errors="ignore").isel(person=chosen).to_dataframe().astype(int).reset_index(drop=True)
    )
    # Events are known to the step, and are drawn at its middle.
    middle = settings.get("step", 1) / 2
    born = lives["birth_year"].to_numpy() + middle
    entered = np.where(lives["entry"] == ENTRIES.index("start"), settings["start"], lives["entry_year"] + middle)
    left = np.where(lives["exit_year"] == NONE, settings["end"], lives["exit_year"] + middle)

    traces: list[Trace] = []
    for kind, (name, color) in enumerate(_ENTRY_STYLES):
        years = np.column_stack([entered, left, np.full(len(lives), np.nan)])[lives["entry"] == kind]
        ages = years - born[lives["entry"] == kind, None]
        line = {"x": values(years.ravel()), "y": values(ages.ravel()), "line": {"color": color, "width": 1.3}}
        traces.append({"type": "scatter", "mode": "lines", "name": name, "hoverinfo": "skip", **line})
    is_child = np.isin(result["mother"].values, chosen)
    mothers = np.searchsorted(chosen, result["mother"].values[is_child])
    died, emigrated = (np.flatnonzero(lives["exit"] == EXITS.index(cause)) for cause in ("death", "emigration"))
    marks = [
        ("Gave birth", mothers, result["birth_year"].values[is_child] + middle, "circle", 5),
        ("Died", died, left[died], "x", 7),
        ("Emigrated", emigrated, left[emigrated], "triangle-up-open", 9),
    ]
    if result.sizes.get("move"):
        moves = result[["mover", "move_year"]].isel(move=np.isin(result["mover"].values, chosen))
        movers = np.searchsorted(chosen, moves["mover"].values)
        marks.append(("Moved", movers, moves["move_year"].values + middle, "diamond-open", 7))
    for name, who, years, symbol, size in marks:
        texts = [f"Person {chosen[one] + 1}, {SEXES[lives['sex'][one]]}" for one in who]
        style = {"marker": {"symbol": symbol, "size": size, "color": INK}, "hovertemplate": "%{text}, at age %{y:.0f}"}
        traces.append(trace("markers", name, years, years - born[who], text=texts, **style))
    table = pd.DataFrame(
        {"id": chosen + 1, "sex": np.array(SEXES)[lives["sex"]], "born": born, "from": entered, "until": left}
    ).assign(entry=np.array(ENTRIES)[lives["entry"]], exit=np.array(EXITS)[lives["exit"]])
    words = caption(
        result, f"{len(lives)} simulated lives", f"Age in years; a random sample of {result.sizes['person']:,} persons"
    )
    return figure(traces, words, table, 380, hovermode="closest", yaxis={"rangemode": "tozero"})
