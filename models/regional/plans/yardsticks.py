"""What helps in writing a plan: the dwellings that the trend implies, and signs of special populations."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import cards
from components.areas.charts import described
from components.areas.maps import area_map
from components.figure import BLUE, VERMILION, caption, figure, line, tint, trace
from components.formatting import count
from engine.plans.special import Sign, signs_of_special
from engine.summaries import SEXES
from models.regional.view import selection_in

_MOST_SHOWN = 12


def dwellings_figure(result: xr.Dataset) -> go.Figure:
    selection, years = selection_in(result), result["step"].values
    chosen = {"area": list(selection.areas) or slice(None)}
    trend = result["trend_dwellings"].sel(chosen)
    table = pd.DataFrame({"year": years, "implied by the trend": trend.sum("area").values})
    bars = {"marker": {"color": tint(VERMILION, 0.45)}, "yhoverformat": ",.0f"}
    traces = [trace("bar", "Implied by the trend", years, table["implied by the trend"], **bars)]
    note = "The trend's change in households, with an allowance for empty homes. Below zero, homes fall empty."
    if "plan_dwellings" in result and (planned := result["plan_dwellings"].sel(chosen)).notnull().any():
        table["plan"] = planned.fillna(trend).sum("area").values
        traces.append(line("Plan", years, table["plan"], BLUE, 2.4, yhoverformat=",.0f"))
        traces[-1]["line"]["shape"] = "hvh"
        note += " The plan's line counts the trend's dwellings where it gives none." * bool(planned.isnull().any())
    if "plan_job_migrants" in result and result["plan_job_migrants"].sel(chosen).notnull().any():
        table["needed for the jobs"] = needed = result["plan_needed_dwellings"].sel(chosen).sum("area").values
        traces.append(line("Needed for the jobs", years, needed, "#009e73", 2.4, yhoverformat=",.0f"))
    named, mean = described(selection), float(table["implied by the trend"].mean())
    title = f"The trend implies {count(mean)} dwellings a year in {named.attrs['place']}"
    words = caption(named, "dwellings", "Net additions a year", f"{years[0]}–{years[-1]}", note, title)
    return figure(traces, words, table, yaxis={"rangemode": "tozero"})


def dwellings_map(result: xr.Dataset) -> go.Figure | None:
    yearly, years = result["trend_dwellings"].values.mean(axis=0), result["step"].values
    rate = 1000 * yearly / result["benchmark_area_population"].values[0].sum(axis=1).clip(1)
    unit = "Net additions a year per 1,000 people"
    words = caption(result, "the dwellings that the trend implies", unit, f"{years[0]}–{years[-1]}")
    details = [f"{count(dwellings)} dwellings a year" for dwellings in yearly.tolist()]
    table = pd.DataFrame({"dwellings a year": yearly, "per 1,000 people": rate})
    return area_map(result, rate, words, details, table, "", True, selection_in(result).areas)


def dwellings_table(result: xr.Dataset) -> pd.DataFrame:
    names = {"trend_dwellings": "implied by the trend", "plan_dwellings": "plan", "step": "year", "area_name": "name"}
    kept = ["area_name", "trend_dwellings", *["plan_dwellings"] * ("plan_dwellings" in result)]
    return result[kept].to_dataframe(["area", "step"]).reset_index().rename(columns=names)


def signs(result: xr.Dataset) -> list[Sign]:
    """Of the areas that have no special population in the plan."""
    found = signs_of_special(result["benchmark_cells"].values[0].astype(float))
    return [sign for sign in found if sign.area not in result.attrs.get("special_areas", ())]


def signs_json(result: xr.Dataset) -> list[dict[str, Any]]:
    return [
        {
            "area": str(result["area"].values[sign.area]),
            "name": str(result["area_name"].values[sign.area]),
            "sex": "both" if sign.sex is None else SEXES[sign.sex],
            "age": f"{sign.youngest}-{sign.oldest}",
            "count": round(sign.people),
            "likely": sign.likely,
        }
        for sign in signs(result)
    ]


def signs_card(result: xr.Dataset) -> Any:
    chosen = selection_in(result).areas
    if not (found := [sign for sign in signs_json(result) if not chosen or sign["area"] in chosen]):
        return None
    whom = {"both": "People", "female": "Women", "male": "Men"}
    rows = [
        [
            sign["name"],
            f"{whom[sign['sex']]} aged {sign['age'].replace('-', '–')}",
            count(sign["count"]),
            sign["likely"].capitalize(),
        ]
        for sign in found[:_MOST_SHOWN]
    ]
    return cards.table_card(
        "Areas that look as if they have a special population",
        ["Area", "Who", "Beyond the usual", "Perhaps"],
        rows,
        f"The {_MOST_SHOWN} largest shares of {len(found):,}. " * (len(found) > _MOST_SHOWN)
        + "A guess from the ages and sexes alone. If you know the residents, enter them as a special population.",
    )


def signs_line(result: xr.Dataset) -> str:
    if not (names := list(dict.fromkeys(sign["name"] for sign in signs_json(result)))):
        return ""
    some = ", ".join(names[:5]) + f" and {len(names) - 5:,} more" * (len(names) > 5)
    return f"These areas look as if they have students, a prison or barracks, which a table special can hold: {some}."
