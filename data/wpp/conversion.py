"""Read a revision's files into arrays whose first axis is the country, named as the fields of Country."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from data.sources import find
from data.wpp.country import FIRST_YEAR, GRID_YEARS, LAST_YEAR
from engine.country.assumptions import AGE_GROUPS, MOTHER_GROUPS
from engine.country.forecast import BAND_SCORES, MEDIAN
from engine.country.life_table import ABRIDGED_AGES
from engine.country.migration_rates import midyear_intervals
from engine.draws import Array

_THOUSANDS = 1000.0
_COUNTRY = 4  # its location_type
_INTERVAL_STARTS = GRID_YEARS[:-1]
_CALENDAR_YEARS = np.arange(FIRST_YEAR, LAST_YEAR + 1)
_BOUNDS = ("95l", "80l", "80u", "95u")


def convert_2019() -> dict[str, np.ndarray]:
    places = _places(2019, _text(2019, "popF"))
    grid = _Grid(places["code"])

    def table(*names: str, years: np.ndarray = _INTERVAL_STARTS, ages: np.ndarray | None = None) -> Array:
        return grid.array(pd.concat([_text(2019, name) for name in names]), "value", years, ages)

    def by_sex(*names: str, years: np.ndarray = _INTERVAL_STARTS, ages: np.ndarray | None = None) -> Array:
        return np.stack([table(*(name.format(sex) for name in names), years=years, ages=ages) for sex in "FM"], axis=2)

    population = by_sex("pop{}", "pop{}projMed", years=GRID_YEARS, ages=AGE_GROUPS) * _THOUSANDS
    totals = population.sum(axis=(2, 3))
    fertility = table("tfr", "tfrprojMed")
    unpublished = np.full_like(fertility, np.nan)
    return places | {
        "population": population,
        "death_rates": by_sex("mx{}", ages=ABRIDGED_AGES),
        "fertility_shares": _shares(table("percentASFR", ages=AGE_GROUPS[MOTHER_GROUPS])),
        "boys_per_girl": table("sexRatio"),
        "fertility_bands": _band(fertility, [table(f"tfrproj{bound}") for bound in _BOUNDS]),
        "fertility_variants": _filled(fertility, [table("tfrprojLow"), table("tfrprojHigh")]),
        "life_expectancy_bands": _band(by_sex("e0{}", "e0{}proj"), [by_sex("e0{}proj" + bound) for bound in _BOUNDS]),
        "migration_bands": np.full((len(totals), _CALENDAR_YEARS.size, BAND_SCORES.size), np.nan),
        "population_bands": _band(
            totals, [table(f"popproj{bound}", years=GRID_YEARS) * _THOUSANDS for bound in _BOUNDS]
        ),
        "population_variants": _filled(
            totals, [table(f"popproj{name}", years=GRID_YEARS) * _THOUSANDS for name in ("Low", "High")]
        ),
        "published_flows": np.stack([unpublished, unpublished, table("migration") * _THOUSANDS], axis=1),
    }


def convert_2024() -> dict[str, np.ndarray]:
    by_age = _r_data("popAge5dt", "popprojAge5dt")
    places = _places(2024, by_age)
    grid = _Grid(places["code"])

    def columns(frame: pd.DataFrame, names: Sequence[str], years: np.ndarray = _INTERVAL_STARTS) -> list[Array]:
        return [grid.array(frame, name, years) for name in names]

    def text(name: str, ages: np.ndarray) -> Array:
        return grid.array(_text(2024, name), "value", _INTERVAL_STARTS, ages)

    def people(name: str) -> Array:
        return grid.array(by_age, name, GRID_YEARS, AGE_GROUPS) * _THOUSANDS

    def band(frame: pd.DataFrame, name: str, years: np.ndarray = _INTERVAL_STARTS) -> Array:
        return _band(grid.array(frame, name, years), columns(frame, [f"{name}_{bound}" for bound in _BOUNDS], years))

    population = np.stack([people("popF"), people("popM")], axis=2)
    totals = population.sum(axis=(2, 3))
    fertility, life_expectancy = _r_data("tfr5dt", "tfrproj5dt"), _r_data("e05dt", "e0proj5dt")
    # The annual populations are for 31 December, so 1 July lies between two of them.
    annual, bounds = _r_data("popproj1dt"), [f"pop_{bound}" for bound in _BOUNDS]
    midyear_bounds = (np.array(columns(annual, bounds, GRID_YEARS - 1)) + columns(annual, bounds, GRID_YEARS)) / 2
    births, deaths, change = columns(
        _r_data("misc1dt", "miscproj1dt"), ["births", "deaths", "PopChange"], _CALENDAR_YEARS
    )
    net_migration = change - births + deaths
    flows = np.stack([births, deaths, net_migration], axis=1)
    # Only the projection's populations are listed, so the past is counted back from the last of them.
    last = sum(columns(annual, ["popF", "popM"], _CALENDAR_YEARS[-1:]))
    on_31_december = last - change[:, ::-1].cumsum(axis=1)[:, ::-1] + change
    migration = band(_r_data("migproj1dt"), "mig", _CALENDAR_YEARS)
    return places | {
        "population": population,
        "death_rates": np.stack([text(f"mx{sex}5", ABRIDGED_AGES) for sex in "FM"], axis=2),
        "fertility_shares": _shares(text("percentASFR55", AGE_GROUPS[MOTHER_GROUPS])),
        "boys_per_girl": grid.array(_r_data("sexRatio5dt"), "srb", _INTERVAL_STARTS),
        "fertility_bands": band(fertility, "tfr"),
        "fertility_variants": _filled(
            grid.array(fertility, "tfr", _INTERVAL_STARTS), columns(fertility, ["tfr_low", "tfr_high"])
        ),
        "life_expectancy_bands": np.stack([band(life_expectancy, f"e0{sex}") for sex in "FM"], axis=2),
        "migration_bands": np.where(np.isnan(migration), net_migration[..., None], migration) * _THOUSANDS,
        "population_bands": _band(totals, list(midyear_bounds * _THOUSANDS)),
        "population_variants": _filled(totals, [people(name).sum(axis=2) for name in ("pop_low", "pop_high")]),
        "published_flows": midyear_intervals(flows) * _THOUSANDS,
        "annual_flows": (flows[..., :-1] + flows[..., 1:]) / 2 * _THOUSANDS,
        "calendar_events": np.stack([births, deaths], axis=-1) * _THOUSANDS,
        "annual_population": (on_31_december - change / 2) * _THOUSANDS,
    }


class _Grid:
    def __init__(self, codes: np.ndarray) -> None:
        self._codes = codes

    def array(self, frame: pd.DataFrame, column: str, years: np.ndarray, ages: np.ndarray | None = None) -> Array:
        """A long table's column by country, year and perhaps age. Repeated rows count once; missing ones are NaN."""
        axes = {"country_code": self._codes, "year": years} | ({} if ages is None else {"age": ages})
        positions = np.array([pd.Index(labels).get_indexer(frame[name]) for name, labels in axes.items()])
        wanted = (positions >= 0).all(axis=0)
        values = np.full([len(labels) for labels in axes.values()], np.nan)
        values[tuple(positions[:, wanted])] = frame[column].to_numpy(dtype=float, na_value=np.nan)[wanted]
        return values


def _text(revision: int, name: str) -> pd.DataFrame:
    wide = pd.read_csv(find(f"wpp{revision}/{name}.txt"), sep="\t", encoding_errors="replace")
    years = {column: int(column[:4]) for column in wide.columns if column[:4].isdecimal()}
    keys = [key for key in ("country_code", "age") if key in wide]
    wide = _with_numeric_ages(wide).rename(columns=years)
    return wide.melt(keys, list(years.values()), "year")


def _r_data(*names: str) -> pd.DataFrame:
    import rdata  # slow to import, and needed once in an installation's life

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it has no constructor for R's data.table, and rightly makes a data frame
        frames = [rdata.read_rda(find(f"wpp2024/{name}.rda"))[name] for name in names]
    for frame in frames:
        # A period's `year` is its middle, and some tables hold the year as text.
        frame["year"] = (frame["period"].astype(str).str[:4] if "period" in frame else frame["year"]).astype(int)
    return _with_numeric_ages(pd.concat(frames, ignore_index=True)).astype({"country_code": int})


def _with_numeric_ages(frame: pd.DataFrame) -> pd.DataFrame:
    if "age" not in frame:
        return frame
    return frame.assign(age=frame["age"].astype(str).str.replace(r"\D.*", "", regex=True).astype(int))


def _places(revision: int, with_ages: pd.DataFrame) -> dict[str, np.ndarray]:
    import pycountry  # as slow, and as rarely needed

    locations = pd.read_csv(find(f"wpp{revision}/UNlocations.txt"), sep="\t", keep_default_na=False)
    chosen = (locations["location_type"] == _COUNTRY) & locations["country_code"].isin(with_ages["country_code"])
    locations = locations[chosen].sort_values("name")
    keys, aliases = [], []
    for code in locations["country_code"]:
        iso = pycountry.countries.get(numeric=f"{code:03}")
        keys.append(iso.alpha_3 if iso else str(code))
        aliases.append("|".join(getattr(iso, name, "") for name in ("alpha_2", "name", "common_name", "official_name")))
    return {
        "key": np.array(keys),
        "name": locations["name"].to_numpy(dtype=str),
        "code": locations["country_code"].to_numpy(),
        "region": locations["area_name"].to_numpy(dtype=str),
        "aliases": np.array(aliases),
    }


def _shares(percentages: Array) -> Array:
    return percentages / percentages.sum(axis=-1, keepdims=True)


def _filled(median: Array, alternatives: Sequence[Array]) -> Array:
    """Alternatives along a last axis, equal to the median where the UN gives none, as for the past."""
    return np.stack([np.where(np.isnan(values), median, values) for values in alternatives], axis=-1)


def _band(median: Array, bounds: Sequence[Array]) -> Array:
    return _filled(median, [*bounds[:MEDIAN], median, *bounds[MEDIAN:]])
