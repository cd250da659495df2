"""Every series with a past that forecasts are fitted and scored on, its launches, and the constants fitted without it.

The launches follow from the dates alone (see `launches_in`), and never from a score.
"""

import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.forecast.countries import checks_folder
from benchmarks.scored_places import scored_place
from data.forecast.place import Place
from engine.forecast.history import Integers, ObservedCounts
from engine.forecast.parameters import DEFAULTS, Parameters

FITTED = Path(__file__).with_name("fitted")

_TIDY = {
    "bavaria": "DEU",
    "brazil-municipalities": "BRA",
    "denmark-municipalities": "DNK",
    "france-departements": "FRA",
    "germany-kreise": "DEU",
    "japan-prefectures": "JPN",
    "london-boroughs": "GBR",
    "norway-municipalities": "NOR",
    "sweden-municipalities": "SWE",
    "uk-local-authorities": "GBR",
    "us-2024": "USA",
}
_READY = {"finland": "FIN", "scotland": "GBR", "us-counties": "USA"}
# Eurostat's countries that have ten regions or more throughout, and no longer series here.
_NUTS = {
    **{"AL": "ALB", "AT": "AUT", "BE": "BEL", "BG": "BGR", "CH": "CHE", "CZ": "CZE", "EL": "GRC", "ES": "ESP"},
    **{"HU": "HUN", "IT": "ITA", "LT": "LTU", "NL": "NLD", "PL": "POL", "PT": "PRT", "RO": "ROU", "RS": "SRB"},
    **{"SI": "SVN", "TR": "TUR"},
}
# For want of a city's wards: its statistical areas, by the first three digits of their codes.
_CITIES = {"sydney": ("115", "128"), "melbourne": ("206", "214")}
COUNTRY_OF = {
    **_TIDY,
    **_READY,
    **dict.fromkeys(("australia", *_CITIES), "AUS"),
    "uk-totals": "GBR",
    **{f"nuts-{code}": country for code, country in _NUTS.items()},
}
COUNTRIES = sorted(set(COUNTRY_OF.values()))
# Those of earlier comparisons, beside the rule's.
_ALSO = {"australia": [(2011, 2016)], "germany-kreise": [(2005, 2015)], "japan-prefectures": [(1995, 2005)]}


class Series(NamedTuple):
    key: str
    country: str  # ISO 3166 alpha-3. A country's series are left out of a fit together, and weigh as one.
    history: ObservedCounts  # with totals alone, it has one age band and one sex
    launches: list[tuple[int, int]]  # each with the year that it is scored in

    @property
    def place(self) -> Place:
        return Place(self.key, "", self.history, self.history.areas, country=self.country)

    @property
    def has_ages(self) -> bool:
        return len(self.history.ages) > 1

    def sample(self, most: int) -> "Series":
        """Evenly spaced areas, which then stand for the whole."""
        areas = len(self.history.areas)
        return self._replace(history=self.history.of_areas(np.arange(areas) % -(-areas // most) == 0))


@functools.cache
def series(key: str) -> Series:
    history = _history(key)
    return Series(key, COUNTRY_OF[key], history, sorted(launches_in(history.years) + _ALSO.get(key, [])))


def all_series() -> list[Series]:
    return [series(key) for key in COUNTRY_OF]


def launches_in(years: Integers) -> list[tuple[int, int]]:
    """From the latest possible launch backward, at least five years apart.

    Counts that span fifteen years are scored after ten, with five behind the launch; others after up to five, with two.
    Where no two dates lie so far apart, the next longer horizon serves.
    """
    dates, span = years.tolist(), int(np.ptp(years))
    ahead, behind = (10, 5) if span >= 15 else (min(5, span - 2), 2)
    possible = [year for year in reversed(dates) if year - dates[0] >= behind]
    ahead = min(later - year for year in possible for later in dates if later - year >= ahead)
    chosen: list[int] = []
    for year in possible:
        if year + ahead in dates and (not chosen or chosen[-1] - year >= 5):
            chosen.append(year)
    return [(year, year + ahead) for year in reversed(chosen)]


@functools.cache
def parameters_without(country: str | None) -> Parameters:
    """The constants fitted without a country, or with `None` on all.

    Each table in `fitted/` has the columns parameter, all, and "without <country>" for those that its fit saw.
    """
    values: dict[str, float] = {}
    for path in sorted(FITTED.glob("*.csv")):
        table = pd.read_csv(path, index_col=0)
        values |= table.get(f"without {country}", table["all"]).fillna(table["all"]).to_dict()
    return DEFAULTS.replace(**values)


def _history(key: str) -> ObservedCounts:
    if key in _READY:
        return scored_place(key).history
    if key in _TIDY:
        return _from_tidy(_tidy("us-counties" if key == "us-2024" else key))
    if key.startswith("nuts-"):
        table = _tidy("eurostat-nuts3")
        return _from_tidy(table[table["area"].str.startswith(key.removeprefix("nuts-"))])
    if key == "uk-totals":
        table = pd.read_csv(checks_folder().parent / "uk" / "components_2001_2018.csv", index_col=0)
        return _from_totals(table.filter(regex=r"^population_\d{4}$"))
    table = pd.read_csv(checks_folder() / "australia_sa2_totals.csv", dtype={"SA2_code": str}).set_index("SA2_code")
    first, last = _CITIES.get(key, ("100", "998"))  # 999 is the remainder
    within = (table.index.str[:3] >= first) & (table.index.str[:3] <= last)
    return _from_totals(table[within].filter(regex=r"^\d{4}_"))


@functools.cache
def _tidy(name: str) -> pd.DataFrame:
    return pd.read_parquet(
        checks_folder() / "series" / f"{name}.parquet", columns=["year", "area", "sex", "age", "count"]
    )


def _from_tidy(table: pd.DataFrame) -> ObservedCounts:
    codes, labels = zip(*(pd.factorize(table[key], sort=True) for key in ("year", "area", "sex", "age")), strict=True)
    people = np.zeros([len(each) for each in labels])
    people[codes] = table["count"]
    years, areas, _, ages = labels
    top = int(np.searchsorted(ages, 100, side="right"))
    people = np.add.reduceat(people, np.arange(top), axis=-1)
    return ObservedCounts(tuple(areas), years.to_numpy(np.int64), ages[:top].to_numpy(np.int64), people)


def _from_totals(table: pd.DataFrame) -> ObservedCounts:
    years = table.columns.str.extract(r"(\d{4})")[0].to_numpy(np.int64)
    people = table.fillna(0).to_numpy(float).T[:, :, None, None]
    return ObservedCounts(tuple(table.index), years, np.zeros(1, np.int64), people)
