"""The regions and districts of the UN's common operational datasets (COD-PS), each country's from one date."""

import re

import pandas as pd

from data import sources
from data.places.ready import Audited, Dataset, counts_among, history_from

_FILE = "world/cod_population_admin{}.parquet"
_FEWEST_BANDS = 12  # fewer are too coarse to forecast from; assumed
_FROM_DISTRICTS = ("NAM", "RWA")  # their regions' own rows have 2.8 and 0.2 times the UN's people
_UNUSABLE = ("LCA",)  # its bands overlap, and its totals stand under 80+
_IN_PARTS = (*_FROM_DISTRICTS, "MDV")  # the Maldives' regions have a row for each atoll, without its name
# Men's rows, as the sums show: the country, the sex and ages as written, and the ages meant.
_MISLABELLED = (("ALB", "m", "0-9", "5-9"), ("ARG", "m", "00+", "100+"), ("MYS", "all", "all", "all"))
_CELL = ["Reference_year", "Gender", "Age_range"]


def _rows(level: int, *filters: tuple[str, str, object]) -> pd.DataFrame:
    places = [f"ADM{above}_{label}" for above in range(1, level + 1) for label in ("PCODE", "NAME")]
    columns = ["ISO3", *places, *_CELL, "Population"]
    return pd.read_parquet(sources.find(_FILE.format(level)), columns=columns, filters=list(filters) or None)


def _regions() -> pd.DataFrame:
    """With the source's faults mended."""
    rows = pd.concat(
        [_rows(1, ("ISO3", "not in", (*_FROM_DISTRICTS, *_UNUSABLE))), _rows(2, ("ISO3", "in", _FROM_DISTRICTS))]
    )
    for country, sex, ages, meant in _MISLABELLED:
        is_it = (rows["ISO3"] == country) & (rows["Gender"] == sex) & (rows["Age_range"] == ages)
        rows.loc[is_it, ["Gender", "Age_range"]] = "m", meant
    labels, in_parts = ["ISO3", "ADM1_PCODE", "ADM1_NAME", *_CELL], rows["ISO3"].isin(_IN_PARTS)
    summed = rows[in_parts].groupby(labels, as_index=False)["Population"].sum()
    return pd.concat([rows.loc[~in_parts, summed.columns], summed])


def _countries(level: int) -> dict[str, Audited]:
    """Those whose areas have names, and ages by sex."""
    countries = {}
    for country, rows in (_regions() if level == 1 else _rows(level)).groupby("ISO3"):
        bands = rows.loc[rows["Gender"] == "f", "Age_range"].unique()
        if rows[f"ADM{level}_NAME"].notna().any() and sum(bands != "all") >= _FEWEST_BANDS:
            countries[str(country)] = _country(rows, level)
    return countries


def _country(rows: pd.DataFrame, level: int) -> Audited:
    codes, names = rows[f"ADM{level}_PCODE"], rows[f"ADM{level}_NAME"].str.strip()
    codes = codes.fillna(names[codes.isna()].str.replace(r"\W+", "-", regex=True).str[:40])
    places = {"area": codes, "name": names.fillna(codes)} | ({"region": rows["ADM1_NAME"]} if level > 1 else {})
    own = rows[[*_CELL, "Population"]].assign(**places)[[*places, *_CELL, "Population"]]
    counts = counts_among(own, _FILE.format(level), keep=codes.dropna().unique().tolist())  # all are of one level
    peopled = set(counts.table.loc[counts.table["count"] > 0, "area"].unique())
    listed = sorted(zip(counts.areas, counts.names, counts.regions, strict=True))
    areas, called, regions = zip(*(area for area in listed if area[0] in peopled), strict=True)
    doubts = [re.sub(r"From row \d+ on", "In one area of the source", text) for text in counts.warnings]
    return history_from(counts, areas, regions), called, doubts


def _origins(level: int) -> dict[str, str]:
    rows = pd.read_parquet(sources.find(_FILE.format(level)), columns=["ISO3", "Source"])
    named = rows.groupby("ISO3")["Source"].first().dropna()
    return {str(country): " ".join(origin.split()) for country, origin in named.items()}


REGIONS = Dataset("the world's regions", ["world"], lambda: _countries(1), lambda: _origins(1))
DISTRICTS = Dataset("the world's districts", ["world"], lambda: _countries(2), lambda: _origins(2))
