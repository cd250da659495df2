"""Large arrays are shared where a copy would say the same."""

import numpy as np

from engine.areas.inputs import Factors
from engine.forecast.history import ObservedCounts


def history():
    people = np.arange(1.0, 25.0).reshape(3, 2, 2, 2)
    return ObservedCounts(("a", "b"), np.array([2000, 2005, 2010]), np.array([0, 50]), people)


def test_the_counts_up_to_a_launch_are_no_copy():
    whole = history()
    known = whole.until(2005)
    assert np.shares_memory(known.people, whole.people)
    assert np.array_equal(known.people, whole.people[:2])


def test_an_area_or_a_date_without_people_is_still_left_out():
    whole = history()
    whole.people[2, 0] = whole.people[0, 1] = 0.0
    known = whole.until(2010)
    assert (known.areas, known.years.tolist()) == (("b",), [2005, 2010])
    assert np.array_equal(known.people, whole.people[1:, 1:])


def test_only_a_factor_of_one_leaves_the_other_as_it_is():
    paths = Factors(fertility=np.full((2, 3), 1.5), local_people=np.full((2, 3, 4), 1.5))
    product = Factors.constant(fertility=2.0) * paths
    assert product.local_people is paths.local_people
    assert np.array_equal(product.fertility, np.full((2, 3), 3.0))
