import numpy as np
import pytest

from engine.forecast.linking import chain_linked

# Five areas of two ages, which grow by 1% a year over four dates.
PEOPLE = 1.01 ** np.arange(4)[:, None, None] * np.outer([900, 500, 400, 300, 100], [3, 1])


def test_an_area_that_enters_the_table_is_carried_back():
    counted = PEOPLE.copy()
    counted[:2, 3] = 0
    assert chain_linked(counted.sum(axis=1), counted) == pytest.approx(PEOPLE.sum(axis=1))


def test_an_area_that_leaves_the_table_is_taken_out_of_the_past():
    counted = PEOPLE.copy()
    counted[2:, 4] = 0
    assert chain_linked(counted.sum(axis=1), counted[:, :4]) == pytest.approx(PEOPLE[:, :4].sum(axis=1))


def test_a_split_leaves_the_whole_as_counted():
    counted = PEOPLE.copy()
    counted[:2, 2] += counted[:2, 3]
    counted[:2, 3] = 0
    assert (chain_linked(counted.sum(axis=1), counted) == counted.sum(axis=1)).all()
