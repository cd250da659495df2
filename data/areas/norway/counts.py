"""Statistics Norway's table 07459: people by municipality, sex and age on 1 January."""

import json
from dataclasses import dataclass

import numpy as np

from data import sources
from data.cache import converted
from data.tables import read_table
from engine.draws import Array

YEARS = (2020, 2021, 2022)
TOP_AGE = 105


@dataclass(frozen=True)
class NorwayCounts:
    codes: tuple[str, ...]
    names: tuple[str, ...]
    counties: tuple[str, ...]
    people: Array  # year, municipality, sex, age


def load_counts() -> NorwayCounts:
    arrays = converted(f"norway:{sources.fingerprint('norway')}:1", _convert)
    codes, names, counties = (tuple(arrays[name].tolist()) for name in ("codes", "names", "counties"))
    return NorwayCounts(codes, names, counties, arrays["people"].astype(float))


def _convert() -> dict[str, np.ndarray]:
    by_year = [_read_year(year) for year in YEARS]
    # The regions that are no municipality have nobody in them. A label is like "K-0301 Oslo".
    labels = sorted(label for label, people in by_year[-1].items() if people.any())
    codes = [label[2:6] for label in labels]
    by_code = [{label[2:6]: people for label, people in year.items()} for year in by_year]
    features = json.loads(sources.find("norway/Fylker-small.json").read_bytes())["features"]
    county = {feature["properties"]["fylkesnummer"]: feature["properties"]["navn"] for feature in features}
    return {
        "codes": np.array(codes),
        "names": np.array([label[7:] for label in labels]),
        "counties": np.array([county[int(code[:2])] for code in codes]),
        "people": np.array([[year[code] for code in codes] for year in by_code], dtype=np.int32),
    }


def _read_year(year: int) -> dict[str, Array]:
    name = f"norway_population_by_age_sex_{year}.csv"
    table = read_table(sources.find(f"norway/{name}").read_bytes(), name)
    regions = table.labels(table.require("region"))
    people = np.zeros((len(regions.categories), 2, TOP_AGE + 1))
    cells = (regions.codes, table.sexes(table.require("sex")), table.ages(table.require("age"))[0])
    people[cells] = table.numbers(table.require("count"), whole=True)
    return dict(zip(regions.categories, people, strict=True))
