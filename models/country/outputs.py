"""What a country result shows."""

from functools import partial
from typing import Any

import pandas as pd
import xarray as xr

from components import cards, html
from components.answers import peak_headlines, year_headline
from engine.answers import Query, answer
from models.answers import answer_outputs
from models.country import annual, charts, un_record
from models.country.course_charts import ASSUMPTIONS, assumption_figure
from models.country.divergence import divergence_card, error_figure
from models.country.tables import series_table
from models.outputs import Choice, Output, view_of
from models.report.outputs import report_output
from models.summaries import SHARED_JSON, pyramid_table

_PEOPLE, _FLOWS, _CHECK = "Population", "Births, deaths and migration", "Check of the design"
_UN_BANDS = Choice(
    "un_bands",
    "Show the UN's own 80% and 95% bands",
    "tick",
    offer=lambda result: {"true": "", "": ""} if charts.has_un_bands(result) else {},
)


def _by_quantity(values: xr.DataArray) -> dict[str, float]:
    return dict(zip(values["quantity"].values.tolist(), values.values.tolist(), strict=True))


def _divergence_table(result: xr.Dataset) -> pd.DataFrame:
    errors = result[["divergence", "direction", "per_run_error"]].to_dataframe(["block", "quantity"])
    return errors.add_suffix("_percent").reset_index()


def _periods_table(result: xr.Dataset) -> pd.DataFrame:
    periods = result[["simulated", "reference", "un", "published", "signed_error"]].mean("run")
    names = {"reference": "benchmark", "un": "un_medium", "published": "un_published", "signed_error": "error_percent"}
    return periods.to_dataframe(["quantity", "period"]).rename(columns=names).reset_index()


def _courses_table(result: xr.Dataset) -> pd.DataFrame:
    courses = result[["course", "un_course"]].rename(course="value", un_course="un_medium")
    return courses.to_dataframe(["assumption", "period"]).reset_index()


def _population(result: xr.Dataset) -> Any:
    return charts.population_fan(result, view_of(result).get("un_bands") == "true")


def _forecast_headline(result: xr.Dataset) -> html.Element | None:
    """A check of a design leads with its divergence instead."""
    return None if result.attrs["settings"]["uncertainty"] == "chance" else _headline(result)


def _headline(result: xr.Dataset) -> html.Element:
    population, elderly = (answer(result, Query(quantity)) for quantity in ("population", "65-plus"))
    end = result.attrs["settings"]["end"]
    figures = [year_headline(result, population, year) for year in dict.fromkeys((min(2050, end), end))]
    return cards.key_figures([*figures, peak_headlines(result, population)[0], year_headline(result, elderly, 2050)])


_shown = partial(Output, tab="projection")

OUTPUTS = (
    *SHARED_JSON,
    Output("series", table=series_table, figure=_population),
    _shown("headline", card=_forecast_headline, section=""),
    Output("key_figures", card=_headline, section=_PEOPLE),
    _shown("population", figure=_population, section=_PEOPLE, choices=[_UN_BANDS], wide=True),
    _shown("pyramid", table=pyramid_table, figure=charts.pyramid, section=_PEOPLE, slider=True),
    _shown("divergence", card=divergence_card, section=""),
    Output("divergence", table=_divergence_table, json=lambda result: _by_quantity(result["divergence"][0])),
    Output("per_run_error", json=lambda result: _by_quantity(result["per_run_error"][0])),
    Output(
        "divergence_by_block",
        json=lambda result: {str(row["block"].item()): _by_quantity(row) for row in result["divergence"]},
    ),
    Output("emigrant_shortfall", json=lambda result: float(result["shortfall"].sum("step").mean())),
    Output("five_year_periods", table=_periods_table),
    Output("assumptions", table=_courses_table),
    *answer_outputs(),
    *(_shown(flow, figure=partial(charts.flow_fan, quantity=flow), section=_FLOWS) for flow in ("births", "deaths")),
    _shown("change", figure=charts.components_of_change, section=_FLOWS),
    _shown("sources", figure=charts.sources_of_spread, section=_PEOPLE),
    _shown(
        "un_record", card=un_record.record_card, section="How the UN's earlier projections did", when=un_record.applies
    ),
    *(
        Output(f"assumed_{name}", figure=partial(assumption_figure, name=name), section="The assumptions over time")
        for name in ASSUMPTIONS
    ),
    Output("design_check", card=divergence_card, section=_CHECK),
    _shown("error", figure=error_figure, section=_CHECK),
    _shown(
        "annual_gap",
        table=annual.gap_table,
        json=annual.gaps,
        figure=annual.gap_figure,
        when=annual.is_published,
        section=_CHECK,
    ),
    report_output(),
)
