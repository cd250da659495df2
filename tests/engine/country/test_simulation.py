from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data.wpp import load_country
from data.wpp.examples import EXAMPLES
from engine.country.designs import DESIGNS
from engine.country.simulation import simulate
from engine.draws import DRAW_KINDS, Draws
from tests.countries import VARIANTS


@settings(max_examples=120)
@given(
    st.sampled_from(list(EXAMPLES)),
    st.sampled_from(VARIANTS),
    st.sampled_from(DRAW_KINDS),
    st.sampled_from([1, 7, 300, 100_000, 10**10, None]),
    st.integers(0, 26),
    st.floats(0, 0.6),
    st.integers(0, 99),
)
def test_accounts_balance_and_no_count_is_negative(name, variant, kind, agents, first, turmoil, seed):
    calm = load_country(name).assumptions(1950 + 5 * first, 1970 + 5 * first)
    shock = np.random.default_rng(seed).normal(0, turmoil, calm.migration.shape) * calm.population
    runs = simulate(
        replace(calm, migration=calm.migration + shock),
        DESIGNS[variant[0]],
        variant[1],
        Draws(kind, seed, range(2)),
        agents,
    )
    change = runs.births - runs.deaths + runs.net_migration
    assert np.diff(runs.population) == pytest.approx(change, abs=1e-11 * runs.population.max())
    assert all(
        (counts >= 0).all() for counts in (runs.pyramid, runs.people_by_age, runs.births, runs.deaths, runs.shortfall)
    )
    assert runs.pyramid[:, -1].sum(axis=(1, 2)) == pytest.approx(runs.population[:, -1])
    if kind != "expected":
        in_agents = runs.pyramid / runs.people_per_agent
        assert in_agents == pytest.approx(in_agents.round(), abs=1e-4)
        assert in_agents[0, 0].sum().round() == (agents or calm.population.sum())


@pytest.mark.parametrize(("design", "step"), VARIANTS)
@pytest.mark.parametrize("kind", ["random", "sorting"])
def test_a_run_is_the_same_in_any_batch(design, step, kind):
    assumptions = load_country("example-young").assumptions(1990, 2020)
    together, alone = (
        simulate(assumptions, DESIGNS[design], step, Draws(kind, 3, runs), 5_000) for runs in (range(5), range(4, 5))
    )
    assert (together.pyramid[4] == alone.pyramid[0]).all()


def still_country(**changes):
    """300 women aged 60-64, to whom nothing happens."""
    base = load_country("example-ageing").assumptions(2000, 2005)
    population = np.zeros_like(base.population)
    population[0, 12] = 300
    quiet = {"population": population, "death_rates": base.death_rates * 0, "migration": base.migration * 0}
    return replace(base, **(quiet | changes))


@pytest.mark.parametrize(
    ("design", "step"), [("intuitive", 5), ("split-fertility", 5), ("split-fertility", 1), ("converted-rates", 1)]
)
@pytest.mark.parametrize("kind", ["expected", "sorting"])
def test_500_emigrants_from_300_people_leave_a_shortfall_of_200(design, step, kind):
    migration = np.zeros((1, 1, 2, 21))
    migration[0, 0, 0, 13] = -500
    runs = simulate(still_country(migration=migration), DESIGNS[design], step, Draws(kind))
    assert runs.net_migration.sum() == pytest.approx(-300)
    assert runs.shortfall.sum() == pytest.approx(200)


@pytest.mark.parametrize(("design", "step"), VARIANTS)
def test_births_do_not_depend_on_the_step_and_105_to_100_is_51_percent_boys(design, step):
    population = np.zeros((2, 21))
    population[0, 2:10] = 1000
    assumptions = still_country(population=population, fertility=np.full((1, 1, 7), 0.3))
    runs = simulate(assumptions, DESIGNS[design], step, Draws("expected"))
    assert runs.births.sum() == pytest.approx(7 * 1000 * 0.3 * 5)
    assert runs.pyramid[0, 1, 1, 0] / runs.births.sum() == pytest.approx(0.5122, abs=1e-4)


def test_a_five_year_rate_above_one_birth_a_woman_is_not_capped():
    population = np.zeros((2, 21))
    population[0, 5] = 100_000
    assumptions = still_country(population=population, fertility=np.full((1, 1, 7), 0.3))
    assert simulate(assumptions, DESIGNS["intuitive"], 5, Draws("random")).births.sum() == pytest.approx(
        150_000, rel=0.01
    )


@pytest.mark.parametrize(
    ("total", "by_year"),
    [(30, [6] * 5), (29, [6, 6, 5, 6, 6]), (28, [6, 5, 6, 5, 6]), (27, [5, 6, 5, 6, 5]), (26, [5, 5, 6, 5, 5])],
)
def test_split_migration_spreads_whole_migrants_as_its_paper_does_and_holds_their_age(total, by_year):
    migration = np.zeros((1, 1, 2, 21))
    migration[0, 0, 1, 18] = total
    rates = np.zeros((1, 1, 2, 22))
    rates[0, 0, 1] = 0.5
    runs = simulate(
        still_country(migration=migration, death_rates=rates), DESIGNS["split-migration"], 1, Draws("random")
    )
    assert runs.net_migration[0].tolist() == by_year
    assert runs.pyramid[0, 1, 1, 18] == total


def test_seeded_results_are_pinned():
    """A change here changes users' results under the same seed: make it on purpose."""
    assumptions = load_country("example-young").assumptions(2000, 2030)
    ends = {}
    for design, step in VARIANTS:
        runs = simulate(assumptions, DESIGNS[design], step, Draws("random", 1), 10_000)
        ends[design, step] = round(runs.population[0, -1] / runs.people_per_agent)
    assert ends == {
        ("intuitive", 1): 21954,
        ("intuitive", 5): 20128,
        ("split-fertility", 1): 21056,
        ("split-fertility", 5): 21310,
        ("split-migration", 1): 20995,
        ("converted-rates", 1): 21032,
    }
