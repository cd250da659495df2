"""The forecast's errors and bands in every series, each with the constants that were fitted without its country.

A series' figure is the mean over its launches of the median area's. Every country weighs the same.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.forecast.series import COUNTRY_OF, all_series, parameters_without, series
from benchmarks.forecast.un_paths import earlier_paths
from benchmarks.timing import is_quick
from data.forecast.backtest import outcomes_of
from data.forecast.scores import scores
from data.forecast.study import Specification

AGES = ["all", "0-4", "65+"]
MANY_AREAS = 1_000  # from which a series gets half the runs


def scored(each, launch, end, runs, one_date=False, with_un=True):
    """A row for each group of ages. The UN's path is that of the revision which was out at the launch."""
    years = each.history.years
    kept = (years == end) | (years == launch if one_date else years <= launch)
    specification = Specification(
        replace(each.place, history=each.history.at_dates(kept)),
        parameters=parameters_without(each.country),
        un_paths=earlier_paths(each.country) if with_un else (),
    )
    # A seed for each launch, so that the sampling error of a few hundred runs does not lean one way in all.
    outcomes = outcomes_of(specification, launch, end, launch, runs // (1 + (len(each.history.areas) > MANY_AREAS)))
    table = scores(outcomes[(outcomes["level"] == "area") & outcomes["ages"].isin(AGES)], ["ages"])
    if not each.has_ages:
        table = table.query("ages == 'all' and method != 'Hamilton-Perry'")
    own = table.query("method == 'forecast'").set_index("ages")[["bias", "held_80", "held_95"]]
    errors = table.pivot(index="ages", columns="method", values="error")
    cells = table.pivot(index="ages", columns="method", values="cell_error").add_prefix("cells: ")
    whole = outcomes.query("level == 'whole' and ages == 'all'").iloc[0]
    rows = own.join([errors, cells]).assign(whole=100 * (whole["forecast"] / whole["observed"] - 1))
    return rows.reset_index().assign(series=each.key, launch=launch, years=end - launch)


def by_series(launches):
    """At each series' longest horizon, by ages and series."""
    longest = launches[launches["years"] == launches.groupby("series")["years"].transform("max")]
    return longest.groupby(["ages", "series"], sort=False).mean()


def over_countries(values):
    return values.groupby(values.index.map(COUNTRY_OF)).mean().mean()


def show(title, table):
    print(f"\n{title}\n{table.to_string(float_format='{:.2f}'.format, na_rep='')}")


def show_ratios(table, method, prefix=""):
    """Geometric means. The series that are scored after ten years or more are also given alone."""
    ratios = (table[f"{prefix}forecast"] / table[f"{prefix}{method}"]).dropna()
    means = [np.exp(over_countries(np.log(some))) for some in (ratios, ratios[table["years"] >= 10])]
    print(f"Error over that of {prefix}{method}: {means[0]:.3f}; after ten years {means[1]:.3f}; ", end="")
    print(f"above 1 in {(ratios > 1).sum()} of {len(ratios)}; above 1.15: {ratios[ratios > 1.15].round(2).to_dict()}")


def show_bands(table):
    print("The 80% band should hold 74 to 86% on average, and 60% or more in four series of five.")
    for ages in table.index.unique("ages"):
        held, wide = table.loc[ages, "held_80"], table.loc[ages, "held_95"]
        print(f"{ages}: {over_countries(held):.1f}%, and 60% or more in {(held >= 60).sum()} of {len(held)}; ", end="")
        print(f"the 95% band held {over_countries(wide):.1f}%")


def report(title, launches, against):
    table = by_series(launches)
    totals, held = table.loc["all"], table["held_80"].unstack("ages").add_prefix("held: ")
    columns = totals[["years", "forecast", against, "whole"]]
    show(f"{title}, %", columns.assign(ratio=totals["forecast"] / totals[against]).join(held))
    show_ratios(totals, against)
    show_bands(table)


def main():
    quick = is_quick(__doc__)
    every, runs = ([series("scotland")], 20) if quick else (all_series(), 200)
    tried = [(each, *years) for each in every for years in each.launches]

    launches = pd.concat([scored(*one, runs) for one in tried], ignore_index=True)
    totals = launches.query("ages == 'all'").set_index(["series", "launch"])
    show("Each launch, %", totals[["years", "forecast", "trend", "no change", "whole", "held_80"]])
    report("Totals (at most 0.88 of the trend's error, and no series above 1.15)", launches, "trend")
    for method, prefix in (("no change", ""), ("Hamilton-Perry", ""), ("Hamilton-Perry", "cells: ")):
        show_ratios(by_series(launches).loc["all"], method, prefix)

    for ahead in (1, 2):
        soon = [(each, launch, launch + ahead) for each, launch, _ in tried if launch + ahead in each.history.years]
        print(f"\nAfter {ahead} year{'s' * (ahead > 1)}:")
        show_bands(by_series(pd.concat([scored(*one, runs) for one in soon], ignore_index=True)))

    print("\nWithout the UN's revisions of 2012 to 2017, which the product lacks:")
    without = pd.concat([scored(*one, runs // 10, with_un=False) for one in tried], ignore_index=True)
    show_ratios(by_series(without).loc["all"], "trend")

    latest = [(each, *max(each.launches, key=lambda years: (years[1] - years[0], years))) for each in every]
    single = pd.concat([scored(*one, runs, one_date=True) for one in latest], ignore_index=True)
    report("From one date, at each series' latest launch", single, "no change")
    if not quick:
        counties = scored(series("us-counties"), 2000, 2015, runs // 10).query("ages == 'all'")
        show("US counties from 2000 to 2015, as in Hauer (2019), %", counties[["forecast", "trend", "Hamilton-Perry"]])


if __name__ == "__main__":
    main()
