"""The designs against the papers and against a separate expected-value model."""

import numpy as np
import pytest

from benchmarks.rounding import AS_IN_THEIR_MODEL, errors
from data.wpp import countries
from engine.country import checks
from models.designs.published_errors import BACON, PUGA_GONZALEZ, PUGA_GONZALEZ_AGENTS
from tests.countries import divergence_of, run_country

pytestmark = pytest.mark.usefixtures("shared_data")


@pytest.mark.parametrize(
    ("design", "step", "norway", "usa", "india"),
    [
        ("intuitive", 5, (2.64, 0.74, 1.46), (3.73, 1.84, 2.73), (9.31, 7.06, 8.92)),
        ("intuitive", 1, (2.03, 3.32, 2.94), (1.55, 2.48, 2.79), (19.23, 20.47, 20.39)),
        ("split-fertility", 1, (0.29, 0.05, 0.14), (0.27, 0.09, 0.16), (0.36, 0.35, 0.21)),
    ],
)
def test_expected_draws_give_the_reference(design, step, norway, usa, india):
    for country, reference in (("NOR", norway), ("USA", usa), ("IND", india)):
        assert divergence_of(country, 2019, design, step) == pytest.approx(reference, abs=0.1)


@pytest.mark.parametrize(("country", "design"), [(country, design) for country, design, step in BACON if step == 5])
def test_nearest_draws_give_bacons_table_4(country, design):
    result = run_country(country, revision=2019, design=design, step=5, draws="nearest", agents=100_000)
    assert result["divergence"].values == pytest.approx(np.array(BACON[country, design, 5]), abs=0.2)


@pytest.mark.parametrize(("revision", "count"), [(2019, 201), (2024, 236)])
@pytest.mark.parametrize(
    ("design", "step", "draws", "within"),
    [
        ("split-fertility", 5, "expected", 0.01),
        ("converted-rates", 1, "sorting", 0.2),
    ],
)
def test_exact_designs_hold_in_every_country(revision, count, design, step, draws, within):
    worst = {place.name: divergence_of(place.key, revision, design, step, draws).max() for place in countries(revision)}
    assert len(worst) == count
    assert {name: error for name, error in worst.items() if not error < within} == {}


@pytest.mark.parametrize("country", ["NOR", "USA", "IND"])
def test_rounding_births_by_single_age_gives_bacons_table_5(country):
    published = BACON[country, "split-fertility", 1][0]
    assert errors(country, AS_IN_THEIR_MODEL, "nearest") == pytest.approx(published, abs=0.21)


def test_annual_split_fertility_fails_where_emigration_is_heavy():
    assert divergence_of("Samoa", 2019, "split-fertility", 1) == pytest.approx((4.6, 3.7, 5.2), abs=0.1)


def test_split_migration_does_as_well_as_in_its_paper():
    result = run_country("NOR", revision=2019, design="split-migration", agents=PUGA_GONZALEZ_AGENTS, runs=1000)
    assert (result["per_run_error"].values[1:] < np.array(PUGA_GONZALEZ) + 0.3).all()
    assert (result["divergence"] < 1).all()
    totals = checks.position_among_runs(result["simulated"].values, result["un"].values)
    ages = checks.position_among_runs(
        *(checks.mean_age(result[name].values)[..., 1:, :] for name in ("pyramid", "un_pyramid"))
    )
    # In the paper's Table 2, 20-80% of the runs are above the UN in every cell, and 25-75% in 172 of 180.
    above = np.concatenate([totals["share_above"].ravel(), ages["share_above"].ravel()])
    assert ((above >= 0.2) & (above <= 0.8)).all()
    assert totals["inside_quartiles"].sum() + ages["inside_quartiles"].sum() >= 172


def test_the_very_old_do_not_sag_between_the_uns_years():
    result = run_country("NOR", start=2025, draws="expected")
    aged = result["people_by_age"][0, :, 80:].sum("age").values
    assert np.abs(aged[1:-1] * 2 / (aged[:-2] + aged[2:]) - 1).max() < 0.01
