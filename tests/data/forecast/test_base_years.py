"""The years that migration is taken from."""

import numpy as np
import pytest
from pytest import approx

import cohortia
from data.forecast.backtest import outcomes_of
from data.forecast.study import Specification, forecast_of
from engine.errors import InputError
from engine.forecast.base_years import check_base_years, spans_in
from tests.histories import expected_cells, place_of, with_history

YEARS = np.arange(2012, 2025)
STEADY = place_of(YEARS, ["plain"] * 3, growth=[0.01, 0.0, 0.005])


def shocked():
    """From 2020 to 2022 the first area's young adults go to the second, or abroad, and they don't come back."""
    people = STEADY.history.people.copy()
    for date, year in enumerate(YEARS):
        young = slice(max(year - 2000, 0), year - 1990)
        leaving = people[date, 0, :, young] * np.clip(year - 2019, 0, 3) * 0.06
        people[date, 0, :, young] -= leaving
        people[date, 1, :, young] += leaving / 3
    return with_history(STEADY, people=people)


def forecast(place, base_years):
    return forecast_of(Specification(place, end=2034, base_years=base_years))


def test_years_left_out_move_neither_the_whole_nor_the_areas_nor_the_ages():
    def effects(base_years):
        made = [forecast(place, base_years) for place in (shocked(), STEADY)]
        cells = np.array([expected_cells(one)[[0, -1]] for one in made])
        whole, share = cells.sum(axis=(2, 3, 4)), cells[:, :, 0].sum(axis=(2, 3)) / cells.sum(axis=(2, 3, 4))
        leaving = [one.projection.inputs.exchange.leaving[0, ..., 22:30].mean() for one in made]
        return np.abs(
            [np.diff(np.diff(np.log(values)), axis=0).item() for values in (whole, share)] + [np.ptp(leaving)]
        )

    assert (effects("2012-2019,2022-2024") < effects("2012-2024") / 2.5).all()


def test_the_wholes_migration_is_that_of_the_base_years():
    calm, exodus = (forecast(shocked(), years).estimate.growth[0] for years in ("2016-2019", "2019-2022"))
    growth = np.diff(np.log(shocked().history.totals.sum(axis=1)))
    assert calm - exodus == approx(growth[4:7].mean() - growth[7:10].mean(), abs=3e-4)


def test_a_backtest_takes_only_the_base_years_before_its_launch():
    def said(base_years):
        return outcomes_of(Specification(shocked(), base_years=base_years), 2021, 2023, runs=1)["forecast"].tolist()

    assert said("2012-2016,2022-2024") == said("2012-2016") != said(None) == said("2022-2024")


def test_a_span_is_drawn_in_to_its_counts_and_the_result_says_so():
    notes = " ".join(forecast(place_of(range(2000, 2021, 5)), "2003-2016").study.notes)
    assert "base years 2005-2015" in notes and "within 2003-2016" in notes


@pytest.mark.parametrize("text", ["2012-2019,2022-2024", " 2022 – 2024; 2012 to 2015, 2015-2019,"])
def test_spans_as_people_type_them(text):
    assert spans_in(text) == [(2012, 2019), (2022, 2024)]


@pytest.mark.parametrize(
    ("text", "dates", "message"),
    [
        *((text, YEARS, "such as 2012-2019") for text in ("2015", "2019-2012", "recent", "12-19", ",")),
        ("2012-2018,2019-2021", [2016, 2017, 2018, 2022], "2019-2021 don't hold two counts.*: 2016-2018, 2022"),
        ("2012-2019", [2019], "only those of 2019"),
    ],
)
def test_base_years_that_cannot_be_used(text, dates, message):
    with pytest.raises(InputError, match=message):
        check_base_years(text, np.array(dates))


def test_the_keyword_is_checked_before_a_run_and_named_after_it():
    for call in (cohortia.forecast, cohortia.backtest):
        with pytest.raises(InputError, match="1950-1960 don't hold two counts"):
            call("example-region", base_years="1950-1960")
    with pytest.raises(InputError, match="2015-2020 don't hold two counts"):
        cohortia.forecast("example-region", start=2015, base_years="2015-2020")
    result = cohortia.backtest("example-region", start=2015, end=2020, runs=2, base_years="2005-2015", progress=False)
    assert "--base-years 2005-2015" in result.dataset.attrs["command"]
    assert any("base years" in note for note in result.dataset.attrs["assumptions"])
