import io

import pandas as pd
import plotly.graph_objects as go
import pytest

from components import compare
from components.formatting import number, slug, span
from components.report import report_html
from engine.answers import Query
from engine.country.designs import DESIGNS
from models.atlas import charts as atlas
from models.catalogue import parse_settings
from models.country import charts
from models.country.divergence import direction_words, error_figure
from models.designs import charts as designs
from models.designs import run_checks
from models.lives.lexis import lexis_figure
from service.local import run_now
from tests.countries import run_country
from tests.reports import report


@pytest.fixture(scope="module")
def forecast():
    scenario = {"name": "</script><b>x", "fertility": {"kind": "high"}}
    return run_country(start=2015, end=2050, uncertainty="forecast", runs=20, scenario=scenario)


def run(kind, **settings):
    return run_now(parse_settings({"kind": kind, "end": 1980, **settings}))


def table_of(figure):
    return pd.read_csv(io.StringIO(figure.layout.meta["csv"]))


def test_every_figure_is_valid_and_stands_alone(forecast):
    compared = [
        compare.Named("A", forecast),
        compare.Named("B", run_country(start=2020, end=2040, step=5, draws="expected")),
    ]
    all_designs = run("designs", country="example-ageing", runs=5)
    figures = [
        item
        for section in report(forecast, {"quantity": "growth"})
        for item in section.items
        if isinstance(item, go.Figure)
    ]
    figures += [compare.overlaid_fans(compared, Query()), compare.difference_fans(compared, Query("deaths"))]
    figures += [
        designs.drift_figure(all_designs),
        run_checks.shares_figure(all_designs, 4),
        run_checks.mean_age_figure(all_designs, 4),
    ]
    figures += [
        lexis_figure(run("lives", country="example-ageing", agents=500)),
        atlas.atlas_map(run("atlas", examples=True), "births"),
    ]
    assert len(figures) == 18
    for figure in figures:
        meta = go.Figure(figure.to_dict()).layout.meta
        assert meta["title"].startswith("Generated example")
        assert meta["title"][-4:].isdecimal()
        assert meta["subtitle"]
        assert "Source: Generated example from model schedules" in meta["note"]
        assert len(table_of(figure)) > 0


def test_bands_say_what_they_cover_and_which_kind_they_are(forecast):
    assert {"80% forecast band", "95% forecast band"} < {trace.name for trace in charts.population_fan(forecast).data}
    chance = charts.population_fan(run_country(end=1960, runs=5, agents=1000))
    assert "80% chance band" in {trace.name for trace in chance.data}
    assert "sample's noise" in chance.layout.meta["note"]
    single = charts.population_fan(run_country(end=1960, draws="expected"))
    assert not any("band" in trace.name for trace in single.data)


def test_a_fans_numbers_are_the_runs_quantiles(forecast):
    last = table_of(charts.population_fan(forecast)).iloc[-1]
    assert last["80% forecast band lower"] == pytest.approx(forecast["population"][:, -1].quantile(0.1).item())
    assert last["Example's medium variant"] == pytest.approx(forecast["un_pyramid"][-1].sum().item())


def test_the_start_of_projection_is_marked(forecast):
    assert error_figure(forecast).layout.shapes[0]["x0"] == 2025


def test_the_pyramids_axis_holds_every_year_and_its_numbers_are_positive(forecast):
    pyramid = charts.pyramid(forecast)
    drawn = [
        abs(count)
        for frame in pyramid.layout.meta["frames"].values()
        for trace in frame["data"]
        for count in trace["x"]
        if count
    ]
    assert max(drawn) < pyramid.layout.xaxis.range[1] < 1.1 * max(drawn)
    boys = table_of(pyramid).query("year == 2050 and sex == 'male' and age == '5 to 9'")["median"].item()
    assert boys == forecast["pyramid"].sel(pyramid_year=2050, sex="male", age_group=5).median().item()


def test_the_components_add_up_to_the_change(forecast):
    growth = forecast["population"].mean("run").values
    assert 5 * table_of(charts.components_of_change(forecast))["change"].sum() == pytest.approx(growth[-1] - growth[0])


def test_the_diagram_has_each_event_that_the_engine_runs():
    for design, row in zip(DESIGNS.values(), designs.event_orders().props["children"][1:], strict=True):
        assert [item.props["children"] for item in row.props["children"][-1].props["children"]] == [
            event.__doc__ for event in design.events
        ]


def test_a_name_cannot_close_the_reports_script(forecast):
    assert "</script><b>" not in report_html(forecast, report(forecast, {}), "link", {"overlays": "</script><b>"})


def test_words_and_numbers():
    assert [direction_words(*pair) for pair in ((2, 2), (2, -1.5), (2, 0.2), (0, 0))] == [
        "▲ too many",
        "▼ too few",
        "↕ both ways",
        "exact",
    ]
    assert [number(value) for value in (5_643_000, 999_900, 52_345, -0.41234)] == [
        "5.64 million",
        "1.00 million",
        "52,300",
        "−0.412",
    ]
    assert span(5_640_100, 5_642_300) == "within 0.02%"
    assert [span(5_610_000, 6_240_000), span(1_041_000, 1_072_000)] == ["5.6 to 6.2 million", "1.04 to 1.07 million"]
    assert slug("Côte d'Ivoire <b> 80+ 1950–2100") == "cote-d-ivoire-b-80-plus-1950-2100"
