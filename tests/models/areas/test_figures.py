import io

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from components.areas import charts, checks
from components.areas.choice import chosen_result, place_name, selection_of
from components.areas.measures import MEASURES, measure_map, width_against_size
from engine.areas.bands import Band
from engine.areas.comparison import convergence, differences_by_area, differences_in_totals
from models.areas.settings import AreaSettings
from service import uploads
from service.local import run_now
from tests.reports import report


def run(**values):
    return run_now(AreaSettings.parse(values))


def numbers(figure):
    return pd.read_csv(io.StringIO(figure.layout.meta["csv"]))


@pytest.fixture(scope="module")
def region():
    return run(input="example-region", runs=200, end=2040)


def test_a_choice_is_named_by_its_regions_and_areas(region):
    def name(*tokens):
        return place_name(selection_of(region, tokens))

    assert name() == name("gone") == "Generated example region"
    assert name("A01", "@Coast", "A08") == "Coast + City"
    assert name("A01", "A02", "A05", "A09") == "4 areas of Generated example region"
    assert chosen_result(region, ["@Coast"])["population"].values[0, 0] == 31_140


@pytest.mark.parametrize("measure", MEASURES)
def test_each_area_has_the_colour_of_its_class(region, measure):
    figure = measure_map(selection_of(region), measure, 2040)
    column = {"growth": "growth", "ageing": "share", "width": "width", "divergence": "difference"}[measure]
    values = numbers(figure).set_index("area")[f"{column}_percent"]
    keys = {trace.marker.color: trace.name for trace in figure.data if trace.name}
    for trace in figure.data[:12]:
        words = keys[trace.fillcolor].replace("−", "-").rstrip("%").split()
        low, high = {"Under": (-np.inf, words[-1]), "Over": (words[-1], np.inf)}.get(words[0], (words[0], words[-1]))
        assert float(low) <= values[trace.meta] < float(high)
    assert len(keys) > 2


def test_width_falls_with_the_root_of_size(region):
    table = numbers(width_against_size(selection_of(region), 2040))
    assert np.polyfit(np.log(table["mean"]), np.log(table["width_percent"]), 1)[0] == pytest.approx(-0.5, abs=0.15)


def test_an_areas_pyramid_holds_its_people_in_every_year(region):
    figure = charts.pyramid(selection_of(region, ["A08"]))
    assert list(figure.layout.meta["frames"]) == ["2025", "2030", "2035", "2040"]
    people = region["area_population"].sel(area="A08", year=[2025, 2030, 2035, 2040]).mean("run").values.ravel()
    assert numbers(figure).groupby("year")["mean"].sum().values == pytest.approx(people, abs=0.3)


def test_difference_tables_see_errors_that_cancel(region):
    same = run(input="example-region", draws="expected", end=2040)
    shifted = same.assign({name: same[name] + 1.0 for name in ("area_births", "area_deaths")})
    totals = differences_in_totals(selection_of(shifted)).groupby("quantity")["difference"].mean()
    assert totals.to_dict() == pytest.approx({"births": 12, "deaths": 12, "net_migration": 0, "population": 0})
    worst = differences_by_area(shifted).groupby("level")["max_percent"].max()
    assert worst["births by area"] > 10 and worst["population by area, sex and age group"] == pytest.approx(0, abs=1e-4)


def test_convergence_ends_at_the_mean_of_all_runs(region):
    last = convergence(region, 2040).iloc[-1]
    row = differences_by_area(region).query("level == 'population by area' and year == 2040").iloc[0]
    assert (last["runs"], last["largest"]) == pytest.approx(
        (200, max(-row["min_percent"], row["max_percent"])), rel=1e-3
    )
    assert checks.convergence_figure(region, 2040, Band(80)) is not None


@pytest.mark.parametrize("draws", ["random", "expected"])
@pytest.mark.parametrize(
    "population",
    [
        "area,group,sex,age,count\na,x,F,0-9,100\nb,y,M,3,1\nempty,x,F,3,0\n",
        "sex,age,count\nF,1,1\n",
    ],
)
@pytest.mark.parametrize("mortality", ["0-9,0.01\n10+,0.5", "0+,1"])
def test_every_figure_is_valid_for_odd_inputs(draws, population, mortality):
    tables = {"population": population, "fertility": "age,rate\n2,0\n", "mortality": f"age,rate\n{mortality}\n"}
    upload = uploads.store({f"{name}.csv": text.encode() for name, text in tables.items()})
    result = run(input=upload, draws=draws, runs=3, start=2020, end=2021)
    for measure, view in zip(MEASURES, ({}, {"areas": "empty"}, {"groups": "y"}, {"areas": "a,b"}), strict=True):
        figures = [
            item
            for section in report(result, view | {"measure": measure})
            for item in section.items
            if isinstance(item, go.Figure)
        ]
        assert len(figures) >= 6
        for figure in figures:
            go.Figure(figure.to_plotly_json())
