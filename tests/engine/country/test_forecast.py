import numpy as np
import pytest

from benchmarks.forecast_bands import compare_with_un
from data.wpp import countries, load_country
from engine.country.forecast import (
    BAND_SCORES,
    MEDIAN,
    correlated_scores,
    departure,
    draw_paths,
    midyear_intervals,
    migration_paths,
)
from engine.country.migration import migrant_profile
from engine.country.state import Stream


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
    widths, _ = compare_with_un(2019, countries(2019), 1_000)
    close = np.abs(widths - 1) <= 0.2
    assert close.all(axis=1).sum() >= 195


def test_skewed_migration_bands_leave_the_median_run_on_the_scenario():
    band = np.tile([-150.0, -100, 0, 400, 900], (75, 1))
    added = migration_paths(band, 3, range(4_000)).sum(axis=1)
    assert abs(np.median(added)) < 0.06 * added.std()  # read straight off the band, it lies a whole deviation above
    assert migration_paths(band, 3, range(10, 20)).sum(axis=1) == pytest.approx(added[10:20])


def test_symmetric_migration_bands_are_read_as_they_are():
    band = np.tile(100 * BAND_SCORES, (20, 1))
    scores = correlated_scores(np.ones(20), 0.85, 1, np.arange(5), int(Stream.MIGRATION_PATH))
    assert migration_paths(band, 1, range(5), 0.85) == pytest.approx(100 * scores)
