import json

import pandas as pd
import plotly.graph_objects as go
import pytest

from cli.main import main
from engine.errors import InputError
from models.area_lives.model import AreaLivesSettings, stays_table
from models.lives.lexis import lexis_figure
from service import uploads
from service.local import run_now
from tests.households import files

TABLES = files(
    population="area,sex,age,count / 01,F,0-49,900 / 01,M,0-49,900 / 02,F,0-49,300 / 02,F,50+,90 / 03,M,0-49,200",
    fertility="age,rate / 20-39,0.08",
    mortality="age,rate / 0-49,0.01 / 50+,0.05",
    moves="age,rate / 0+,0.1",
    emigration="age,rate / 0+,0.02",
    immigration="area,sex,age,count / 01,F,20,30",
    destinations="origin,destination,share / 01,02,0.5 / 01,03,0.5 / 02,01,1 / 03,02,1",
)


def replay(**values):
    values = {"input": uploads.store(TABLES), "start": 2025, "end": 2035, "runs": 3} | values
    return run_now(AreaLivesSettings.parse(values))


@pytest.mark.parametrize("flags", [[], ["--uncertainty", "forecast", "--fertility-range", "0.5,2"]])
def test_the_stays_are_the_commands_own_run(tmp_path, capsys, flags):
    lives = tmp_path / "lives.csv"
    words = ["areas", uploads.store(TABLES), "--start", "2025", "--end", "2035", "--runs", "1", *flags]
    assert main([*words, "--lives", str(lives), "--json"]) == 0
    printed, stays = json.loads(capsys.readouterr().out), pd.read_csv(lives, dtype={"area": str})
    at_end = stays[stays["exit"] == "alive"]["area"].value_counts().to_dict()
    assert at_end == {area: series["mean"][-1] for area, series in printed["areas"].items()}
    assert (stays["entry"] == "birth").sum() == sum(printed["births"]["mean"])
    left, came = stays[stays["exit"] == "move"], stays[stays["entry"] == "move"]
    assert len(left) > 500 and (left.index + 1 == came.index).all() and (left["id"].values == came["id"]).all()
    assert (left["exit_year"].values == came["entry_year"]).all() and (left["area"].values != came["area"]).all()


def test_an_area_keeps_the_whole_lives_of_those_who_ever_live_there():
    everyone, some = stays_table(replay()), stays_table(result := replay(lives_area="2"))
    expected = everyone[everyone["id"].isin(everyone["id"][everyone["area"] == "02"])].reset_index(drop=True)
    pd.testing.assert_frame_equal(some.drop(columns=["id", "mother_id"]), expected.drop(columns=["id", "mother_id"]))
    mothers = some.drop_duplicates("id").set_index("id").loc[some["mother_id"].dropna()]
    assert len(mothers) and (mothers["sex"] == "female").all()
    assert "Moved" in [trace.name for trace in go.Figure(lexis_figure(result).to_dict()).data]


def test_what_cannot_be_replayed_is_refused_with_the_fix(monkeypatch):
    for values, message in (({"draws": "expected"}, "whole people"), ({"lives_area": "Moon"}, "no area or region")):
        with pytest.raises(InputError, match=message):
            replay(**values)
    monkeypatch.setenv("COHORTIA_MAX_LIFE_HISTORIES", "2000")
    with pytest.raises(InputError, match="--lives-area"):
        replay()
    assert replay(lives_area="03").sizes["person"] < 2000
