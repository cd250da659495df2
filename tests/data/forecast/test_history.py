from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from data.forecast.changes import Change, followed
from data.forecast.history import history_of
from data.forecast.study import Specification, forecast_of
from engine.errors import InputError
from engine.forecast.history import Events, ObservedCounts
from tests.histories import expected_cells, place_of, with_history


def totals_history(**totals):
    people = np.array(list(totals.values()), dtype=float).T[..., None, None]
    return ObservedCounts(tuple(totals), 2000 + 5 * np.arange(len(people)), np.array([0]), people)


def by_area(history):
    return {
        area: totals
        for area, totals in zip(history.areas, history.totals.T.round(6).tolist(), strict=True)
        if any(totals)
    }


def test_merged_areas_are_followed_with_their_births():
    history = totals_history(a=[10, 12, 0], b=[20, 20, 0], c=[0, 0, 35])
    history = replace(history, births=Events(np.array([2004, 2010]), np.array([[1, 2, np.nan], [np.nan, np.nan, 4]])))
    merged = followed(history, [Change("a", "c"), Change("b", "c")])
    assert by_area(merged) == {"c": [30, 32, 35]}
    assert merged.births.counts[:, 2].tolist() == [3, 4]


@pytest.mark.parametrize(
    "changes",
    [[Change("a", "b")], [Change("a", "a"), Change("a", "b")], [Change("a", "b", 2008, 0.25)]],
)
def test_a_part_that_splits_off_takes_its_share_of_the_past(changes):
    split = followed(totals_history(a=[80, 100, 90], b=[0, 0, 30]), changes)
    assert by_area(split) == {"a": [60, 75, 90], "b": [20, 25, 30]}


def test_a_chain_of_changes_and_impossible_shares():
    history = totals_history(a=[10, 0, 0], b=[0, 11, 0], c=[0, 0, 12])
    assert by_area(followed(history, [Change("b", "c"), Change("a", "b")])) == {"c": [10, 11, 12]}
    with pytest.raises(InputError, match=r'"a" sum to 1\.2'):
        followed(history, [Change("a", "b", None, 0.6), Change("a", "c", None, 0.6)])


def test_areas_that_come_or_go_are_named_and_bend_no_trend():
    place = place_of()
    people = place.history.people.copy()
    people[:3, 0] = people[-1, 1] = 0
    forecast = forecast_of(Specification(with_history(place, people=people), end=2030))
    gone, new = forecast.study.warnings
    assert '"plain 1"' in gone
    assert '"plain 0"' in new
    usual = expected_cells(forecast_of(Specification(place, end=2030)))[-1, 0].sum()
    assert expected_cells(forecast)[-1].sum(axis=(1, 2)) == pytest.approx([usual] * 5, rel=0.005)


def test_dates_with_other_bands_and_no_sexes_share_one_history():
    early = [("a", 2010, "both", age, 999 if age == 80 else age + 9, 200) for age in range(0, 81, 10)]
    late = [
        ("a", 2020, sex, age, 999 if age == 90 else age, count)
        for sex, count in (("female", 15), ("male", 5))
        for age in range(91)
    ]
    table = pd.DataFrame(
        [*early, *late, ("a", 1990, "both", 0, 999, 7)], columns=["area", "year", "sex", "age", "age_to", "count"]
    )
    history, notes = history_of(table, ["a"])
    assert (history.ages.tolist(), history.ages_in(2010).tolist()) == (list(range(91)), list(range(0, 81, 10)))
    assert history.totals.ravel() == pytest.approx([1800, 1820])
    assert (history.has_sexes(2010), history.has_sexes(2020)) == (False, True)
    assert "1990" in notes[0]
    cells = expected_cells(forecast_of(Specification(replace(place_of(), history=history, names=("a",)), end=2030)))
    assert cells[-1, 0, 0, 30:60].sum() / cells[-1, 0, 1, 30:60].sum() == pytest.approx(3, rel=0.1)
