import json

import numpy as np
import pandas as pd
import pytest

import cohortia
from cli.main import main
from data.places import directory, index, search, towns
from data.places.catalogue import PLACES
from data.places.directory import Area
from engine.errors import InputError
from tests.data.test_sources import bare_machine, mirror  # noqa: F401


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("USA", "USA"),
        ("United States", "USA"),
        ("UK", "GBR"),
        ("South Korea", "KOR"),
        ("Holland", "NLD"),
        ("Deutschland", "DEU"),
        ("Niger", "NER"),
        ("Monaco", "MCO"),
        ("Georgia", "georgia"),
        ("Austin", "texas/48453"),
        ("austin tx", "texas/48453"),
        ("Austin County", "texas/48015"),
        ("Paris", "france/75"),
        ("Paris, Texas", "texas/48277"),
        ("Portland, Maine, USA", "maine/23005"),
        ("Munich", "germany/DE212"),
        ("MUNCHEN", "germany/DE212"),
        ("Muenchen", "germany/DE212"),
        ("Lodz", "poland-districts/PL010061"),
        ("東京", "japan/13"),
        ("Göteborg", "sweden/1480"),
        ("Hartford CT", "connecticut/09110"),
        ("Carlisle", "united-kingdom/E06000063"),
        ("Elmschenhagen", "germany/DEF02"),
        ("Ota, Gunma", "japan/10"),
        ("Quito", "ecuador/EC17"),
        ("Ciudad Juárez", "mexico-districts/MX08037"),
        ("sussex del", "delaware/10005"),
    ],
)
def test_the_best_match_comes_first(shared_data, text, first):
    best = search.search(text)[0]
    assert (best.input or best.country) == first


def test_a_town_says_where_it_lies_in_each_source(shared_data):
    notes = [match.note for match in search.search("Helsinki")[:2]]
    assert notes == ["Helsinki is in Uusimaa", "Helsinki is in Helsinki-Uusimaa"]
    assert [match.input for match in search.search("Uppsala")[:2]] == ["sweden/0380", "sweden-nuts3/SE121"]
    assert search.search("London")[0].note == "The centre of London is in Westminster"
    assert [match.place for match in search.search("St. Louis MO") if match.note] == ["missouri"]


def test_a_town_without_an_area_offers_its_country(shared_data):
    best = search.search("Bombay")[0]
    assert (best.input, best.country, best.is_located) == ("", "IND", False)
    assert best.note == "Mumbai (Bombay) is in India, which has no ready areas"


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("Travis", "texas/48453"),
        ("TEXAS", "texas"),
        ("Georgia", "georgia"),
        ("France", "france"),
        ("Texas County, Oklahoma", "oklahoma/40139"),
        ("orange, vermont", "vermont/50017"),
        ("Boulder County", "colorado/08014"),
        ("Gironde", "france/33"),
        ("rhone", "france/69"),
        ("Oslo", "norway/0301"),
        ("Tromso", "norway/5401"),
        ("Edinburgh", "scotland/City of Edinburgh"),
        ("Glasgow", "scotland/Glasgow City"),
        ("United States", "us-counties"),
        ("Athens", "ohio/39009"),
        ("Athens, Greece", "greece/EL303"),
        ("Austin", "texas/48453"),
        ("Austin County", "texas/48015"),
        ("Munich", "germany/DE212"),
        ("UK", "united-kingdom"),
        ("Holland", "netherlands"),
        ("Araba/Álava", "spain/ES211"),
        ("St. Paul MN", "minnesota/27123"),
    ],
)
def test_a_command_takes_a_name(shared_data, text, key):
    assert search.find(text) == key == search.find(key)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Orange", "Orange County, Florida"),
        ("Springfield", "Greene County, Missouri"),
        ("Travs", "Travis County"),
        ("Herøy", "norway/1515"),
        ("Mumbai", "cohortia country IND"),
        ("India", "cohortia country IND"),
        ("England", "united-kingdom"),
        ("London, Ontario", "Did you mean"),
        ("?", "no file"),
    ],
)
def test_a_doubtful_name_gets_its_candidates(shared_data, text, message):
    with pytest.raises(InputError, match=message):
        search.find(text)


def test_the_country_command_knows_the_same_names(shared_data):
    search.prepare()
    assert [search.country(name).key for name in ("Holland", "España", "UK")] == ["NLD", "ESP", "GBR"]
    with pytest.raises(InputError, match=r"Give DEU .*germany/DE212"):
        cohortia.country("Munich")


def test_every_area_is_indexed_once(shared_data):
    keys = [key for key, ready in PLACES.items() if not ready.generated and key not in ("us-counties", "us-states")]
    assert sorted(search.areas()) == sorted(f"{key}/{area.code}" for key in keys for area in directory.areas_of(key))


def test_the_command_and_the_function_give_what_forecast_takes(shared_data, capsys):
    assert main(["places", "Austin", "TX", "--json"]) == 0
    best = json.loads(capsys.readouterr().out)["places"][0]
    published = {"name": "Travis County, Texas", "input": "texas/48453", "people": 1363767, "year": 2024}
    assert best == published | {"country": "USA", "note": "Austin is in Travis County"}
    assert cohortia.places("Austin TX").iloc[0].to_dict() == best
    assert list(cohortia.places()["input"]) == list(PLACES) and cohortia.places("qqqq").empty
    assert main(["places", "Mumbai"]) == 0
    assert capsys.readouterr().out.startswith("country IND")


def test_a_new_machine_answers_at_once_and_indexes_what_it_can_fetch(shared_data, bare_machine, monkeypatch):  # noqa: F811
    def answer(path):
        is_served = path.startswith(("/finland/", "/towns/"))
        content = (shared_data / path.lstrip("/")).read_bytes() if is_served else b""
        return content, len(content)

    monkeypatch.setattr(index, "_loaded", {})
    monkeypatch.setattr("data.sources._PAUSES_SECONDS", (0,))
    with mirror(answer) as asked:
        matches, is_complete = search.suggest("Suomi")
        assert "finland" in [match.input for match in matches] and not is_complete and not asked
        search.prepare()
    assert [match.note for match in search.suggest("Espoo")[0]] == ["Espoo is in Uusimaa"]


def test_an_outline_holds_a_town_but_for_its_holes_and_reaches_off_the_coast():
    def square(middle, half):
        return np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * half + (middle, 0)

    outlines = {"ring": [square(0, 2), square(0, 0.5)], "city": [square(0, 0.5)]}
    areas = [Area("ring", "Landkreis Elm", 90_000, ""), Area("city", "Elm, Kreisfreie Stadt", 90_000, "")]
    places = {"Ash": 0.0, "Oak": 1.0, "Elm": 0.52, "Yew": 0.52, "Port": 2.1, "Isle": 3.0}
    own = pd.DataFrame({"name": places.keys(), "ascii": "", "others": "", "east": places.values(), "north": 0.1})
    held = towns.by_outline(own.assign(people=20_000, region=""), areas, outlines)
    assert held == {0: "city", 1: "ring", 2: "city", 3: "ring", 4: "ring"}


@pytest.mark.parametrize(("name", "wrong"), [("Durban", "MPUMALANGA"), ("Qui Nhon", "Gia Lai"), ("Maiduguri", "Edo")])
def test_a_chance_namesake_or_code_places_no_town(shared_data, name, wrong):
    matches = search.search(name)
    assert matches[0].town == name and not any(wrong in match.note for match in matches)


def test_near_a_border_a_town_goes_to_the_area_whose_name_is_made_of_its_own(shared_data):
    assert "Sosnowiec is in Sosnowiecki" in [match.note for match in search.search("Sosnowiec")]
