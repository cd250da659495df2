import numpy as np
import pytest

from engine.errors import InputError
from models.lives.model import LivesSettings, persons_table
from service.local import run_now
from tests.countries import VARIANTS, run_country


def persons_of(**settings):
    return persons_table(run_now(LivesSettings.parse(settings))).set_index("id")


@pytest.mark.parametrize(("design", "step"), VARIANTS)
@pytest.mark.parametrize(
    "more",
    [
        {"country": "example-young", "draws": "random", "runs": 3},
        {"country": "example-migration", "draws": "sorting"},
        {"country": "example-ageing", "draws": "nearest", "uncertainty": "forecast", "runs": 2},
    ],
    ids=["emigration", "immigration", "forecast"],
)
def test_the_person_file_tabulates_to_its_run(design, step, more):
    settings = {"design": design, "step": step, "start": 2010, "end": 2060, "agents": 4_000, **more}
    result = run_country(**settings).isel(run=-1)
    persons = persons_of(**settings, lives_run=more.get("runs", 1))
    in_agents = (result[["pyramid", "births", "deaths"]] / result.attrs["people_per_agent"]).round()
    exit_year = persons["exit_year"].fillna(9999)

    for year in result["pyramid_year"].values:
        alive = persons[((persons["entry"] == "start") | (persons["entry_year"] < year)) & (exit_year >= year)]
        counted = np.zeros((2, 21))
        np.add.at(counted, (alive["sex"].cat.codes, np.minimum((year - step - alive["birth_year"]) // 5, 20)), 1)
        assert (counted == in_agents["pyramid"].sel(pyramid_year=year)).all()
    for flow, years in (
        ("births", persons.query("entry == 'birth'")["entry_year"]),
        ("deaths", exit_year[persons["exit"] == "death"]),
    ):
        assert (
            years.value_counts().reindex(result["step"].values, fill_value=0).tolist()
            == in_agents[flow].values.tolist()
        )

    children = persons[persons["entry"] == "birth"]
    mothers = persons.loc[children["mother_id"]]
    born = children["birth_year"].to_numpy()
    assert (mothers["sex"] == "female").all()
    assert ((mothers["entry_year"] <= born) & (born <= exit_year[mothers.index])).all()
    assert (born - mothers["birth_year"]).between(11, 54).all()
    assert (persons["entry_year"] <= exit_year).all()
    assert persons.loc[persons["entry"] != "birth", "mother_id"].isna().all()


def test_persons_are_picked_at_random_within_their_cell():
    persons = persons_of(country="example-ageing", start=2000, end=2020, agents=200_000, runs=1)
    cohort = persons.query("entry == 'start' and sex == 'male' and birth_year == 1935")
    first, second = np.array_split((cohort["exit"] == "death").to_numpy(), 2)
    assert first.mean() == pytest.approx(second.mean(), abs=0.08)
    assert 0.2 < first.mean() < 0.8


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"agents": "all"}, r"comes to [\d,]+ life histories, and the limit is 5,000,000"),
        ({"draws": "expected"}, "whole people"),
        ({"lives_run": 101}, "from 1 to 100"),
    ],
)
def test_impossible_replays_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        persons_of(country="example-young", **settings)
