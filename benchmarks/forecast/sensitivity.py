"""Write docs/forecast-parameters.csv: every parameter, and how far halving it moves a 30-year forecast.

The effects are in per cent, for the median Scottish council area from 2018: in its expected total; in its people by
sex and five-year age (the sum of the absolute changes, over its total); and in the width of its 80% band (in 40 runs
of one seed, the largest among all ages, 0-14, 15-64 and 65+). Each is the largest over three views of the counts: every
year in single ages; every tenth year in five-year bands, without a country; and 2018 alone.

Whole numbers are rounded down, lists are halved throughout, and ages and dates are left alone. 0.0 is under 0.05. A
plain 0 is no effect in this place, as with the parameters for regions or a lone town, which may matter elsewhere.
Halving `tail_df` also changes the random numbers, so its band is the roughest figure.
"""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.forecast.countries import place
from benchmarks.timing import is_quick
from data.forecast.estimates import parameter_table
from data.forecast.national import reference_for
from data.wpp import load_country
from engine.forecast.ages import in_bands
from engine.forecast.assumptions import ForecastAssumptions
from engine.forecast.backtest import Launch, simulation
from engine.forecast.estimate import estimate
from engine.forecast.parameters import DEFAULTS, TABLE

FILE = Path(__file__).parents[2] / "docs" / "forecast-parameters.csv"
EFFECTS = ["halved: total, %", "halved: by age, %", "halved: band, %"]
YEARS, RUNS = 30, range(40)


def outcome(history, country, p):
    """By area: the expected total, its people by sex and five-year age, and the 80% band's width for four ages."""
    end = history.launch + YEARS
    launch = Launch(history, reference_for(history, end, country, p), np.array([end]))
    found = estimate(history, launch.reference, end, ForecastAssumptions(parameters=p))
    (people,), ages, runs, _ = simulation(found.projection, partial(found.errors.paths, YEARS, 1), 1, RUNS)(launch)
    groups = np.concatenate(list(runs)).sum(axis=2)
    low, high = np.quantile(np.dstack([groups, groups.sum(axis=2)]), [0.1, 0.9], axis=0)
    return people.sum(axis=(1, 2)), in_bands(people, np.searchsorted(ages, launch.bands)), high - low


def moved(usual, other):
    total, cells, band = (np.abs(after - before) for before, after in zip(usual, other, strict=True))
    shares = total / usual[0], cells.sum(axis=(1, 2)) / usual[0], band / usual[2]
    return [100 * np.median(each, axis=0).max() for each in shares]


def halved(value):
    return tuple(map(halved, value)) if isinstance(value, tuple) else type(value)(value / 2)


def main():
    quick, annual, nation = is_quick(__doc__), place("scotland").history, load_country(place("scotland").country)
    ages = np.arange(0, 86, 5)
    banded = replace(annual, ages=ages, people=in_bands(annual.people, ages)).at_dates(slice(None, None, 10))
    views = [(annual, nation), (banded, None), (annual.at_dates([-1]), nation)]
    usual = [outcome(*view, DEFAULTS) for view in views]

    def effects(name):
        if TABLE[name].unit in ("age", "calendar year") or (quick and name != "turnover"):
            return [""] * 3
        p = DEFAULTS.replace(**{name: halved(TABLE[name].value)})
        largest = np.max([moved(before, outcome(*view, p)) for before, view in zip(usual, views, strict=True)], axis=0)
        return [f"{value:.1f}" if value else "0" for value in largest]

    table = parameter_table(DEFAULTS)[1:].set_index("parameter")
    table[EFFECTS] = [effects(name) for name in table.index]
    print(table.loc["turnover"]) if quick else table.to_csv(FILE, lineterminator="\n")


if __name__ == "__main__":
    main()
