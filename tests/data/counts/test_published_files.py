"""The ready places' own files, as a user would upload them."""

import json

import pandas as pd
import pytest

from data.counts import Choices, read_counts
from data.tables.bundles import is_table

BANDS = [(age, age + 4) for age in range(0, 85, 5)]


def read(table, **choices):
    return read_counts({"people.csv": table.to_csv(index=False).encode()}, Choices.of(choices))


def by_age(places):
    rows = [
        place | {"sex": sex, "age": f"{first}-{last}", "population": 900 * (at + 3) ** 2 - 7 * first + len(sex)}
        for at, place in enumerate(places)
        for sex in ("female", "male")
        for first, last in BANDS
    ]
    return pd.DataFrame(rows)


def test_the_census_bureaus_counties_have_their_codes_and_no_warning(shared_data):
    file = shared_data / "us-2024/cc-est2024-agesex-all.csv.gz"
    rows = pd.read_csv(file, encoding="latin-1").query("STATE in (1, 48)")  # without the zeros in front
    counts = read(rows, role="YEAR=year:2:2020")
    assert dict(zip(counts.names, counts.codes, strict=True))["Travis County"] == "48453" and counts.codes[0] == "01001"
    assert counts.people()[2024] == rows.query("YEAR == 6")["POPESTIMATE"].sum() and not counts.warnings


def test_a_country_is_picked_from_the_worlds_table(shared_data):
    files = {"cod.parquet": (shared_data / "world/cod_population_admin1.parquet").read_bytes()}
    kenya, zambia = (read_counts(files, Choices.of({"pick": pick})) for pick in ("ISO3=KEN", "Country=Zambia"))
    assert len(kenya.areas) == 47 and kenya.people() == {2019: 47_562_089}
    assert zambia.table["age"].nunique() == 17 and not kenya.warnings + zambia.warnings


def test_codes_and_names_that_look_like_other_things_are_places():
    names = ["Ha'il", "Tabuk", "Najran", "Jizan", "Makkah"]
    counts = read(by_age({"ADM1_PCODE": f"SA{at + 1:02d}", "name": name} for at, name in enumerate(names)))
    assert list(counts.names) == names and counts.codes[0] == "SA01"


@pytest.mark.parametrize("layout", ["list", "wrapped", "by a column", "by a key alone"])
def test_json_rows_are_read_as_their_csv_is(layout):
    table = by_age({"area": name} for name in ("Ashby", "Birch", "Colne"))
    groups = table.groupby("area")
    document = {
        "list": table.to_dict("records"),
        "wrapped": {"links": [{"rel": "self", "href": "x"}], "result": {"data": table.to_dict("records")}},
        "by a column": {area: rows.to_dict("records") for area, rows in groups},
        "by a key alone": {area: rows.drop(columns="area").to_dict("records") for area, rows in groups},
    }[layout]
    content = json.dumps(document).encode()
    assert is_table("people.json", content)
    pd.testing.assert_frame_equal(read_counts({"people.json": content}).table, read(table).table)
