"""Every ready place forecast with two runs, and its total beside a tidy series of its office, or else the UN's.

COHORTIA_DATA must hold checks/series. The quick case is the sample that the tests run.
"""

import functools
import sys
import time

import numpy as np
import pandas as pd

import cohortia
from benchmarks.forecast.countries import checks_folder
from benchmarks.timing import is_quick
from data import computed
from data.places import national
from data.places.catalogue import PLACES

SAMPLE = (
    *("scotland", "delaware", "france", "japan", "croatia", "malta", "cyprus", "luxembourg"),
    *("kenya", "namibia", "tajikistan", "morocco", "georgia-regions", "montserrat"),
)
SERIES = {
    "Scotland": "uk-local-authorities",
    "the United Kingdom": "uk-local-authorities",
    "the United States": "us-counties",
    "France": "france-departements",
    "Norway": "norway-municipalities",
    "Sweden": "sweden-municipalities",
    "Japan": "japan-prefectures",
    "Europe": "eurostat-nuts3",
}
END = 2030


@functools.cache
def series(name):
    rows = pd.read_parquet(checks_folder() / "series" / f"{name}.parquet")
    return rows.groupby(["year", "area", "name"], observed=True)["count"].sum().reset_index()


def in_series(ready, place):
    """The people of the place's areas in its last year, if a series has them."""
    if ready.dataset.name not in SERIES:
        return None
    rows, areas = series(SERIES[ready.dataset.name]).query("year == @ready.year"), place.history.areas
    if ready.dataset.name == "Norway":  # its series has the municipalities of a later year
        return rows["count"].sum()
    if ready.country == "USA":  # by state, since some counties are joined
        own = rows["area"].str[:2].isin({area[:2] for area in areas})
    else:
        own = rows["area"].isin(areas) | rows["name"].isin(areas)
    return rows.loc[own, "count"].sum() or None


def verdict(key):
    """What bears the place's total out. Raises an AssertionError if nothing does, or if its forecast goes astray."""
    ready, run = PLACES[key], cohortia.forecast(key, runs=2, end=END).dataset
    place, people = ready.place(), run["population"].values
    assert run["year"].values[0] == ready.year and np.isfinite(people).all(), f"{key} does not start from its counts"
    assert (np.abs(np.diff(np.log(people))) < 0.15).all(), f"{key} leaps"
    if ready.generated:
        return "generated"
    if (known := in_series(ready, place)) is not None:
        assert abs(people[0, 0] / known - 1) < 1e-6, f"{key} has {people[0, 0]:,.0f} people, its series {known:,.0f}"
        return "agrees with its series"
    if abs(people[0, 0] / national.totals(ready.country, ready.year) - 1) <= 0.15:
        return "within 15% of the UN"
    assert any("than the UN's" in warning for warning in run.attrs["warnings"]), f"{key} is silently far from the UN"
    return "says why it is far from the UN"


def main():
    computed.cache().clear()
    found, start = {}, time.process_time()
    for key in SAMPLE if is_quick(__doc__) else PLACES:
        try:
            found[key] = verdict(key)
        except Exception as error:  # all are tried, whatever one does
            found[key] = "FAILED"
            print(f"{key}: {error!r}", flush=True)
    for outcome, keys in pd.Series(found).groupby(pd.Series(found)):
        print(f"{len(keys):4} {outcome}" + f": {', '.join(keys.index)}" * (len(keys) < 10))
    print(f"{len(found)} places in {time.process_time() - start:.0f} s of processor time")
    sys.exit("FAILED" in found.values())


if __name__ == "__main__":
    main()
