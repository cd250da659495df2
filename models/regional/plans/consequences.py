"""What follows from a plan's homes and jobs, for the areas in view: occupants, pupils, empty homes and workers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import cards
from components.answers import estimate
from components.areas.charts import described
from components.areas.choice import place_name
from components.fan import interval_kind
from components.figure import BLUE, VERMILION, caption, figure, line
from components.formatting import count, in_a_row
from data.needs.services import DWELLINGS, JOBS, LABOUR_FORCE
from data.plans import remarks
from engine.areas.inputs import Schedule
from engine.areas.needs import needs_of
from engine.areas.selection import AreaSelection
from engine.draws import Array
from engine.plans.plan import Plan, summed
from engine.plans.solve import Solved
from models.outputs import viewed
from models.regional.needs.kept import pupil_needs
from models.regional.view import selection_in, year_in

PEOPLE = "People"
_COLOURS = (BLUE, VERMILION, "#009e73")
_YIELD_NOTE = "On the expected course, against building none, and before any jobs or targets overrule housing."


def yields_of(plan: Plan, solved: Solved, services: Mapping[str, Schedule]) -> dict[str, Any]:
    """A result's variables: of all new homes over the years, and of one of each type as it is moved into."""
    rates = {PEOPLE: Schedule.constant(1.0), **services}
    found = {"yield_of": list(rates), "plan_yield": (("yield_of", "year", "area"), solved.yields(rates))}
    if not plan.types:
        return found
    start = solved.expected.start
    each = [[summed(kind.occupants[:, None], rate.at(start)) for rate in rates.values()] for kind in plan.types]
    return found | {
        "dwelling_type": [kind.name for kind in plan.types],
        "type_dwellings": (("dwelling_type", "step", "area"), [kind.built.values[..., 0, 0, 0] for kind in plan.types]),
        "type_yield": (("dwelling_type", "yield_of", "area"), each),
        "type_is_assumed": ("dwelling_type", [int(kind.assumed) for kind in plan.types]),
        "type_turns_over": ("dwelling_type", [int(kind.turns_over) for kind in plan.types]),
    }


def variables_of(solved: Solved) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if solved.empty_homes is not None:
        found["plan_empty_homes"] = (("year", "area"), solved.empty_homes)
    if solved.job_migrants is not None:
        found["plan_jobs"] = (("year", "area"), solved.jobs)
        found["plan_job_migrants"] = (("step", "area"), solved.job_migrants)
        found["plan_needed_dwellings"] = (("step", "area"), solved.dwellings)
    return found


def _own(result: xr.Dataset, name: str) -> xr.DataArray:
    return result[name].sel(area=list(selection_in(result).areas) or slice(None))


def sentences(result: xr.Dataset) -> list[str]:
    return list(filter(None, (_types_line(result), _pupils_line(result), _jobs_line(result), _empty_line(result))))


def _types(result: xr.Dataset) -> list[tuple[str, float, xr.DataArray]]:
    """Those that are built in view: how many, and what one yields."""
    if "type_dwellings" not in result:
        return []
    built = _own(result, "type_dwellings").sum("step")
    homes, each = built.sum("area"), (built * _own(result, "type_yield")).sum("area")
    return [
        (name, float(total), each.isel(dwelling_type=at) / float(total))
        for at, (name, total) in enumerate(zip(result["dwelling_type"].values.tolist(), homes.values, strict=True))
        if total >= 0.5
    ]


def _is(result: xr.Dataset, what: str, name: str) -> bool:
    return bool(result[f"type_{what}"].sel(dwelling_type=name))


def _types_line(result: xr.Dataset) -> str:
    parts = [
        f"{homes:,.0f} {name} with {float(each.sel(yield_of=PEOPLE)):.2f} people each"
        + " (assumed)" * _is(result, "is_assumed", name)
        + (", who keep their ages" if _is(result, "turns_over", name) else ", who age in place")
        for name, homes, each in _types(result)
    ]
    return f"Types in {place_name(selection_in(result))}: {'; '.join(parts)}." * bool(parts)


def _pupils(result: xr.Dataset) -> xr.DataArray | None:
    """By stage and year, where homes are built in view."""
    if "plan_yield" not in result or not (_own(result, "plan_dwellings") > 0).any():
        return None
    stages = pupil_needs(result)
    return _own(result, "plan_yield").sum("area").sel(yield_of=stages) if stages else None


def _assuming(result: xr.Dataset) -> str:
    own = sum(homes for name, homes, _ in _types(result) if not _is(result, "is_assumed", name))
    return ", with assumed occupants" * bool(own < _own(result, "plan_dwellings").clip(0).sum() - 0.5)


def _pupils_line(result: xr.Dataset) -> str:
    if (pupils := _pupils(result)) is None:
        return ""
    subject = f"Against building none{_assuming(result)}, the new homes in {place_name(selection_in(result))} add"
    if pupils.max() < 0.5:
        return f"{subject} no pupils."
    peaks = [
        f"{count(float(stage.max()))} {stage['yield_of'].item().lower()} in {int(stage.idxmax())}"
        for stage in pupils
        if stage.max() >= 0.5
    ]
    is_overruled = "plan_empty_homes" in result and bool(abs(_own(result, "plan_empty_homes")).max() >= 1.5)
    return f"{subject} at the peak {in_a_row(peaks)}." + " That is before housing is overruled." * is_overruled


def _last_led(result: xr.Dataset) -> int | None:
    """The last date to which jobs lead any area in view."""
    if "plan_job_migrants" not in result:
        return None
    steps = _own(result, "plan_job_migrants").dropna("step", how="all")["step"].values
    return int(steps[-1]) + 1 if len(steps) else None


def _led(result: xr.Dataset) -> AreaSelection:
    areas = _own(result, "plan_job_migrants").dropna("area", how="all")["area"].values.tolist()
    return AreaSelection(result, areas if len(areas) < result.sizes["area"] else ())


def _jobs_line(result: xr.Dataset) -> str:
    if (date := _last_led(result)) is None:
        return ""
    led, start = _led(result), int(result["year"][0])
    own = result.sel(area=list(led.areas) or slice(None), step=slice(None, date - 1))
    migrants, needed, trend = (
        float(own[name].sum()) for name in ("plan_job_migrants", "plan_needed_dwellings", "trend_dwellings")
    )
    first, last = (float(own["plan_jobs"].sel(year=year).sum()) for year in (start, date))
    return (
        f"Jobs: {count(last)} in {place_name(led)} by {date}, against {count(first)} in {start}. They take "
        f"{count(abs(migrants))} {'more' if migrants >= 0 else 'fewer'} net migrants under 65 than otherwise. "
        f"The plan's people need {count(needed)} net dwellings by then, and the trend's {count(trend)}."
    )


def _empty_line(result: xr.Dataset) -> str:
    if "plan_empty_homes" not in result:
        return ""
    homes, year = _own(result, "plan_empty_homes"), year_in(result)
    return remarks.empty_homes(homes.sel(year=year).values, _own(result, "area_name").values.tolist(), year)


def summary_card(result: xr.Dataset) -> Any:
    lines = sentences(result)
    return cards.card("What follows from the plan", cards.bullet_list(lines), wide=True) if lines else None


def types_card(result: xr.Dataset) -> Any:
    if not (types := _types(result)):
        return None
    header = ["", *(name[:1].upper() + name[1:] + " (assumed)" * _is(result, "is_assumed", name) for name, *_ in types)]
    rows = [
        [need, *(f"{100 * float(each.sel(yield_of=need)):,.0f}" for *_, each in types)]
        for need in result["yield_of"].values.tolist()
    ]
    note = "As they move in. To replace assumed figures, fill in Occupants, or Rates of services."
    return cards.table_card("Who lives in 100 occupied new homes", header, rows, note)


def pupils_figure(result: xr.Dataset) -> go.Figure | None:
    if (pupils := _pupils(result)) is None or pupils.max() < 0.5:
        return None
    years, named, total = result["year"].values, described(selection_in(result)), pupils.sum("yield_of")
    table = pd.DataFrame({"year": years} | {stage["yield_of"].item(): stage.values for stage in pupils})
    traces = [
        line(name, years, table[name], _COLOURS[at % len(_COLOURS)], 2.4, yhoverformat=",.0f")
        for at, name in enumerate(table.columns[1:])
    ]
    peak = f"{count(float(total.max()))} pupils at the peak, in {int(total.idxmax())}"
    title = f"New homes in {named.attrs['place']} add {peak}"
    unit = f"Pupils{_assuming(result)}"
    words = caption(named, "the pupils of new homes", unit, f"{years[0]}–{years[-1]}", _YIELD_NOTE, title)
    return figure(traces, words, table, yaxis={"rangemode": "tozero"})


def jobs_card(result: xr.Dataset) -> Any:
    if (date := _last_led(result)) is None:
        return None
    led, start = _led(result), int(result["year"][0])
    needs = needs_of(led)
    runs = {name: needs.sel(need=name) for name in (JOBS, LABOUR_FORCE, DWELLINGS)} | {PEOPLE: led.people()}

    def row(name: str, values: Array) -> list[str]:
        first, last = values[:, 0], values[:, date - start]
        return [name, estimate(first, name, True)[0], *estimate(last, PEOPLE), count(np.median(last - first), True)]

    header = ["", str(start), str(date), f"80% {interval_kind(result)} band", "Change"]
    note = f"Jobs: {result.attrs['need_basis'][JOBS]}. Every run gets the migrants that the expected course needs."
    rows = [row(name, values.values) for name, values in runs.items()]
    return cards.table_card(f"What the jobs in {place_name(led)} need", header, rows, note)


def by_area_table(result: xr.Dataset) -> pd.DataFrame:
    """On the expected course. Migrants and dwellings are those of the year that follows the date."""
    names = {
        "plan_jobs": "jobs that could be filled",
        "plan_job_migrants": "net migrants for the jobs",
        "plan_needed_dwellings": "net dwellings needed",
    }
    columns = {label: result[name] for name, label in names.items() if name in result}
    columns = {label: each.rename(step="year") if "step" in each.dims else each for label, each in columns.items()}
    if (empty := result.get("plan_empty_homes")) is not None:
        columns |= {"homes left empty": empty.clip(0), "households without a home": (-empty).clip(0)}
    for added in result.get("plan_yield", ()):
        columns[f"{added['yield_of'].item().lower()} added by new homes"] = added.drop_vars("yield_of")
    table = xr.Dataset({label: each.reindex(year=result["year"]) for label, each in columns.items()})
    return table.assign(name=result["area_name"])[["name", *columns]].to_dataframe(["area", "year"]).reset_index()


def totals_json(result: xr.Dataset) -> dict[str, Any]:
    """For the whole, by year."""
    result = viewed(result, {})
    table = by_area_table(result).drop(columns=["area", "name"]).groupby("year").sum()
    types = [
        {
            "type": name,
            "dwellings": homes,
            "assumed": _is(result, "is_assumed", name),
            "per_dwelling": each.to_series().to_dict(),
        }
        for name, homes, each in _types(result)
    ]
    series = {name.replace(" ", "_"): values.round(2).tolist() for name, values in table.items()}
    return {"sentences": sentences(result), "types": types, "years": table.index.tolist(), **series}


def has_consequences(result: xr.Dataset) -> bool:
    return "plan_yield" in result or "plan_jobs" in result
