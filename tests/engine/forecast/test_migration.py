"""Migration by age."""

import numpy as np
import pytest
from pytest import approx

from engine.areas.exchange import mobility
from engine.forecast.levels import Levels
from engine.forecast.migration import estimate_migration, net_rates_of_whole, shrunk_rates
from engine.forecast.parameters import DEFAULTS
from engine.forecast.predictors import cohort_shares
from tests.engine.forecast.on_paper import AGES, evenly, observed, predictors, prepared

SAME_MORTALITY = Levels(1.0, np.ones(2))


@pytest.mark.parametrize(("gap", "before", "after"), [(1, 0.10, 0.40), (5, 0.14, 0.36)])
def test_a_cohorts_share_moves_in_a_line_between_two_dates(gap, before, after):
    """Over five years the mean year begins 2/5 of the way, and ends 3/5 of the way."""
    shares = np.array([[0.1, 0.3], [0.2, 0.4]])  # by date, of the ages 0 and 1
    assert [each[0, 1] for each in cohort_shares(shares, np.array([gap]))] == approx([before, after])


def test_the_wholes_net_rate_is_what_deaths_leave_unexplained():
    people = evenly([[1e9], [1e9 * 0.98**5 * 1.01**5]])  # 2% die each year, and migration adds 1%
    rates = net_rates_of_whole(prepared(observed([2015, 2020], people), risk=0.02), 1.0, DEFAULTS)
    assert rates[:, 30:70] == approx(0.01, abs=5e-5)


def test_an_areas_own_rates_count_half_at_twenty_thousand_person_years():
    exposure, net = np.full((1, 2, 101), 20_000 / 202), np.full((1, 2, 101), 0.02 * 20_000 / 202)
    net, p = net + (-1) ** AGES, DEFAULTS.replace(exposure_offset=0)  # the same noise at every age, so no spike
    assert shrunk_rates(net, exposure, predictors([2020], [20_000]), p)[0, :, 50] == approx(0.01, abs=1e-5)


def test_a_spike_far_above_the_noise_is_kept_whole():
    exposure, net = np.full((1, 2, 101), 99.5), np.where(AGES == 19, 50.0, 0.0) * np.ones((1, 2, 1))
    assert shrunk_rates(net, exposure, predictors([2020], [20_000]), DEFAULTS)[0, :, 19] == approx(0.5)


def test_turnover_falls_with_size():
    counts = prepared(observed([2020], evenly([[25_000, 32 * 25_000]])))
    leaving = estimate_migration(counts, SAME_MORTALITY, np.zeros(2), DEFAULTS).leaving
    assert leaving[:, 0, 0, 40] / mobility(101)[40] == approx([0.03, 0.015], rel=1e-3)  # 32^0.2 = 2


def test_gross_flows_lie_on_either_side_of_the_turnover():
    """Among newborns, with T = 0.03 and a net rate of ±0.08: √(0.03² + 0.04²) ∓ 0.04."""
    counts, p = prepared(observed([2020], evenly([[25_000] * 2]))), DEFAULTS.replace(turnover=0.03 / mobility(101)[0])
    exchange = estimate_migration(counts, SAME_MORTALITY, np.array([0.08, -0.08]), p.replace(max_turnover=1))
    assert exchange.leaving[:, 0, 0, 0] == approx([0.01, 0.09])
    assert exchange.arriving[0, 0, 0, 0] / exchange.arriving[1, 0, 0, 0] == approx(0.09 / 0.01)
