"""Scotland's households from 2008 to 2018, against the estimates of National Records of Scotland.

The forecast sees the counts up to 2008 and the households of 2008, both as later revised. The assumed headship rates
and the forecast's constants are of today. COHORTIA_DATA must hold scotland/household_estimates_2018.RData.
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import rdata

import cohortia
from benchmarks.timing import is_quick
from data.places.catalogue import PLACES
from data.places.search import plain

START, END = 2008, 2018
SPELLINGS = {"edinburgh city of": "city of edinburgh", "eilean siar": "na h eileanan siar"}


def key(name):
    return SPELLINGS.get(words := plain(name.replace("&", "and")), words)


def estimates(place):
    rows = rdata.read_rda(Path(os.environ["COHORTIA_DATA"]) / "scotland" / "household_estimates_2018.RData")["hh"]
    rows = rows.assign(Area=rows["Area"].astype(str).map(key), Year=rows["Year"].astype(int))
    table = rows.pivot_table("Households", "Area", "Year").loc[[key(name) for name in place.names], [START, END]]
    return table.set_axis(list(place.history.areas)).astype(float)


def main():
    runs = 20 if is_quick(__doc__) else 400
    known = estimates(PLACES["scotland"].place())
    plan = {"households": known[START].rename("count").rename_axis("area").reset_index()}
    run = cohortia.forecast("scotland", start=START, end=END, runs=runs, plan=plan)
    needs = run.table("needs").query("need == 'Households' and year == @END")
    areas, whole = needs.query("level == 'area'").set_index("area").loc[known.index], needs.iloc[0]
    people = run.dataset["area_segments"].sum(["segment", "group"]).median("run").to_pandas().T
    methods = {
        "Cohortia": areas["q0.5"],
        "its people, at the household size of 2008": known[START] * people[END] / people[START],
        "no change": known[START],
    }
    errors = pd.DataFrame({name: 100 * (forecast / known[END] - 1) for name, forecast in methods.items()})
    print(pd.DataFrame({"median absolute error, %": errors.abs().median(), "mean error, %": errors.mean()}).round(2))
    held = int(np.sum((areas["q0.1"] <= known[END]) & (known[END] <= areas["q0.9"])))
    print(f"The 80% band held {held} of {len(known)} councils.")
    print(f"Scotland: {whole['q0.5']:,.0f} households, against {known[END].sum():,.0f}.")


if __name__ == "__main__":
    main()
