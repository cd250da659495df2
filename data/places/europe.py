"""Eurostat's NUTS 3 regions in the edition of 2021, with their births and deaths."""

import json
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from data import sources
from data.areas.boundaries import Boundaries
from data.forecast.history import history_of
from data.places import maps
from data.places.ready import Dataset, Named, Ready, by_code, counts_among, counts_in
from engine.forecast.history import Events

MAP = "europe/nuts3_20M_2021.json"
_NOT_ISO = {"EL": "GR", "UK": "GB"}
# Croatia's counties and two regions of Estonia, from the edition of 2016.
_PAIRS = (
    "HR041 HR050,HR042 HR065,HR043 HR064,HR044 HR062,HR045 HR063,HR046 HR061,HR047 HR021,HR048 HR022,HR049 HR023,"
    "HR04A HR024,HR04B HR025,HR04C HR026,HR04D HR027,HR04E HR028,EE006 EE009,EE007 EE00A"
)
_RECODED = {pair[:5]: pair[6:] for pair in _PAIRS.split(",")}
_MOST = 0.75  # of a country's last people: a date that lacks more of them is left out; assumed
_OVERSEAS = "FRY"


def _read() -> dict[str, Named]:
    import pycountry  # slow to import, and needed once

    # The table mixes all levels and two editions of the codes, so the map says which areas there are.
    features = [feature["properties"] for feature in json.loads(sources.find(MAP).read_bytes())["features"]]
    names = {feature["NUTS_ID"]: feature["NAME_LATN"].strip() for feature in features}
    table = counts_in(["europe/demo_r_pjangrp3.tsv.gz"]).table.astype({"area": str})
    table = table.replace({"area": _RECODED}).drop_duplicates(["area", "year", "sex", "age"])
    table = table[table["area"].isin(names) & (table.groupby("area")["count"].transform("sum") > 0)]
    births, deaths = _events("births", names), _events("deaths", names)
    countries: dict[str, Named] = {}
    for prefix, rows in table.groupby(table["area"].str[:2]):
        areas = sorted(rows["area"].unique())
        history = history_of(rows, areas)[0]
        covered = (history.totals > 0) @ history.totals[-1] / history.totals[-1].sum()
        history = history.at_dates(covered >= _MOST)
        history = replace(history, births=_of(births, areas, history.years), deaths=_of(deaths, areas, history.years))
        country = pycountry.countries.lookup(_NOT_ISO.get(str(prefix), str(prefix))).alpha_3
        countries[country] = history, [names[area] for area in areas]
    return countries


def _events(name: str, areas: Collection[str]) -> pd.DataFrame:
    """By area and year. Among their parents, the reader would drop areas in a year when they don't add up."""
    rows = pd.read_csv(sources.find(file := f"europe/{name}.csv"), dtype=str)
    table = by_code(counts_among(rows[rows["geo"].replace(_RECODED).isin(areas)], file, name))
    return table.replace({"area": _RECODED}).pivot_table("count", "area", "year", "last")


def _of(events: pd.DataFrame, areas: Sequence[str], dates: np.ndarray) -> Events | None:
    given = events.reindex(index=areas, columns=range(dates[0], dates[-1])).T.dropna(how="all")
    return Events(given.index.to_numpy(np.int64), given.to_numpy(float)) if len(given) else None


def draw(ready: Ready, areas: Sequence[str]) -> Boundaries:
    """Without France's overseas regions, beside which the rest would be a speck."""
    return maps.drawn(ready.outlines([area for area in areas if not area.startswith(_OVERSEAS)]), areas)


REGIONS = Dataset("Europe", ["europe"], _read)
