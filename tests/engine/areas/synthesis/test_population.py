from itertools import product
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.areas.synthesis import repair
from engine.areas.synthesis.agreement import disagreements, reconcile
from engine.areas.synthesis.counts import CellCounts
from engine.areas.synthesis.fitting import NoPopulation
from engine.areas.synthesis.population import Synthesis

AXES = "abcde"
TREES = [("ab", "bc"), ("abc", "abd"), ("ab", "cd"), ("ab", "cd", "bc", "de"), ("abc", "ab", "bc", "ac", "cde")]
CYCLES = [("ab", "bc", "ac"), ("abd", "bcd", "acd", "de"), ("ab", "bc", "cd", "ad")]


def counts(axes, values):
    values = np.asarray(values, dtype=float)
    return CellCounts(
        axes, dict(zip(axes, np.indices(values.shape).reshape(len(axes), -1), strict=True)), values.ravel()
    )


def dense(table, axes, shape):
    cells = np.zeros(shape)
    np.add.at(cells, tuple(table.codes[axis] for axis in axes), table.values)
    return cells


def margin(cells, axes):
    return np.einsum(f"{AXES[: cells.ndim]}->{axes}", cells)


@st.composite
def populations(draw):
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = random.integers(1, 5, len(AXES))
    cells = random.poisson(random.gamma(0.3, draw(st.sampled_from([0.3, 5, 1e3, 1e8])), shape))
    cells.flat[0] += 1
    return cells


def assert_meets(people, tables):
    assert (people.values > 0).all() and np.array_equal(people.values, np.rint(people.values))
    for axes, wanted in tables.items():
        assert np.array_equal(dense(people, axes, wanted.shape), wanted)


@settings(max_examples=200)
@given(populations(), st.sampled_from(TREES), st.booleans())
def test_tables_without_a_cycle_are_met_exactly(truth, layout, shuffled):
    tables = {axes: margin(truth, axes) for axes in layout}
    synthesis = Synthesis([counts(*table) for table in tables.items()])
    assert synthesis.fit is None
    assert_meets(synthesis.draw(shuffled=shuffled and truth.sum() < 1e6), tables)


@settings(max_examples=60)
@given(populations(), st.sampled_from(CYCLES + TREES), st.booleans())
def test_a_solution_is_found_for_cycles_and_samples_that_have_one(truth, layout, sampled):
    tables = {axes: margin(truth, axes) for axes in layout}
    sample = [counts(AXES, np.minimum(truth, 3))] if sampled else []
    people = Synthesis([counts(*table) for table in tables.items()], sample).draw()
    assert_meets(people, tables)
    assert not sampled or not dense(people, AXES, truth.shape)[truth == 0].any()


@settings(max_examples=60)
@given(st.lists(st.integers(0, 3), min_size=3, max_size=3))
def test_a_cycle_is_refused_exactly_when_no_population_exists(diagonals):
    tables = {axes: np.array([[n, 3 - n], [3 - n, n]]) for axes, n in zip(CYCLES[0], diagonals, strict=True)}
    # One cell settles all the others.
    ab, bc, ac = (tables[axes] for axes in CYCLES[0])
    exists = False
    for first in product(range(4), repeat=4):
        cells = np.stack([np.reshape(first, (2, 2)), ab - np.reshape(first, (2, 2))], axis=-1)
        exists |= cells.min() >= 0 and (margin(cells, "bc") == bc).all() and (margin(cells, "ac") == ac).all()
    try:
        assert_meets(Synthesis([counts(*table) for table in tables.items()]).draw(), tables)
        assert exists
    except NoPopulation as error:
        assert error.proven and not exists


@given(populations(), st.sampled_from(CYCLES))
def test_the_integer_programme_finishes_what_the_search_leaves(truth, layout):
    tables = {axes: margin(truth, axes) for axes in layout}
    with mock.patch.object(repair, "by_search", lambda people, *_: people.copy()):
        assert_meets(Synthesis([counts(*table) for table in tables.items()]).draw(), tables)


def test_tables_that_disagree_never_yield_a_near_miss():
    with pytest.raises(NoPopulation):
        Synthesis([counts("a", [3, 4]), counts("b", [5, 3])]).draw()


ROWS, COLUMNS = np.array([1, 2, 17, 180]), np.array([3, 37, 60, 100])
INDEPENDENT = np.outer(ROWS, COLUMNS) / 200


def many_draws(synthesis, axes, shape, runs, **options):
    return np.array([dense(synthesis.draw(5, run, **options), axes, shape) for run in range(runs)])


def test_rounding_stays_within_one_person_and_is_unbiased_even_for_a_group_of_one():
    draws = many_draws(Synthesis([counts("a", ROWS), counts("b", COLUMNS)]), "ab", (4, 4), 3000)
    assert np.abs(draws - INDEPENDENT).max() < 1
    fraction = INDEPENDENT % 1
    assert (np.abs(draws.mean(axis=0) - INDEPENDENT) <= 4 * np.sqrt(fraction * (1 - fraction) / 3000)).all()


def test_shuffling_has_the_hypergeometric_mean_and_variance():
    draws = many_draws(Synthesis([counts("a", ROWS), counts("b", COLUMNS)]), "ab", (4, 4), 3000, shuffled=True)
    variance = INDEPENDENT * np.outer(200 - ROWS, 200 - COLUMNS) / (200 * 199)
    assert (np.abs(draws.mean(axis=0) - INDEPENDENT) < 4 * np.sqrt(variance / 3000)).all()
    assert draws.var(axis=0)[1:, 1:] == pytest.approx(variance[1:, 1:], rel=0.12)


def test_small_cells_get_their_share_in_a_cycle():
    truth = np.random.default_rng(1).poisson(np.einsum("a,b,c->abc", *[[0.6, 1, 2, 4]] * 3) / 2)
    synthesis = Synthesis([counts(axes, margin(truth, axes)) for axes in CYCLES[0]])
    expected = dense(synthesis.expected(), "abc", truth.shape)
    small = expected < 0.5
    mean = many_draws(synthesis, "abc", truth.shape, 500).mean(axis=0)
    assert mean[small].sum() == pytest.approx(expected[small].sum(), rel=0.1)


def test_a_sample_lends_its_odds_ratio():
    synthesis = Synthesis([counts("a", [500, 500]), counts("b", [500, 500])], [counts("ab", [[8, 2], [1, 4]])])
    assert dense(synthesis.draw(), "ab", (2, 2)).tolist() == [[400, 100], [100, 400]]


def test_a_draw_depends_on_its_seed_and_run_alone():
    def draw(seed, run):
        return dense(Synthesis([counts("a", ROWS), counts("b", COLUMNS)]).draw(seed, run), "ab", (4, 4)).tolist()

    assert draw(1, 2) == draw(1, 2) != draw(2, 1)


@settings(max_examples=60)
@given(populations(), st.sampled_from(TREES), st.integers(0, 1))
def test_reconciled_tables_agree_and_the_trusted_one_is_untouched(truth, layout, trusted):
    random = np.random.default_rng(0)
    exact = [margin(truth, axes) for axes in layout]
    noisy = [
        counts(axes, cells + random.integers(0, 2, cells.shape)) for axes, cells in zip(layout, exact, strict=True)
    ]
    settled = reconcile(noisy, trusted)
    assert settled[trusted] is noisy[trusted] and not disagreements(settled)
    assert Synthesis(settled).draw().values.sum() == noisy[trusted].values.sum()


def test_reconciling_one_person_moves_one_person():
    first, second = counts("ab", [[5, 6], [7, 0]]), counts("ac", [[9, 1], [3, 4]])
    (found,) = disagreements([first, second])
    assert (found.first.values.tolist(), found.second.values.tolist(), found.is_small) == ([11], [10], True)
    assert np.abs(dense(reconcile([first, second], 0)[1], "ac", (2, 2)).ravel() - second.values).sum() == 1
