import numpy as np
import pytest

from benchmarks.forecast_bands import compare_with_un
from data.wpp import countries, load_country
from engine.country.forecast import BAND_SCORES, MEDIAN, correlated_scores, departure, draw_paths, migration_paths
from engine.country.migration import migrant_profile
from engine.country.migration_rates import fit_rates, midyear_intervals


def test_a_score_reads_its_bound_off_a_skewed_band():
    band = np.array([1.0, 1.5, 2.0, 3.0, 5.0])
    assert departure(band, BAND_SCORES) + 2 == pytest.approx(band)
    assert departure(band, np.array([3.0]))[0] > 3


def test_scores_are_standard_and_correlated_by_the_ratio_of_widths():
    scores = correlated_scores(np.array([0.0, 1.0, 2.0, 2.0]), 0.9, 1, np.arange(20_000), 0)
    assert scores.std(axis=0) == pytest.approx(1, abs=0.02)
    assert np.diag(np.corrcoef(scores.T), 1) == pytest.approx([0, 0.45, 0.9], abs=0.02)


def test_drawn_paths_fill_the_bands_and_leave_the_past_alone():
    bands = load_country("example-young").bands
    paths = draw_paths(bands, 1, range(5_000))
    drawn = paths.fertility_factor[:, -1] * bands.fertility[-1, MEDIAN]
    assert np.quantile(drawn, [0.025, 0.1, 0.5, 0.9, 0.975]) == pytest.approx(bands.fertility[-1], rel=0.03)
    assert (paths.fertility_factor[:, :15] == 1).all()
    assert not paths.life_expectancy_change[:, :15].any()
    assert not paths.migration_rate[:, :15].any()


def test_calendar_years_are_halved_at_the_ends_of_an_interval():
    assert midyear_intervals(np.array([10.0, 1, 1, 1, 1, 20])) == pytest.approx([19])


def test_added_migrants_peak_in_their_twenties():
    assert migrant_profile().sum() == pytest.approx(1)
    assert migrant_profile()[0].argmax() == 5


def test_the_population_band_is_as_wide_as_the_uns_in_wpp_2019(shared_data):
    widths, _ = compare_with_un(2019, countries(2019), 1_000)
    close = np.abs(widths - 1) <= 0.2
    assert close.all(axis=1).sum() >= 195


def test_the_population_band_and_its_median_are_the_uns_in_wpp_2024(shared_data):
    widths, medians = compare_with_un(2024, countries(2024), 1_000)
    assert (np.abs(widths - 1) <= 0.2).all(axis=1).sum() >= 215
    assert (np.abs(medians - 1) <= 0.03).all(axis=1).sum() >= 230


@pytest.mark.parametrize("persistence", [0.3, 0.6, 0.9])
def test_the_persistence_of_migration_is_found_again(persistence):
    random, rates = np.random.default_rng(1), np.zeros((4_000, 151))
    for year in range(1, 151):
        rates[:, year] = persistence * rates[:, year - 1] * (year != 74) + random.normal(0, 0.002, 4_000)
    widths = np.ptp(np.quantile(rates, [0.1, 0.9], axis=0), axis=0) * (np.arange(151) >= 74)
    found = [fit_rates(1e6 * past, 1e6 * widths, np.full(151, 1e6)).persistence for past in rates[:20]]
    assert np.mean(found) == pytest.approx(persistence, abs=0.07)


def test_yearly_migrants_fill_their_band_in_any_batch():
    bands = load_country("example-migration").bands
    migrants = migration_paths(bands, 3, range(2_000))
    low, high = np.quantile(migrants, [0.1, 0.9], axis=0)
    assert high - low == pytest.approx(bands.migration[:, 3] - bands.migration[:, 1], rel=0.15, abs=1)
    assert (migration_paths(bands, 3, range(11, 20)) == migrants[11:20]).all()


def test_balanced_paths_are_independent_of_each_other():
    paths = draw_paths(load_country("example-young").bands, 1, range(2_000))
    sums = [paths.fertility_factor.sum(1), paths.life_expectancy_change.sum((1, 2)), paths.migration_rate.sum(1)]
    assert np.corrcoef(sums) == pytest.approx(np.eye(3), abs=0.05)
