"""Is building a good guide? US counties from 2010 to 2020, with the permits really issued as the plan. And what a plan
costs: a run's time with it over that without, and the time to its expected effect.

The permits are the Census Bureau's annual county files, co2010a.txt to co2019a.txt, in checks/us-permits of the data
folder (COHORTIA_DATA).
"""

import os
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.scored_places import scored_place
from benchmarks.timing import is_quick
from data import computed
from data.forecast.study import Specification, forecast_of
from data.plans.occupants import USUAL
from data.plans.read import read_plan
from data.tables import Problems, read_table
from engine.plans.solve import solve
from models.forecast.model import MODEL
from models.forecast.run import PLANNER
from models.forecast.settings import ForecastSettings
from models.regional.plans.expected import expected_effect
from service.inputs import given_plan
from service.local import run_now

START, END, WEIGHTS, LARGE = 2010, 2020, (0, 0.5, 1), 50_000
# Counties that the counts hold as one.
JOINED = dict.fromkeys(("08001", "08013", "08059", "08123"), "08014") | dict.fromkeys(("30031", "30067"), "30113")


def permits():
    """A calendar year's permits stand for the homes finished from its 1 July to the next. None are demolished."""
    folder, years = Path(os.environ["COHORTIA_DATA"]) / "checks" / "us-permits", []
    for year in range(START, END):
        rows = pd.read_csv(
            folder / f"co{year}a.txt", skiprows=3, header=None, dtype={1: str, 2: str}, encoding="latin-1"
        )
        rows = rows.drop_duplicates([1, 2])
        codes = (rows[1].str.zfill(2) + rows[2].str.zfill(3)).replace(JOINED)
        years.append(pd.DataFrame({"area": codes, "year": year, "count": rows[[7, 10, 13, 16]].sum(axis=1)}))
    return pd.concat(years).groupby(["area", "year"], as_index=False).sum()


def accuracy(key):
    place = scored_place(key)
    forecast = forecast_of(Specification(place, start=START, end=END))
    areas, history = pd.Index(forecast.study.inputs.areas), place.history
    outcome = pd.Series(history.totals[list(history.years).index(END)], history.areas)[areas].to_numpy()
    built = permits()
    built = built[built["area"].isin(areas) & (built.groupby("area")["year"].transform("size") == END - START)]
    table = read_table(built.to_csv(index=False).encode(), "dwellings.csv")
    plan = read_plan({"dwellings": table}, Problems(), forecast.study, range(START, END))
    people = {weight: solve(forecast.projection, replace(plan, weight=weight)).people for weight in WEIGHTS}
    first, trend = people[0][[0, -1]]
    scored = areas.isin(built["area"]) & (outcome > 0)
    large, grows = first > LARGE, trend > first
    sets = {
        "all": scored,
        f"above {LARGE:,}": large,
        "  growing on trend": large & grows,
        "  shrinking on trend": large & ~grows,
        "the rest": ~large,
        "  growing on trend ": ~large & grows,
        "  shrinking on trend ": ~large & ~grows,
    }
    rows = {}
    for name, kept in ((name, kept & scored) for name, kept in sets.items() if (kept & scored).any()):
        errors = {weight: 100 * (each[-1, kept] / outcome[kept] - 1) for weight, each in people.items()}
        rows[name] = {"counties": kept.sum()} | {f"weight {each}": np.median(np.abs(errors[each])) for each in WEIGHTS}
        rows[name] |= {f"bias at {each}": np.median(errors[each]) for each in (0, 1)}
    print(f"{place.title}, {START} to {END}: median absolute error of the expected total, %")
    print(pd.DataFrame(rows).T.astype({"counties": int}).round(2).to_string())


def timed(work, *arguments):
    start = time.process_time()
    return work(*arguments), time.process_time() - start


def in_turns(*settings):
    """Each one's processor time. They take their batches in turns, so other work on the machine slows all alike."""
    batches = [[timed(MODEL.run, each, runs) for each in settings] for runs in MODEL.batches(settings[0])]
    return [
        sum(seconds for _, seconds in own) + timed(MODEL.combine, each, (part for part, _ in own))[1]
        for each, own in zip(settings, zip(*batches, strict=True), strict=True)
    ]


def cost(key, runs):
    def settings(tables, runs=runs):
        return ForecastSettings.parse({"input": key, "runs": runs, "plan": given_plan(tables)})

    study = PLANNER.trend_of(settings({})).study
    areas, people = study.inputs.areas, study.inputs.population.sum(axis=(1, 2, 3))
    homes = {"dwellings": pd.DataFrame({"area": areas, "year": study.start, "count": (people / 300).round()})}
    everything = homes | {
        "targets": pd.DataFrame({"year": [study.end], "count": [round(1.1 * people.sum())]}),
        "adjustments": pd.DataFrame({"area": areas[:1], "year": f"{study.start}+", "fertility": 1.1}),
        "special": pd.DataFrame({"area": areas[:1], "age": "20-24", "count": round(people[0] / 200)}),
    }

    def targets(width):
        cuts = np.arange(0, 91, width)
        ages = [*(f"{age}-{age + width - 1}" for age in cuts[:-1]), "90+"]
        cells = pd.MultiIndex.from_product([areas, ["female", "male"], ages], names=["area", "sex", "age"])
        counts = 1.1 * np.add.reduceat(study.inputs.population.sum(axis=1), cuts, axis=-1)
        return {"targets": cells.to_frame(index=False).assign(year=study.end, count=counts.ravel().round())}

    run_now(settings(everything, 2))  # loads the compiled loops
    plans = {"dwellings in every area": homes, "all four tables": everything}
    kinds = pd.concat(homes["dwellings"].assign(count=(people / 1200).round(), type=name) for name in USUAL)
    jobs = pd.concat(
        pd.DataFrame({"area": areas, "year": year, "count": (share * people).round()})
        for year, share in ((study.start, 0.45), (study.end, 0.48))
    )
    plans["and five types and jobs in every area"] = everything | {"dwellings": kinds, "jobs": jobs}
    plans |= {"targets by area, sex and five-year age": targets(5), "and by single age": targets(1)}
    chosen = {name: settings(tables) for name, tables in ({"": {}} | plans).items()}
    print(f"\n{study.title}, {len(areas):,} areas, {runs} runs of {study.end - study.start} years")
    computed.cache().clear()
    for name in plans:
        _, expected = timed(expected_effect, PLANNER, chosen[name], None, None)
        without, planned = in_turns(chosen[""], chosen[name])
        print(f"  {name}: × {planned / without:.2f} of {without:.1f} s; the expected effect in {expected:.2f} s")


if __name__ == "__main__":
    quick = is_quick(__doc__)
    accuracy("delaware" if quick else "us-counties")
    cost("example-region" if quick else "scotland", 20 if quick else 200)
