"""The UN's revisions of 2012 to 2017, so that a past launch is given the path that was out at the time."""

import functools

import pandas as pd

from benchmarks.forecast.countries import checks_folder
from data.wpp import find_country
from engine.forecast.history import UnPath

PUBLISHED = {2012: 2013, 2015: 2015, 2017: 2017}


def earlier_paths(country: str) -> tuple[UnPath, ...]:
    """What `Specification` takes as `un_paths`."""
    code = find_country(country).code
    rows = {revision: _totals(revision).loc[code] for revision in PUBLISHED if code in _totals(revision).index}
    return tuple(UnPath(key, PUBLISHED[key], tuple(map(int, row.index)), tuple(row)) for key, row in rows.items())


@functools.cache
def _totals(revision: int) -> pd.DataFrame:
    def read(name: str) -> pd.DataFrame:
        table = pd.read_csv(folder / f"{name}.txt", sep="\t", encoding="latin-1")
        return table.drop_duplicates(["country_code", "age"]).groupby("country_code").sum(numeric_only=True)

    folder = checks_folder() / "un-revisions" / f"wpp{revision}"
    return 1000 * pd.concat([read(f"popF{part}") + read(f"popM{part}") for part in ("", "projMed")], axis=1).dropna()
