import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from engine.answers import Query, answer, paired_difference, peaks
from engine.errors import InputError
from engine.summaries import QUANTILES, divergence, quantiles


def flat(ages=range(101)):
    """Ten people of every age to 99, and twice as many ten years on."""
    counts = 10.0 * np.diff(ages, append=100) * np.array([1, 2])[None, :, None]
    return xr.Dataset(
        {
            "people_by_age": (("run", "year", "age"), counts),
            "population": (("run", "year"), counts.sum(axis=2)),
            "births": (("run", "step"), [[500.0]]),
        },
        {"year": [2020, 2030], "step": [2020], "age": list(ages)},
    )


@pytest.mark.parametrize(
    ("question", "value"),
    [
        (Query("pre-school"), 100),
        (Query("80-plus"), 400),
        (Query("ages", 18, 18), 20),
        (Query("service", 80, None, per_hundred=15), 60),
        (Query("dependency"), 100),
        (Query("young-dependency", work_from=20, work_until=70), 40),
        (Query("old-dependency"), 70),
        (Query("median-age"), 50),
        (Query("growth"), 10 * np.log(2)),
        (Query("births"), 50),
    ],
)
def test_known_answers(question, value):
    assert answer(flat(), question).per_run.sel(year=2030).item() == pytest.approx(value)


@pytest.mark.parametrize(
    ("ages", "question", "message"),
    [
        (range(101), Query("ages", 20, 10), "younger first"),
        (range(101), Query("ages", 90, 104), "100 and over"),
        (range(101), Query("dependency", work_from=70), "cut-off"),
        ([0, 6, 16, 65], Query("ages", 6, 12), "begin at 0, 6, 16, 65"),
    ],
)
def test_impossible_questions_say_why(ages, question, message):
    with pytest.raises(InputError, match=message):
        answer(flat(ages), question)


def test_each_run_has_its_own_peak():
    years, sizes = peaks(xr.DataArray([[1, 5, 2], [1, 2, 3]], {"year": [2020, 2025, 2030]}, ("run", "year")))
    assert (years.tolist(), sizes.tolist()) == ([2025, 2030], [5, 3])


def test_differences_pair_runs_or_set_one_against_all():
    assert paired_difference(np.array([11, 22, 33]), np.array([10, 20])).tolist() == [1, 2]
    assert paired_difference(np.array([11, 22]), np.array([10])).tolist() == [1, 12]


def test_divergence_does_not_let_errors_cancel():
    assert divergence([110, 290], [100, 300]) == pytest.approx(5)


@given(arrays(float, st.tuples(st.integers(1, 30), st.just(2)), elements=st.floats(-1e9, 1e9)))
def test_quantiles_are_numpys(runs):
    assert quantiles(runs) == pytest.approx(np.quantile(runs, QUANTILES, axis=0), abs=1e-5)
