import numpy as np
import pytest

from benchmarks.forecast_bands import width_ratios
from data.wpp import countries, load_country
from engine.country.forecast import BAND_SCORES, MEDIAN, correlated_scores, departure, draw_paths, midyear_intervals
from engine.country.migration import migrant_profile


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
    assert not paths.migration_change[:, :15].any()


def test_calendar_years_are_halved_at_the_ends_of_an_interval():
    assert midyear_intervals(np.array([10.0, 1, 1, 1, 1, 20])) == pytest.approx([19])


def test_added_migrants_peak_in_their_twenties():
    assert migrant_profile().sum() == pytest.approx(1)
    assert migrant_profile()[0].argmax() == 5


def test_the_population_band_is_as_wide_as_the_uns_in_wpp_2019(shared_data):
    close = np.abs(width_ratios(2019, countries(2019), 1_000) - 1) <= 0.2
    assert close.all(axis=1).sum() >= 195
