"""What each run draws."""

from dataclasses import replace

import numpy as np
from pytest import approx

from engine.forecast.error_paths import ErrorModel, age_errors
from engine.forecast.parameters import DEFAULTS

T_80 = 1.476


def test_the_errors_of_fertility_and_the_old():
    """In an area of 625, s^0.25 = 2."""
    p = DEFAULTS.replace(fertility_error_floor=0.03, fertility_error_small=0.02, fertility_error_short=1)
    p = p.replace(old_error_floor=0.06, old_error_small=0.04, old_error_short=0.5)
    assert np.ravel(age_errors(np.array([625.0]), 1000, p)) == approx([0.05, 0.1])
    assert np.ravel(age_errors(np.array([625.0]), 0, p)) == approx([0.1, 0.15])


def model(areas=1, regions=1, **changes):
    """A nation with a long history, whose areas and whole have an annual error of 0.002."""
    ones, p = np.ones(areas), DEFAULTS.replace(**changes)
    return ErrorModel(1e7 * ones, 0.002 * ones, np.arange(areas) % regions, 0 * ones, 0.002, 0.0, 1000, p)


def test_the_national_paths_have_the_stated_width_after_ten_years():
    paths = model(offspring_rate=0, fertility_error_whole=0.08, mortality_error_whole=0.05).national(
        10, 1, range(0, 6000, 2)
    )
    logs = np.log([paths.fertility[:, -1], paths.mortality[:, -1], paths.local_people.prod(axis=(1, 2))])
    migration = 10 * np.sqrt(0.002**2 - (0.05 * 0.08 / 10) ** 2)
    assert np.quantile(np.abs(logs), 0.8, axis=1) / T_80 == approx([0.08, 0.05, migration], rel=0.06)


def test_every_second_run_has_the_opposite_error():
    first, second = np.log(model().national(5, 1, range(2)).fertility)
    assert first == approx(-second) and first.all()


def test_the_areas_errors_leave_the_whole_as_it_is():
    growth = model(areas=4).of_areas(10, 1, range(2)).local_people.cumprod(axis=1)
    assert growth.mean(axis=2) == approx(1) and growth.std(axis=2).all()


def test_areas_share_part_of_their_variance_with_their_region():
    """With normal tails, in 400 regions of two areas."""
    paths = model(areas=800, regions=400, tail_df=1e6, region_share=0.5).of_areas(1, 1, range(0, 20, 2))
    pairs = np.log(paths.local_fertility).reshape(10, 2, 400).swapaxes(0, 1).reshape(2, -1)
    assert np.corrcoef(pairs)[0, 1] == approx(0.5, abs=0.04)


def test_the_error_of_a_starting_level_lasts_and_a_years_shock_does_not():
    errors = model(areas=50, fertility_shock=0, mortality_shock=0, national_mortality_shock=0.03)
    starts = np.array([[0.1] * 50 + [0.02], [0.05] * 50 + [0.04]])
    paths = replace(errors, starts=starts).of_levels(2, 1, range(0, 2000, 2))
    logs = np.log([paths.local_fertility[..., 0], paths.local_mortality[..., 0], paths.fertility, paths.mortality])
    assert logs[..., 0].std(axis=1) == approx([0.1, 0.05, 0.02, 0.05], rel=0.07)
    assert np.diff(logs).std(axis=(1, 2)) == approx([0, 0, 0, 0.03 * 2**0.5], abs=0.003)
