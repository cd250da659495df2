"""Recorded events by age, recorded moves, and age bands that overlap or differ, from users' files."""

import numpy as np
import pytest
from pytest import approx

from data.counts import Question, read_counts
from data.forecast.read import read_place
from data.forecast.study import Specification, forecast_of
from engine.errors import InputError

AREAS = {"Ashby": 1, "Brook": 2, "Colne": 5}
FIVES = [f"{age}-{age + 4}" for age in range(0, 85, 5)] + ["85+"]


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).encode()


def people(bands_by_year):
    rows = [
        (area, year, sex, band, size * number + (sex == "male"))
        for area, size in AREAS.items()
        for year, bands in bands_by_year.items()
        for sex in ("female", "male")
        for band, number in bands.items()
    ]
    return {"population.csv": table("area,year,sex,age,count", rows)}


EVEN = dict.fromkeys(FIVES, 500)
COUNTED = people({2020: EVEN})
FLOWS = [
    (area, year, 900 * size + year % 7, 800 * size + 150) for area, size in AREAS.items() for year in range(2016, 2020)
]
NET = np.array([came - went for *_, came, went in FLOWS]).reshape(3, 4).T


@pytest.mark.parametrize(
    "files",
    [
        {"migration.csv": table("area,year,count", [(*row[:2], row[2] - row[3]) for row in FLOWS])},
        {"Net migration.csv": table("area,year,Net migration", [(*row[:2], row[2] - row[3]) for row in FLOWS])},
        {"migration.csv": table("area,2016,2017,2018,2019", zip(AREAS, *NET, strict=True))},
        {"migration.csv": table("area,year,arrivals,departures", FLOWS)},
        {"migration.csv": table("area,year,In,Out,Net", [(*row, row[2] - row[3]) for row in FLOWS])},
        {"Migration 2016-19.csv": table("area,year,In-migration,Out-migration", FLOWS)},
        {"migration.csv": table("area,year,inflow,net", [(*row[:3], row[2] - row[3]) for row in FLOWS])},
        {
            "migration.csv": table(
                "area,year,flow,count",
                [
                    (*row[:2], *flow)
                    for row in FLOWS
                    for flow in zip(("Immigration", "Emigration"), row[2:], strict=True)
                ],
            )
        },
        {
            "Inflows.csv": table("area,year,count", [row[:3] for row in FLOWS]),
            "departures.csv": table("area,year,count", [(*row[:2], row[3]) for row in FLOWS]),
        },
        {
            "migration.csv": table(
                "area,2016,2017,2018,2019", [*zip(AREAS, *NET, strict=True), ("Total", *NET.sum(axis=1))]
            )
        },
    ],
)
def test_migration_is_read_in_any_form(files):
    place = read_place(COUNTED | files)
    assert place.history.migration.counts.tolist() == NET.tolist()
    assert place.history.migration.years.tolist() == [2016, 2017, 2018, 2019]
    assert not place.warnings


def test_net_migration_may_sum_to_nothing():
    moves = table("area,year,count", [("Ashby", 2019, -30), ("Brook", 2019, "(45)"), ("Colne", 2019, 75)])
    assert read_place(COUNTED | {"migration.csv": moves}).history.migration.counts.tolist() == [[-30, -45, 75]]


def test_a_table_of_components_gives_all_three():
    rows = [(area, year, 200 * AREAS[area], 170 * AREAS[area], came - went) for area, year, came, went in FLOWS]
    history = read_place(COUNTED | {"components.csv": table("area,year,births,deaths,net migration", rows)}).history
    assert [each.counts[-1, 0] for each in history.events.values()] == [200, 170, NET[-1, 0]]


def test_moves_between_pairs_of_areas_are_not_taken_for_net_migration():
    pairs = [(origin, to, 2019, 40) for origin in AREAS for to in AREAS if origin != to]
    with pytest.raises(InputError, match="from one area to another"):
        read_place(COUNTED | {"migration.csv": table("From,To,year,count", pairs)})


def test_impossible_migration_is_a_question():
    with pytest.raises(Question, match="arrivals in a usual year"):
        read_place(COUNTED | {"arrivals.csv": table("area,year,count", [(*row[:2], 90 * row[2]) for row in FLOWS])})


def test_events_keep_their_ages():
    def by_age(bands):
        return [(area, 2019, band, size * number) for area, size in AREAS.items() for band, number in bands.items()]

    history = read_place(
        COUNTED
        | {"births.csv": table("area,year,age of mother,births", by_age({"15-24": 50, "25-34": 120, "35-49": 30}))}
        | {"migration.csv": table("area,year,age,net", by_age({"0-17": -20, "18-29": 90, "30+": -40}))}
    ).history
    assert (history.births.ages.tolist(), history.births.by_age[0, 1, 0].tolist()) == (
        [0, 15, 25, 35],
        [0, 100, 240, 60],
    )
    assert history.migration.by_age[0, 0, 0].tolist() == [-20, 90, -40]
    assert history.migration.counts.tolist() == [[30, 60, 150]]


def test_records_before_a_single_count_give_it_a_trend():
    def yearly(numbers):
        return table(
            "area,year,count", [(a, y, n) for a, n in zip(AREAS, numbers, strict=True) for y in range(2012, 2020)]
        )

    vital = {"births.csv": yearly([200, 400, 1000]), "deaths.csv": yearly([190, 380, 950])}
    place = read_place(COUNTED | vital | {"migration.csv": yearly([290, -320, -50])})
    assert np.diff(place.history.totals, axis=0) == approx(np.tile([300, -300, 0], (8, 1)))
    net = forecast_of(Specification(place, end=2025)).projection.inputs.exchange.net.at(2020).ravel()
    assert net[0] > net[2] + 0.005 > net[1] + 0.009


def test_overlapping_bands_part_the_students_from_the_pupils():
    bands = EVEN | {"15-19": 2300, "20-24": 4000, "5-13": 900, "14-17": 400, "18-24": 6000}
    files = people({2015: EVEN | {"15-19": 2300, "20-24": 4000}, 2020: bands})
    history = read_place(files).history
    assert history.ages[2:7].tolist() == [10, 14, 15, 18, 20]
    assert history.people[-1, 0, 0, 2:6].tolist() == [400, 100, 300, 2000]
    assert history.ages_in(2015).tolist() == list(range(0, 86, 5))
    assert history.people[0, 0, 0, 4] == approx(300, rel=0.25)
    assert read_counts(files).table["age"].nunique() == len(FIVES)


def test_overlapping_bands_that_contradict_the_others_are_not_used():
    assert len(read_place(people({2020: EVEN | {"18-24": 1500}})).history.ages) == len(FIVES)


def test_a_highest_age_that_is_read_as_open_overlaps_nothing():
    history = read_place(people({2020: dict.fromkeys(range(90), 100) | {90: 400}})).history
    assert (history.ages[-1], history.people[0, 0, 0, -1]) == (90, 400)


def test_an_earlier_open_band_costs_the_later_counts_no_detail():
    history = read_place(people({2010: dict.fromkeys(FIVES[:13], 500) | {"65+": 2500}, 2020: EVEN})).history
    assert history.people[-1, 0, 0].tolist() == [500] * len(FIVES)
    assert history.ages_in(2010)[-1] == 65 and history.people[0, 0, 0, 13:].sum() == approx(2500)
