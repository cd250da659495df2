"""School rolls against capacity, for the schools that draw on the areas in view."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import cards
from components.answers import ALREADY, chance_above, estimate, passing
from components.areas.charts import described
from components.fan import Line, fan_figure, interval_kind
from components.figure import INK, VERMILION
from components.formatting import span
from data.needs.rolls import school_year
from engine.summaries import QUANTILES
from models.frames import frame_in, rows_with
from models.outputs import Choice, Output, view_of
from models.regional.needs.kept import Capacity
from models.regional.view import selection_in, year_in

MOST_ROWS, MOST_PRINTED = 40, 8
USUAL_HORIZON = 10  # school years ahead, where no year is chosen
_EVERY = "All schools in view"


def has_rolls(result: xr.Dataset) -> bool:
    return "roll_runs" in result


def assumptions(result: xr.Dataset) -> list[str]:
    return list(result.attrs.get("roll_assumptions", ()))


def schools_in(result: xr.Dataset) -> list[str]:
    areas = selection_in(result).areas
    chosen = set(result.indexes["area"].get_indexer(areas).tolist()) if areas else None
    return [name for name, own in result.attrs.get("school_areas", {}).items() if not chosen or chosen & set(own)]


def rolls_in(result: xr.Dataset, schools: list[str] | None = None) -> list[Capacity]:
    """Each school's, and those of any grades with a capacity. Without one, the room is NaN."""
    wanted = set(schools_in(result) if schools is None else schools)
    runs = result["roll_runs"].rename(roll_year="year")
    lines = zip(*(result[f"roll_{name}"].values.tolist() for name in ("school", "grades", "capacity")), strict=True)
    return [
        Capacity("School roll" + f", {grades}" * bool(grades), school, room, runs[:, :, at], is_part=True)
        for at, (school, grades, room) in enumerate(lines)
        if school in wanted
    ]


def school_capacities(result: xr.Dataset) -> list[Capacity]:
    every = rolls_in(result, list(result.attrs["school_areas"])) if has_rolls(result) else []
    return [one for one in every if not np.isnan(one.room)]


def _name(one: Capacity) -> str:
    return one.place + one.need.removeprefix("School roll")


def _year(result: xr.Dataset) -> int:
    first, last = result["roll_year"].values[[0, -1]].tolist()
    return min(max(year_in(result) if view_of(result).get("map_year") else first + USUAL_HORIZON, first + 1), last)


def _soonest_first(rolls: list[Capacity]) -> list[Capacity]:
    return sorted(rolls, key=lambda one: (one.likely_year, -one.chance))


def rolls_table(result: xr.Dataset, most: int = MOST_ROWS) -> tuple[list[str], list[list[str]], str]:
    """A header, rows and a note. The schools that pass their capacity soonest come first."""
    rolls, year = _soonest_first(rolls_in(result)), _year(result)
    first, last = result["roll_year"].values[[0, -1]].tolist()
    header = ["School", f"Counted, {school_year(first)}", school_year(year), f"80% {interval_kind(result)} band"]
    if any(not np.isnan(one.room) for one in rolls):
        header += ["Capacity", f"Chance above it in {school_year(year)}", "Passed", f"Chance by {school_year(last)}"]

    def row(one: Capacity) -> list[str]:
        then, against = one.runs.sel(year=year).values, [""] * 4
        if not np.isnan(one.room):
            when, chance = passing(one.runs, one.room)
            when = school_year(int(when)) if when.isdecimal() else when if when == ALREADY else "Not likely"
            above = chance_above(then > one.room, "")[0]
            against = [f"{one.room:,.0f}", above, when, chance.partition(" chance")[0]]
        return [_name(one), f"{one.runs.values[0, 0]:,.0f}", *estimate(then, "People"), *against][: len(header)]

    note = "Passed is the school year by which half of the runs have been above capacity." * (len(header) > 4)
    if len(rolls) > most:
        note += f" These are {most} of {len(rolls):,} rolls; the workbook has all."
    return header, [row(one) for one in rolls[:most]], note.strip()


def _choices(result: xr.Dataset) -> dict[str, str]:
    names = schools_in(result)
    return {name: name for name in [_EVERY] * (len(names) > 1) + names}


def _school(result: xr.Dataset) -> str:
    wanted = view_of(result).get("school", "")
    return wanted if wanted in _choices(result) else next(iter(_choices(result)), "")


def _chosen(result: xr.Dataset) -> list[str]:
    return schools_in(result) if (name := _school(result)) in (_EVERY, "") else [name]


def _rows_of(result: xr.Dataset, schools: list[str]) -> pd.DataFrame:
    return frame_in(result, "rolls", rows_with(result, "rolls", "school", schools))


def roll_figure(result: xr.Dataset) -> go.Figure | None:
    if not (schools := _chosen(result)):
        return None
    rolls = [one for one in rolls_in(result, schools) if _name(one) == one.place]
    years, room = result["roll_year"].values, sum(one.room for one in rolls)
    runs = rolls[0].runs.copy(data=np.sum([one.runs.values for one in rolls], axis=0, dtype=float))
    counted = _rows_of(result, schools).query("basis == 'counted' and grade == 'All'").groupby("year")["mean"].sum()
    dates = np.union1d(counted.index, years)
    lines = [] if np.isnan(room) else [Line("Capacity", dates, [room] * len(dates), VERMILION, "dot")]
    past = Line("Counted", counted.index.to_numpy(), counted.to_numpy(), INK) if len(counted) > 1 else None
    named = described(selection_in(result)).assign_attrs(interval_note=assumptions(result)[-1])
    place = schools[0] if len(schools) == 1 else f"{len(schools):,} schools of {named.attrs['place']}"
    note = "Each year stands for the school year that begins in it."
    about = estimate(runs.values[:, -1], "People")[0]
    finding = f"{place}: about {about} pupils in {school_year(years[-1])}, from {runs.values[0, 0]:,.0f}"
    if not np.isnan(room):
        finding += f", with room for {room:,.0f}"
    named = named.assign_attrs(place=place)
    return fan_figure(named, runs, "school roll", "Pupils", lines, note=note, past=past, finding=finding)


def _rolls_card(result: xr.Dataset) -> Any:
    if not schools_in(result):
        return cards.notice("No school with a roll draws on the areas in view.", kind="info")
    return cards.table_card("School rolls", *rolls_table(result))


def _grades_card(result: xr.Dataset) -> Any:
    if not (schools := _chosen(result)):
        return None
    first, last, rows = int(result["roll_year"][0]), _year(result), _rows_of(result, schools)
    years = sorted({*range(first, min(first + 5, last) + 1), last})
    rates = frame_in(result, "roll_rates", rows_with(result, "roll_rates", "school", schools))
    grades = [*rates.sort_values("age", kind="stable")["grade"].unique(), "All"]
    rows, is_one = rows[rows["year"].isin(years)], len(schools) == 1
    cells = rows.groupby(["grade", "year"])[["mean", "q0.1", "q0.5", "q0.9"]].sum()

    def cell(grade: str, year: int) -> Any:
        mean, low, median, high = cells.loc[(grade, year)] if (grade, year) in cells.index else [0.0] * 4
        if not is_one:
            return f"{mean:,.0f}"
        return cards.two_lines(f"{median:,.0f}", span(low, high, median, True) if high - low >= 0.5 else "")

    own = {
        one.grade: "As residents"
        if np.isnan(one.rate)
        else f"{one.rate:.0%} enter"
        if one.follows == "entry share"
        else f"× {one.rate:.2f}"
        for one in rates.itertuples()
    }
    body = [[grade, *(cell(grade, year) for year in years), *[own.get(grade, "")] * is_one] for grade in grades]
    header = ["Grade", *map(school_year, years), *["Share or ratio"] * is_one]
    note = "Then come medians, with 80% bands." if is_one else "Then come means. Choose one school for its bands."
    return cards.table_card(f"{_school(result)}: pupils by grade", header, body, f"The first year is counted. {note}")


def _json(result: xr.Dataset) -> dict[str, Any]:
    table, rates = frame_in(result, "rolls"), frame_in(result, "roll_rates").set_index(["school", "grade"])
    schools: dict[str, dict[str, Any]] = {name: {"grades": {}} for name in result.attrs["school_areas"]}
    numbers, is_counted = table.iloc[:, 4:].to_numpy(), (table["basis"] == "counted").to_numpy()
    years, about = table["year"].to_numpy(), rates.to_dict("index")
    for (school, grade), rows in table.groupby(["school", "grade"], sort=False).indices.items():
        mean, *levels = numbers[rows].T.tolist()
        own = {"years": years[rows].tolist(), "counted": is_counted[rows].tolist(), "mean": mean}
        own["quantiles"] = dict(zip(map(str, QUANTILES), levels, strict=True))
        if (school, grade) in about:
            schools[school]["grades"][grade] = about[school, grade] | own
        else:
            schools[school] |= own
    return {"assumptions": assumptions(result), "schools": schools}


def printed(result: xr.Dataset) -> str:
    if not has_rolls(result) or not schools_in(result):
        return ""
    header, rows, note = rolls_table(result, MOST_PRINTED)
    table = pd.DataFrame(rows, columns=header).set_index("School").rename_axis(None).to_string()
    return "\n".join(filter(None, ("School rolls", table, note, *assumptions(result))))


def _assumed(result: xr.Dataset) -> Any:
    return cards.card("What the rolls assume", cards.bullet_list(assumptions(result)), wide=True)


_SCHOOL = Choice("school", "School", offer=_choices, settle=_school)
_SHOWN: dict[str, Any] = {"tab": "needs", "section": "School rolls", "when": has_rolls}

ROLL_OUTPUTS = (
    Output("rolls", table=lambda result: frame_in(result, "rolls"), json=_json, card=_rolls_card, **_SHOWN),
    Output("roll", figure=roll_figure, choices=[_SCHOOL], wide=True, **_SHOWN),
    Output("roll_rates", table=lambda result: frame_in(result, "roll_rates"), card=_grades_card, **_SHOWN),
    Output(
        "roll_assumptions",
        table=lambda result: pd.DataFrame({"assumption": assumptions(result)}),
        card=_assumed,
        **_SHOWN,
    ),
)
