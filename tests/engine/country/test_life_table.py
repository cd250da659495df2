import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from data.wpp import load_country
from engine.country.benchmark import project
from engine.country.life_table import life_table, rates_for_life_expectancy
from engine.summaries import MALE, divergence


def published(folder, name, sheets):
    """The rows of these workbooks, which hold Norway alone, and then many thousands of empty ones."""
    tables = pd.read_excel(folder / "checks" / f"WPP2019_{name}.xlsx", sheets, header=16, nrows=500).values()
    return [table[table["Country code"] == 578] for table in tables]


def test_survival_ratios_agree_with_the_published_life_tables(shared_data):
    tables = published(shared_data, "MORT_F17_2_ABRIDGED_LIFE_TABLE_MALE", [0, 1, 2])
    ratios = np.concatenate([table["Survival ratio S(x,n)"] for table in tables]).reshape(30, 22)
    ours = life_table(load_country("Norway", 2019).death_rates).survival_ratios[:, MALE]
    gaps = np.abs(ours[:, :21] - ratios[:, :21].astype(float))
    assert gaps[14:].max() < 0.0004  # the projections, at all ages
    # The past tables hold probabilities that do not follow from their own rates, and more so at high ages.
    assert gaps[:, :15].max() < 0.001  # survival into ages up to 74
    assert gaps[:, :17].max() < 0.0015  # and up to 84


@pytest.mark.parametrize(
    ("name", "flow", "within"),
    [("FERT_F01_BIRTHS_BOTH_SEXES", "births", 0.02), ("MORT_F03_1_DEATHS_BOTH_SEXES", "deaths", 0.09)],
)
def test_benchmark_agrees_with_published_births_and_deaths(shared_data, name, flow, within):
    thousands = np.concatenate(
        [table.filter(regex=r"^\d{4}-").iloc[0] for table in published(shared_data, name, [0, 1])]
    )
    ours = getattr(project(load_country("Norway", 2019).assumptions()), flow)[0]
    assert divergence(ours, 1000 * thousands.astype(float)) < within


@pytest.mark.parametrize("revision", [2019, 2024])
def test_benchmark_gives_back_the_uns_population(shared_data, revision):
    country = load_country("Rwanda", revision)
    assert project(country.assumptions()).population[0] == pytest.approx(country.population, abs=1e-3)


def test_residual_migration_is_the_one_that_the_un_gave_the_authors(shared_data):
    women, men = load_country("Norway", 2019).migration[13]
    assert (men.sum(), women.sum()) == pytest.approx((77_000, 63_000), rel=0.01)
    assert (men[4], women[4]) == pytest.approx((14_516, 12_693), rel=0.001)


def test_a_constant_rate_gives_its_reciprocal_as_life_expectancy():
    assert life_table(np.full((2, 22), 0.02)).life_expectancy == pytest.approx([50, 50])


def test_a_death_rate_of_nine_tenths_at_95_leaves_no_negative_survivors():
    rates = load_country("example-young").death_rates[0].copy()
    rates[:, 20] = 0.9
    table = life_table(rates)
    assert (table.survivors >= 0).all()
    assert ((table.survival_ratios >= 0) & (table.survival_ratios <= 1)).all()


@given(arrays(float, (2, 22), elements=st.floats(0, 5)))
def test_any_rates_give_probabilities(rates):
    ratios = life_table(rates).survival_ratios
    assert ((ratios >= 0) & (ratios <= 1)).all()


@given(st.floats(15, 125), st.sampled_from(["example-ageing", "example-young"]))
def test_scaled_rates_reach_a_life_expectancy(target, name):
    rates = rates_for_life_expectancy(load_country(name).death_rates, np.full((30, 2), target))
    assert life_table(rates).life_expectancy == pytest.approx(target, abs=0.001)
