"""The sentences that a forecast carries into every chart and report, and what its command prints."""

from functools import partial
from typing import Any

import pandas as pd
import xarray as xr

from components.areas.choice import chosen_result, token
from components.forecast.ranking import chance_text, ranked, ranking_table
from data.forecast.scores import sentence
from data.forecast.study import Forecast
from data.wpp import find_country
from models.backtest.launches import recent_launches
from models.forecast.inputs import place_in
from models.forecast.settings import ForecastSettings
from models.frames import frame_in, has_frame
from models.regional.words import ORDER_NOTES, table_lines
from models.words import heading, population_lines

_ONE_DATE = "With counts of one date there is no past to test the forecast on. Add those of an earlier year."
_NO_LAUNCH = "The forecast was not tested on the past: that needs counts of the same areas, by age, at two dates."
_FROM_AGES = "Each area's fertility, mortality and migration by age are estimated from its own past counts."
_FROM_TOTALS = "The counts give only each area's total. Its ages, and its rates by age, are assumed."
_AREAS_LISTED = 10


def description(settings: ForecastSettings, forecast: Forecast, result: xr.Dataset) -> dict[str, Any]:
    study, ready, runs = forecast.study, settings.ready, result.sizes["run"]
    # What is odd in a ready place's past is nothing that its user could put right.
    warnings = place_in(settings).warnings if ready else study.warnings
    assumed = [remark for remark in study.warnings if remark not in warnings]
    history, has_ages = forecast.history, len(forecast.history.ages) > 1
    untested = (
        _ONE_DATE if len(history.years) == 1 else _NO_LAUNCH * (not recent_launches(place_in(settings), study.start))
    )
    return {
        "place": settings.title(study.title),
        "scenario": "",
        "method": f"forecast from counts, {runs:,} run{'s' * (runs > 1)}",
        "source": study.source + ("; UN WPP 2024 (CC BY 3.0 IGO)" if _is_real(study.country) else ""),
        "generated": bool(ready and ready.generated),
        "people_unit": f"People on {ready.day}" if ready and ready.day else "People",
        "interval": "forecast" if runs > 1 else "none",
        "interval_note": "The bands cover national trends, each area's own migration and fertility, and chance.",
        "benchmark_name": "Central projection",
        "track_record": sentence(frame_in(result, "outcomes")) if has_frame(result, "outcomes") else untested,
        "assumptions": [*table_lines(study), *study.notes, *assumed],
        "provenance": list(place_in(settings).provenance),
        "method_notes": [
            _FROM_AGES if has_ages else _FROM_TOTALS,
            ORDER_NOTES[forecast.projection.order],
            "Each run draws national paths, and for each area a lasting error in migration and fertility, which it "
            "shares in part with its region. An interval for several areas comes from their sum within each run.",
        ],
        "warnings": list(warnings),
        "assumed": ["ages"] * (not has_ages or history.launch in history.ageless) + ["year"] * study.year_assumed,
    }


def _is_real(country: str | None) -> bool:
    return country is not None and not find_country(country).generated


def describe(result: xr.Dataset) -> str:
    parts = [heading(result)]
    if picked := result.attrs["settings"]["input"].partition("/")[2]:
        area = chosen_result(result, [token(picked)])
        parts += [f"{area.attrs['place']}\n{population_lines(area)}", f"All of {result.attrs['place']}"]
        parts[-1] += f"\n{population_lines(result)}"
    else:
        parts.append(population_lines(result))
    if result.sizes["area"] > 1:
        parts.append(_largest_areas(result))
    notes = [result.attrs["interval_note"]] * (result.sizes["run"] > 1) + [result.attrs["track_record"]]
    return "\n\n".join([*parts, "\n".join(notes)])


def _largest_areas(result: xr.Dataset) -> str:
    start, end = result["year"].values[[0, -1]].tolist()
    rows = ranked(ranking_table(result, end), "size").head(_AREAS_LISTED)
    columns: dict[Any, Any] = {"area": rows["name"], start: rows["people_at_start"], end: rows["people"]}
    if result.sizes["run"] > 1:
        bounds = zip(rows["people_low"], rows["people_high"], strict=True)
        columns["80% forecast interval"] = [f"{low:,.0f} to {high:,.0f}" for low, high in bounds]
        columns["chance of decline"] = rows["chance_of_decline_percent"].map(
            partial(chance_text, runs=result.sizes["run"])
        )
    rest = result.sizes["area"] - _AREAS_LISTED
    shown = pd.DataFrame(columns).to_string(index=False, float_format="{:,.0f}".format)
    return shown + (f"\n... and {rest:,} smaller areas, which --out and --json hold." if rest > 0 else "")
