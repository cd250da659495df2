"""What a result holds, says and shows of its scenario.

assumed, principal_assumed(assumption, step)        of the scenario's areas together, on the expected course
variant_people, principal_people(year, area)        expected, before any plan
principal_runs(run, area)                           in the last year, without the scenario and any plan
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from components import cards, html
from components.areas.charts import described
from components.areas.choice import place_name, places_of, selection_of
from components.fan import COVERAGES, Line, fan_figure
from components.figure import VERMILION
from components.formatting import count, number
from engine.areas.bands import ALL_AGES
from engine.areas.selection import AreaSelection
from engine.summaries import interval
from models.country.scenario import ASSUMPTIONS
from models.country.scenario_words import assumption_lines
from models.forecast.inputs import forecast_in, variant_in
from models.forecast.settings import ForecastSettings
from models.forecast.variant import Variant
from models.outputs import Output
from models.regional.view import selection_in
from models.settings import FEWEST_RUNS

TAB, UNNAMED, PRINCIPAL_RUNS = "assumptions", "Your scenario", "principal_runs"


def with_variant(settings: ForecastSettings, result: xr.Dataset) -> xr.Dataset:
    if settings.scenario is None:
        return result
    result = result.assign_attrs(scenario=settings.scenario.name or UNNAMED)
    if not settings.is_variant:
        return result
    variant = variant_in(settings)
    areas = _own_areas(variant, result)
    lines = assumption_lines(settings.scenario, variant.since, of_un=False)
    if areas:
        lines.append(f"The scenario holds for {place_name(AreaSelection(result, areas))}. Others keep their rates.")
    result = result.assign(
        assumption=list(ASSUMPTIONS),
        assumed=(("assumption", "step"), np.array(variant.own.courses)),
        principal_assumed=(("assumption", "step"), np.array(variant.principal.courses)),
        variant_people=(("year", "area"), variant.own.people),
        principal_people=(("year", "area"), variant.principal.people),
    )
    note = " A variant's bands hold if its assumptions do, and it has no track record of its own."
    return result.assign_attrs(
        scenario_areas=areas,
        scenario_assumptions=lines,
        assumptions=[*lines, *result.attrs["assumptions"]],
        interval_note=_interval_note(settings, result.attrs["interval_note"]) + note,
    )


def _interval_note(settings: ForecastSettings, usual: str) -> str:
    is_closed = settings.scenario and settings.scenario.migration.kind == "zero" and not settings.scenario.areas
    return usual + " Without migration, they leave out its uncertainty." * bool(is_closed)


def is_variant(result: xr.Dataset) -> bool:
    return "variant_people" in result


def expected_effect(settings: ForecastSettings, tokens: Sequence[str] | None, year: object) -> str:
    """It needs no runs, so that a page can say it at once."""
    variant, study = variant_in(settings), forecast_in(settings).study
    places = places_of(study).assign_attrs(place=settings.title(study.title))
    year = min(max(year, study.start + 1), study.end) if isinstance(year, int) else study.end
    findings = []
    for picked in _in_view(selection_of(places, tokens), _own_areas(variant, places)):
        own, usual = (each.people[year - study.start, picked.rows].sum() for each in (variant.own, variant.principal))
        findings.append(_finding(place_name(picked), year, own, usual))
    if not settings.is_variant:
        return f"This is the principal forecast, which expects {count(usual)} people in {place_name(picked)} in {year}."
    return f"Expected: {'. '.join(findings)}."


def position(selection: AreaSelection) -> dict[str, Any]:
    """The variant's expected people in the last year, beside the principal's, and among the principal's runs."""
    result, rows = selection.result, selection.rows
    own, usual = (float(result[name].values[-1, rows].sum()) for name in ("variant_people", "principal_people"))
    found = {"year": int(result["year"][-1]), "expected": own, "principal_expected": usual}
    if PRINCIPAL_RUNS not in result or result.sizes["run"] < FEWEST_RUNS:
        return found
    runs = result[PRINCIPAL_RUNS].values[:, rows].sum(axis=1)
    bands = {f"principal_{100 * each:.0f}": interval(runs, each)[[0, 2]].tolist() for each in COVERAGES}
    return found | bands | {"principal_runs_below": int((runs < own).sum())}


def sentence(selection: AreaSelection) -> str:
    result, found = selection.result, position(selection)
    before = ", before the plan" * ("plan" in result.attrs)
    name = result.attrs["scenario"].removeprefix(f"{result.attrs.get('plan')}, ")
    finding = _finding(place_name(selection), found["year"], found["expected"], found["principal_expected"])
    words = f"{name}{before}: on the expected course, {finding}."
    if "principal_80" not in found:
        return words
    for coverage in (80, 95):
        low, high = found[f"principal_{coverage}"]
        if is_inside := low <= found["expected"] <= high:
            break
    side = "inside" if is_inside else "above" if found["expected"] > high else "below"
    side = (
        "outside the principal's 80% band but inside its" if is_inside and coverage == 95 else f"{side} the principal's"
    )
    runs = f"{found['principal_runs_below']:,} of its {result.sizes['run']:,} runs end lower"
    return f"{words} That lies {side} {coverage}% band ({count(low)} to {count(high)}): {runs}."


def with_scenario(describe: Callable[[xr.Dataset], str]) -> Callable[[xr.Dataset], str]:
    def lines(result: xr.Dataset) -> str:
        if not is_variant(result):
            return describe(result)
        return (
            describe(result)
            + "\n\n"
            + "\n".join([*_sentences(AreaSelection(result)), *result.attrs["scenario_assumptions"]])
        )

    return lines


def _own_areas(variant: Variant, places: xr.Dataset) -> list[str]:
    """Those that the scenario holds for, unless they are all."""
    return places["area"].values[variant.areas].tolist() if len(variant.areas) < places.sizes["area"] else []


def _in_view(picked: AreaSelection, own: list[str]) -> list[AreaSelection]:
    """Beside the whole stand the scenario's own areas, whose change it may hide."""
    return [picked] if picked.areas or not own else [picked, AreaSelection(picked.result, own)]


def _sentences(picked: AreaSelection) -> list[str]:
    return [sentence(each) for each in _in_view(picked, picked.result.attrs["scenario_areas"])]


def _finding(place: str, year: int, own: float, usual: float) -> str:
    gap, has = own - usual, f"{place} has {count(own)} people in {year}"
    if abs(gap) < max(0.5, 5e-5 * usual):
        return f"{has}, about as many as in the principal forecast"
    share = f" ({number(100 * abs(gap) / usual, 2)}%)" if usual >= 1 else ""
    return f"{has}, {count(abs(gap))}{share} {'more' if gap > 0 else 'fewer'} than in the principal forecast"


def _card(result: xr.Dataset) -> Any:
    lines = cards.bullet_list(result.attrs["scenario_assumptions"])
    return cards.card("The variant", *map(html.P, _sentences(selection_in(result))), lines, wide=True)


def _json(result: xr.Dataset) -> dict[str, Any]:
    words = {"assumptions": result.attrs["scenario_assumptions"], "areas": result.attrs["scenario_areas"]}
    return position(AreaSelection(result)) | words


def _courses(result: xr.Dataset) -> pd.DataFrame:
    table = {"year": result["step"].values}
    for name, title in ASSUMPTIONS.items():
        column = title.lower().replace(" ", "_")
        table[column] = result["assumed"].sel(assumption=name).values
        table[f"principal_{column}"] = result["principal_assumed"].sel(assumption=name).values
    return pd.DataFrame(table).round(3)


def beside_principal(result: xr.Dataset) -> go.Figure:
    selection = selection_in(result)
    usual = result["principal_people"].values[:, selection.rows].sum(axis=1)
    line = Line("Principal, expected", result["year"].values, usual, VERMILION)
    people, end = selection.people(), int(result["year"][-1])
    own = count(float(selection.people(ALL_AGES, "benchmark_")[-1]))  # the median has a sampling error
    title = f"{place_name(selection)} in {end}: {own} expected, against {count(usual[-1])} in the principal forecast"
    return fan_figure(described(selection), people, "the variant and the principal", "People", [line], finding=title)


_varied = partial(Output, tab=TAB, when=is_variant, section="Assumptions")
VARIANT_OUTPUTS = (
    _varied("variant", card=_card, json=_json),
    _varied("variant_and_principal", figure=beside_principal, wide=True),
    Output("variant_assumptions", table=_courses, when=is_variant),
)
