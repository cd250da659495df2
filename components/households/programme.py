"""The obesity programme against its baseline."""

from collections.abc import Callable
from functools import partial

import plotly.graph_objects as go
import xarray as xr
from dash import html

from components import cards
from components.answers import estimate, sentence_case
from components.fan import fans_figure, median_line
from components.figure import PALETTE, caption, figure
from engine.households.programme import EFFECTS, bmi_change, effect
from engine.summaries import SEXES, age_group_labels

_PAIRED = (
    "Each run is set against the same run without the programme. Bands show chance alone, not doubt about its effect."
)
_OLDEST_SHOWN = 85  # older groups hold too few agents to mean anything


def effects_card(result: xr.Dataset) -> html.Section:
    end = result["year"].values[-1]
    effects = [effect(result, name).sel(year=end) for name in EFFECTS]
    rows = [
        [f"{uptake}%", *(cards.two_lines(*estimate(each.sel(uptake=uptake).values)) for each in effects)]
        for uptake in result["uptake"].values[1:]
    ]
    header = ["Uptake", "Change in obesity, points", *(sentence_case(what) for what, _ in list(EFFECTS.values())[1:])]
    bands = "Median, and 80% chance interval. " if result.sizes["run"] > 1 else ""
    heading = f"The programme against no uptake, by {end}"
    return cards.card(
        heading, cards.table(header, rows, heading), cards.note(bands, result.attrs["method_notes"][-1]), wide=True
    )


def _by_uptake(values: xr.DataArray) -> list[tuple[str, xr.DataArray]]:
    return [(f"{uptake}% uptake", values.sel(uptake=uptake, drop=True)) for uptake in values["uptake"].values]


def _obesity(result: xr.Dataset) -> go.Figure:
    fans = _by_uptake(result["programme_obese"])
    words = caption(
        result, "obesity by uptake", "% of those aged 25+ with a BMI of 30 or more", note=result.attrs["interval_note"]
    )
    return fans_figure(fans, words, ["chance"] * len(fans))


def _effect_fans(result: xr.Dataset, name: str) -> go.Figure:
    (what, unit), fans = EFFECTS[name], _by_uptake(effect(result, name))
    return fans_figure(
        fans, caption(result, what, f"{unit}, against no uptake", note=_PAIRED), ["chance"] * len(fans), first_color=1
    )


def _bmi_change(result: xr.Dataset, sex: str) -> go.Figure:
    """As in the paper's Figure 6: each age group at the end, against the same age group at the start."""
    change = bmi_change(result).sel(sex=sex, age_group=slice(None, _OLDEST_SHOWN), drop=True).mean("run")
    ages = change["age_group"].values
    traces = [
        median_line(name, ages + 2.5, line.values, PALETTE[number]) | {"mode": "lines+markers", "yhoverformat": "+.2f"}
        for number, (name, line) in enumerate(_by_uptake(change))
    ]
    labels = age_group_labels([*ages, _OLDEST_SHOWN + 5])[:-1]
    table = change.assign_coords(age_group=labels).rename(age_group="age").to_dataframe("bmi_change").reset_index()
    who = "women" if sex == "female" else "men"
    words = caption(result, f"change in {who}'s mean BMI by age", "kg/m², last year less first year, mean of the runs")
    return figure(traces, words, table, xaxis={"title": {"text": "Age"}})


CHARTS: dict[str, Callable[[xr.Dataset], go.Figure]] = {
    "obesity": _obesity,
    **{f"effect-{name}": partial(_effect_fans, name=name) for name in EFFECTS},
    **{f"bmi-{sex}": partial(_bmi_change, sex=sex) for sex in SEXES},
}
