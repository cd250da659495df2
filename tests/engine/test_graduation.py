import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.graduation import split_bands


@given(st.lists(st.tuples(st.integers(0, 10**6), st.integers(1, 15)), min_size=1), st.booleans(), st.booleans())
def test_totals_are_kept_and_no_age_is_negative(bands, whole, open_top):
    counts, widths = np.array(bands).T
    ages = split_bands(counts, widths, whole, open_top)
    assert ages.min() >= 0
    assert np.add.reduceat(ages, np.cumsum(widths) - widths) == pytest.approx(counts, abs=0 if whole else 1e-6)
    assert not whole or np.array_equal(ages, np.rint(ages))


def test_a_hollow_between_two_large_groups_stays_positive():
    ages = split_bands([9000, 200, 8000], [5, 5, 5])
    assert ages.min() >= 0
    assert ages.reshape(3, 5).sum(axis=1) == pytest.approx([9000, 200, 8000])


def test_a_smooth_population_is_recovered_for_every_area_at_once():
    truth = np.outer([1, 30], 1000 + 400 * np.sin(np.arange(100) / 9))
    ages = split_bands(truth.reshape(2, 20, 5).sum(axis=-1), [5] * 20)
    assert ages[:, 8:-8] == pytest.approx(truth[:, 8:-8], rel=0.005)


def test_an_open_group_tapers_or_stays_whole():
    spread = split_bands([5000, 4000, 3500], [5, 5, 16], open_top=True)[10:]
    assert (np.diff(spread) < 0).all() and spread[-1] < 0.05 * spread[0]
    assert split_bands([50, 50, 900], [5, 5, 1], open_top=True) == pytest.approx([10] * 10 + [900])
