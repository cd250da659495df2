"""Migration by age."""

import numpy as np
import pytest
from pytest import approx

from engine.areas.exchange import mobility
from engine.forecast.ages import in_bands
from engine.forecast.history import Events
from engine.forecast.levels import Levels
from engine.forecast.migration import estimate_migration, net_rates_of_whole, shrunk_rates
from engine.forecast.parameters import DEFAULTS
from engine.forecast.predictors import cohort_shares
from tests.engine.forecast.on_paper import AGES, evenly, observed, predictors, prepared

SAME_MORTALITY = Levels(np.ones(1), np.ones((1, 2)))


@pytest.mark.parametrize(("gap", "before", "after"), [(1, 0.10, 0.40), (5, 0.14, 0.36)])
def test_a_cohorts_share_moves_in_a_line_between_two_dates(gap, before, after):
    """Over five years the mean year begins 2/5 of the way, and ends 3/5 of the way."""
    shares = np.array([[0.1, 0.3], [0.2, 0.4]])  # by date, of the ages 0 and 1
    assert [each[0, 1] for each in cohort_shares(shares, np.array([gap]))] == approx([before, after])


def test_the_wholes_net_rate_is_what_deaths_leave_unexplained():
    people = evenly([[1e9], [1e9 * 0.98**5 * 1.01**5]])  # 2% die each year, and migration adds 1%
    rates = net_rates_of_whole(prepared(observed([2015, 2020], people), risk=0.02), 1.0, DEFAULTS)
    assert rates[:, 30:70] == approx(0.01, abs=1e-4)


def test_an_areas_own_rates_count_half_at_twenty_thousand_person_years():
    exposure, net = np.full((1, 2, 101), 20_000 / 202), np.full((1, 2, 101), 0.02 * 20_000 / 202)
    net, p = net + (-1) ** AGES, DEFAULTS.replace(exposure_offset=0, prior_person_years=20_000)  # no spike
    assert shrunk_rates(net, exposure, 0, predictors([2020], [20_000]), p)[0, :, 50] == approx(0.01, abs=1e-5)


def test_a_spike_far_above_the_noise_is_kept_whole():
    exposure, net = np.full((1, 2, 101), 99.5), np.where(AGES == 19, 50.0, 0.0) * np.ones((1, 2, 1))
    assert shrunk_rates(net, exposure, 0, predictors([2020], [20_000]), DEFAULTS)[0, :, 19] == approx(0.5)


def test_turnover_falls_with_size():
    counts = prepared(observed([2020], evenly([[25_000, 32 * 25_000]])))
    leaving = estimate_migration(counts, SAME_MORTALITY, np.zeros(2), DEFAULTS.replace(turnover=0.03)).leaving
    assert leaving[:, 0, 0, 40] / mobility(101)[40] == approx([0.03, 0.015], rel=1e-3)  # 32^0.2 = 2


def test_gross_flows_lie_on_either_side_of_the_turnover():
    """Among newborns, with T = 0.03 and a net rate of ±0.08: √(0.03² + 0.04²) ∓ 0.04."""
    counts, p = prepared(observed([2020], evenly([[25_000] * 2]))), DEFAULTS.replace(turnover=0.03 / mobility(101)[0])
    exchange = estimate_migration(counts, SAME_MORTALITY, np.array([0.08, -0.08]), p)
    assert exchange.leaving[:, 0, 0, 0] == approx([0.01, 0.09])
    assert exchange.arriving[0, 0, 0, 0] / exchange.arriving[1, 0, 0, 0] == approx(0.09 / 0.01)


def net_rates(history):
    counts = prepared(history)
    exchange = estimate_migration(counts, SAME_MORTALITY, np.zeros(2), DEFAULTS)
    people = counts.people[-1]
    return exchange.arriving[:, 0] * people.sum(axis=(1, 2), keepdims=True) / people - exchange.leaving[:, 0]


@pytest.mark.parametrize("tops", [(65, 65), (75, 75), (85, 85), (90, 90), (65, 85), (85, 70)])
def test_the_seam_of_an_open_band_is_not_learnt_as_migration(tops):
    """The first area's share falls by 4% with each age from 60, so it loses about that. A flat band lost 15-50%."""
    share = 0.3 * np.exp(-0.04 * np.maximum(AGES - 60, 0))
    people = 1e4 * np.stack([share, 1 - share])[:, None] * np.ones((2, 2, 2, 1))
    ages, coarser = np.arange(0, max(tops) + 1, 5), dict(zip([2015, 2020], tops, strict=True))
    coarser = {year: ages[ages <= top] for year, top in coarser.items()}
    rates = net_rates(observed([2015, 2020], in_bands(people, ages), ages, coarser=coarser))[0, 0, 62:88]
    assert rates.min() > -0.07 and rates.max() < 0


def test_recorded_gross_flows_set_the_turnover():
    moves = Events(np.arange(2010, 2020), np.tile([2500.0, np.nan], (10, 1)))
    counts = prepared(observed([2020], evenly([[25_000] * 2]), arrivals=moves, departures=moves))
    leaving = estimate_migration(counts, SAME_MORTALITY, np.zeros(2), DEFAULTS).leaving.mean(axis=(1, 2, 3))
    assert leaving == approx([0.1, DEFAULTS.turnover * mobility(101).mean()], rel=0.05)


def test_net_migration_recorded_by_age_shows_what_one_date_cannot():
    by_age = np.zeros((5, 2, 1, 3))
    by_age[:, 0, 0, 1] = 10_000  # a year, among the 200,000 aged 20 to 29
    moves = Events(np.arange(2015, 2020), by_age.sum(axis=(2, 3)), np.array([0, 20, 30]), by_age)
    rates = net_rates(observed([2020], evenly([[2_020_000] * 2]), migration=moves))
    assert rates[:, 0, [10, 25, 40]] == approx(np.array([[0, 0.05, 0], [0, 0, 0]]), abs=0.002)


@pytest.mark.parametrize(("recorded", "growth"), [(100, 0.01), (0, 0.01), (None, 0.03)])
def test_a_step_that_the_records_do_not_explain_is_a_correction(recorded, growth):
    """Growth of 100 a year, and once of 300: too small a step to be a break. Records may lack a steady flow."""
    years = np.arange(2010, 2021)
    sizes = np.column_stack([9_500 + 100 * (years - 2010) + 200 * (years > 2015), np.full(11, 1e6)])
    events = {
        name: Events(years[:-1], np.tile([number, 0.0], (10, 1)))
        for name, number in (("births", 120), ("deaths", 120), ("migration", recorded))
        if number is not None
    }
    assert prepared(observed(years, evenly(sizes), **events)).breaks.growth[5, 0] == approx(growth, abs=5e-4)


def test_a_lone_campus_keeps_its_steps_between_counts_five_years_apart():
    people = 100.0 * (1 + 5 * np.isin(AGES, [19, 20, 21, 22])) * np.ones((2, 1, 2, 1))
    rates = net_rates_of_whole(prepared(observed([2015, 2020], people)), 1.0, DEFAULTS)
    assert np.cumprod(1 + rates[0, 17:25]) == approx([1, 1, 6, 6, 6, 6, 1, 1], rel=0.1)


def test_cohorts_that_bands_hide_are_not_learnt_as_a_nations_migration():
    """Nobody moves or dies, but the cohorts differ by 10% at random."""
    cohorts, bands = 1e6 * np.random.default_rng(0).lognormal(0, 0.1, 104), np.arange(0, 86, 5)
    people = np.stack([cohorts[3 - year :][:101] for year in range(3)])[:, None, None] * np.ones((2, 1))
    rates = net_rates_of_whole(prepared(observed([2018, 2019, 2020], in_bands(people, bands), bands)), 1.0, DEFAULTS)
    assert np.abs(rates[:, 5:80]).max() < 0.01
