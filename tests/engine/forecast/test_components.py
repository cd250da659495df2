"""Steps 4 and 5: the levels and ages of fertility and mortality."""

from dataclasses import replace

import numpy as np
from pytest import approx

from engine.areas.inputs import Schedule
from engine.forecast.fertility import estimate_fertility
from engine.forecast.history import Events, recency
from engine.forecast.levels import Evidence, Variation, area_levels, kriged
from engine.forecast.mortality import estimate_mortality, expected_deaths
from engine.forecast.parameters import DEFAULTS
from engine.forecast.prepared import prepare
from engine.forecast.records import expected_events
from engine.rates import life_expectancy
from tests.engine.forecast.on_paper import AGES, observed, reference

YEARS = np.arange(2005, 2061)
LAUNCH = 2020 - YEARS[0]


def recorded(seen, years=(2019,)):
    """100 events are expected in each area and year."""
    seen, none = np.array(seen, float), np.zeros(len(years))
    return Evidence(np.array(years, float), seen, np.full(seen.shape, 100.0), none, none)


def place(infants, size=1e5, fertility=0.05, risk=0.0, years=None, nation=None, **events):
    """`size` people of each sex and age, up to 2020. `infants` are by date and area, and mothers are 20 to 39."""
    infants = np.array(infants, float)
    people = np.full((*infants.shape, 2, 101), size)
    people[..., :5] = infants[..., None, None] / 2
    years = np.arange(2021 - len(people), 2021) if years is None else years
    births = np.tile(fertility * ((AGES >= 20) & (AGES < 40)), (len(YEARS), 1, 1, 1, 1))
    rates = Schedule(YEARS, births), Schedule(YEARS, np.full((len(YEARS), 1, 1, 2, 101), risk))
    schedules = replace(reference(len(years), people=size), fertility=rates[0], mortality=rates[1], real=True)
    return prepare(observed(years, people, **events), replace(schedules, **nation or {}), DEFAULTS)


def events(counts, last=2019, **ages):
    return Events(np.arange(last + 1 - len(counts), last + 1), np.array(counts, float), **ages)


def test_a_lasting_level_is_shrunk_as_by_a_gamma_poisson_model():
    """A standard deviation of 0.1 makes the prior worth 100 events."""
    found = kriged(
        recorded([[150, 50]]), Variation(0.1, 0.0, 1.0, 0.0, np.ones(2), np.zeros(2)), YEARS, LAUNCH, DEFAULTS
    )
    assert found.levels[[LAUNCH, -1]].ravel() == approx([1.25, 0.75] * 2)  # (150 + 100) / (100 + 100)
    assert found.error == approx(200**-0.5)


def test_a_passing_level_fades():
    found = kriged(recorded([[150]]), Variation(0.0, 0.1, 10.0, 0.0, np.ones(1), np.zeros(1)), YEARS, LAUNCH, DEFAULTS)
    assert found.levels[[LAUNCH - 1, LAUNCH + 9], 0] == approx([1.25, 1 + 0.25 / np.e])


def relative(seen, parents, p=DEFAULTS):
    variation = Variation(0.1, 0.0, 1.0, 0.0, np.ones(len(parents) + 1), np.zeros(len(parents) + 1))
    return area_levels(recorded([seen]), variation, np.array(parents), YEARS, LAUNCH, p).levels[LAUNCH]


def test_an_area_is_shrunk_to_its_region():
    levels = relative([150, 50], [0, 1], DEFAULTS.replace(level_prior_areas=1e9))
    assert levels[0] == approx(1.25 * (150 + 100) / (125 + 100))


def test_areas_that_are_seen_to_differ_are_shrunk_less():
    alike, apart = (relative([150, 50, *[100 - gap, 100 + gap] * 100], [0] * 202)[0] for gap in (10, 50))
    assert alike < 1.15 and apart > 1.47


def test_an_intervals_weight_is_its_years_halved_by_their_age():
    assert recency(np.array([2010, 2015, 2020]), 5.0) == approx([1.803, 3.607], abs=1e-3)  # 5 × (1/4, 1/2) / log 2


def test_a_fall_in_births_goes_on_from_the_last_year_and_flattens_gradually():
    infants = 1e5 * 0.97 ** np.arange(10)
    course = estimate_fertility(place(infants[:, None]), DEFAULTS)[0].of_whole[LAUNCH:]
    changes = np.diff(np.log([infants[-1] / 1e5, *course]))
    assert -0.03 < changes[0] < 0 and np.abs(np.diff(changes[1:])).max() < 0.012
    assert course[0] < course[-1] < 1


def test_recorded_births_set_the_level_and_the_infants_gap_to_them_is_migration():
    levels, gained = estimate_fertility(place([[1.0e5]] * 6, births=events([[0.96e5]] * 5)), DEFAULTS)
    assert (levels.whole, *gained) == approx((0.96, 0.04), abs=0.006)


def test_infants_carry_on_records_that_end_early():
    infants = [[1e5]] * 6 + [[0.95e5], [0.9e5], [0.9e5], [0.9e5]]
    levels, _ = estimate_fertility(place(infants, births=events([[1e5]] * 5, last=2015)), DEFAULTS)
    assert levels.whole == approx(0.9, abs=0.015)


def test_one_areas_records_do_not_set_the_others_levels():
    births = events([[1.5e5, *[np.nan] * 9]] * 3)
    levels, _ = estimate_fertility(place([[1.5e5, *[1e5] * 9]] * 4, births=births), DEFAULTS)
    assert levels.whole * levels.areas == approx([1.5, *[1] * 9], abs=0.03)


def test_a_nation_starts_from_the_uns_figures_unless_its_counts_cover_other_people():
    def level(un, areas=1):
        counts = place([[1e5] * areas], risk=0.001, nation={"deaths": events([[un * 1.96e4]] * 3)})
        counts = counts._replace(reference=replace(counts.reference, people=counts.people[:, 0]))
        return estimate_mortality(counts, DEFAULTS).whole

    assert level(1.03) == approx(1.03, abs=0.012)
    assert level(1.4) == approx(1, abs=0.012)
    assert level(2.06, areas=2) == 1


def test_mortality_comes_from_the_survival_of_the_old():
    people = np.zeros((2, 1, 2, 101))
    people[0, 0, 0, [40, 80]], people[1, 0, 0, [41, 81]] = (15_000, 10_000), (16_900, 8_100)
    p = DEFAULTS.replace(mortality_sd=0.1, model_level_ratio=4, old_migration_sd=0.12, survival_noise=0)
    p = p.replace(mortality_passing_sd=0, mortality_shock=0, mover_noise=0, old_migration_power=0)
    # Survival is 0.81 = 0.9², so the ratio is 2. Its variance is 1 / 1000 + 0.12², and the level's 0.4².
    level = estimate_mortality(prepare(observed([2018, 2019], people), reference(2, risk=0.1), p), p)
    assert level.whole == approx(1 + 0.16 / (0.16 + 0.0154), abs=1e-3)


def test_a_pandemic_does_not_set_the_lasting_level():
    deaths = events(1.96e4 * np.array([[1.0], [1.0], [1.0], [1.2], [1.2]]), last=2021)
    counts = place([[1e5]], risk=0.001, years=[2022], deaths=deaths, nation={"real": False})
    assert estimate_mortality(counts, DEFAULTS).of_whole[LAUNCH:] == approx(1, abs=0.03)


def rates_in_2020(levels, schedule):
    return levels.schedule(schedule).at(2020)[0, :, 0]


def test_births_by_mothers_age_give_each_area_its_own_ages():
    by_age = np.array([[[[75e3, 25e3]], [[25e3, 75e3]]]])
    counts = place([[1e5, 1e5]], births=events([[1e5, 1e5]], ages=np.array([0, 30]), by_age=by_age))
    rates = rates_in_2020(estimate_fertility(counts, DEFAULTS)[0], counts.reference.fertility)[:, 0]
    assert rates[:, :30].sum(axis=1) + rates[:, 30] / 2 == approx([0.75, 0.25], abs=0.015)
    assert rates.sum(axis=1) == approx(1, abs=0.015)
    assert (np.diff(rates[0, 20:40]) <= 0).all()


def test_deaths_by_sex_and_age_of_the_whole_shape_all_areas():
    by_age = np.array([[[[50e3, 100e3], [150e3, 100e3]]]])
    counts = place([[2e5, 2e5]], risk=0.01, deaths=events([[4e5]], ages=np.array([0, 50]), by_age=by_age))
    rates = rates_in_2020(estimate_mortality(counts, DEFAULTS), counts.reference.mortality)
    assert rates[..., :50].mean(axis=2).ravel() == approx([0.005, 0.015] * 2, rel=0.05)
    assert rates[..., 51:].mean(axis=2) == approx(0.01, rel=0.05)


def test_life_expectancy_under_both_ways_of_counting_age():
    risk = np.full(3, 0.5)  # the survivors are 1/2 + 1/4 + 1/8 + … = 1
    assert (life_expectancy(risk, at_year_end=True), life_expectancy(risk)) == (1.0, 1.5)


def test_a_census_that_finds_fewer_women_leaves_the_births_as_they_were():
    counts = place([[2e5]] * 8, fertility=0.1, births=events([[2e5]] * 7))
    people = counts.history.people.copy()
    people[-1, ..., 12:50] *= 0.8
    counts = prepare(replace(counts.history, people=people), counts.reference, DEFAULTS)
    levels, gained = estimate_fertility(counts, DEFAULTS)
    assert (0.8 * levels.of_whole[[LAUNCH, LAUNCH + 10]]) == approx(1, abs=0.03) and gained == approx(0, abs=0.01)


def test_an_area_without_women_leaves_the_others_levels_alone():
    counts = place([[1e5, 1e5, 1e3]] * 2)
    counts.people[:, 2, 0, 5:] = 0.0
    levels, _ = estimate_fertility(counts, DEFAULTS)
    assert levels.whole * levels.areas == approx(1, abs=0.02)


def test_going_back_before_the_first_count_does_not_multiply_the_oldest():
    counts = place([[2e5]], risk=0.3)
    last, earliest = (expected_events(counts, year, expected_deaths)[..., 95:].sum() for year in (2019, 2015))
    assert earliest < 1.5 * last
