"""The household model against a cohort-component projection, the 2020 census, and the programme's pairing of runs.

The projection has births and deaths only, and is written apart from the engine. The census is the Bureau's estimates
base, and the counts that the forecast saw before 2010 were revised after that year's census.
"""

import functools
import io
from unittest import mock

import numpy as np
import pandas as pd

from benchmarks.scored_places import as_scored
from benchmarks.timing import is_quick
from data.households.examples import EXAMPLES
from data.places.catalogue import PLACES
from engine.households import programme, series
from models.households.settings import PAPER_UPTAKES, HouseholdSettings
from service import uploads
from service.local import run_now

COUNTIES_2020 = {"Kent": 181_844, "New Castle": 570_721, "Sussex": 237_390}  # the Census Bureau's ESTIMATESBASE2020
CENSUS_DAY = 2019.75  # 1 April 2020, on a clock whose years begin on 1 July as the survey's do
SEXES = ("female", "male")


@functools.cache
def cohort_component(example, years):
    """Yearly births and deaths from an example's own CSV files, with none of the engine's code."""
    frames = {name: pd.read_csv(io.BytesIO(content)) for name, content in EXAMPLES[example].files().items()}
    persons = frames["persons.csv"]
    births, deaths = np.zeros(years), np.zeros(years)
    for race, members in persons.groupby("race") if "race" in persons else [("any", persons)]:
        people = np.array(
            [np.bincount(members["age"], members["weight"] * (members["sex"] == sex), 101) for sex in SEXES]
        )
        if example == "delaware":  # its age 93 stands for 91+
            hazard = np.array([_rates(frames["mortality.csv"], 2013, race, sex) for sex in SEXES])[:, 91:]
            alive = np.exp(hazard / 2 - hazard.cumsum(axis=1))
            people[:, 91:] = people[:, 93:94] * alive / alive.sum(axis=1, keepdims=True)
        for step in range(years):
            year = EXAMPLES[example].start + step
            hazard = np.array([_rates(frames["mortality.csv"], year, race, sex) for sex in SEXES])
            after = np.zeros_like(people)
            after[:, 1:] = people[:, :-1] * np.exp(-(hazard[:, :-1] + hazard[:, 1:]) / 2)
            born = _rates(frames["fertility.csv"], year, race, "female") @ (people[0] + after[0]) / 2
            after[:, 0] = born * np.array([100, 105]) / 205 * np.exp(-hazard[:, 0] / 2)
            births[step] += born
            deaths[step] += people.sum() + born - after.sum()
            people = after
    return births, deaths


def _rates(table, year, race, sex):
    if "year" in table:
        table = table[table["year"] == min(year, table["year"].max())]
    if "race" in table:
        table = table[table["race"] == (race if (table["race"] == race).any() else "any")]
    if "sex" in table:
        table = table[table["sex"] == sex]
    column = table.columns[-1]
    factor = {"rate per day": 365.25, "rate per year": 1, "rate per 1000 per year": 1e-3}[column]
    rates = np.zeros(101)
    for label, rate in zip(table["age"].astype(str), table[column], strict=True):
        ages = label.split(" to ")
        rates[int(ages[0]) : int(ages[-1]) + 1] = rate * factor
    return rates


def against_cohort_component(example, step, agents, runs):
    """The differences in ten years' births and deaths, in %."""
    end = EXAMPLES[example].start + 10
    settings = HouseholdSettings(
        input=example, end=end, step=step, agents=agents, runs=runs, events="fertility,mortality"
    )
    result = run_now(settings)
    expected = cohort_component(example, 10)
    return [
        100 * (float(result[name].mean("run").sum()) / flow.sum() - 1)
        for name, flow in zip(("births", "deaths"), expected, strict=True)
    ]


def against_county_counts(agents, runs, follow):
    """People on census day by county and run, from nothing dated after 2013: later years' rates are taken out."""
    files = EXAMPLES["delaware"].files()
    for name in ("mortality.csv", "fertility.csv"):
        files[name] = pd.read_csv(io.BytesIO(files[name])).query("year == 2013").to_csv(index=False).encode()
    # Today's counts of 2012 know the census of 2020. A place is cached by its key, so the earlier ones get their own.
    with mock.patch.dict(PLACES, {"delaware-then": as_scored("delaware")}):
        years = {"start": 2013, "end": 2020, "follow": follow and "delaware-then"}
        settings = HouseholdSettings(input=uploads.store(files), agents=agents, runs=runs, **years)
        by_area = series.by_group(run_now(settings), "population", "area")
    on_the_day = by_area.interp(year=CENSUS_DAY).values
    labels = by_area["group_label"].values.tolist()
    people = {
        county: on_the_day[:, [area.startswith(county) for area in labels]].sum(axis=1) for county in COUNTIES_2020
    }
    return people | {"Delaware": on_the_day.sum(axis=1)}


def print_counties(agents, runs, follow):
    census = COUNTIES_2020 | {"Delaware": sum(COUNTIES_2020.values())}
    for county, people in against_county_counts(agents, runs, follow).items():
        low, median, high = np.quantile(people, (0.1, 0.5, 0.9))
        print(
            f"{county}, {'following the forecast' if follow else 'alone'}: {median:,.0f} ({low:,.0f} to {high:,.0f}) "
            f"against {census[county]:,} ({median / census[county] - 1:+.1%})"
        )


def main():
    quick = is_quick(__doc__)
    agents, runs = (50_000, 2) if quick else (None, 4)
    for step in ("1y", "1m"):
        births, deaths = against_cohort_component("delaware", step, agents or 300_000, runs)
        print(
            f"Births and deaths only, ten years, step {step}: births {births:+.2f}%, deaths {deaths:+.2f}% (target: 2%)"
        )

    print_counties(25_000, 2 if quick else 100, None)
    print_counties(25_000, 10 if quick else 100, "delaware")

    settings = HouseholdSettings(
        input="delaware", uptake=PAPER_UPTAKES, agents=10_000 if quick else 100_000, runs=3 if quick else 10
    )
    result = run_now(settings)
    for uptake in result["uptake"].values[1:]:
        figures = []
        for name, (what, _) in programme.EFFECTS.items():
            effect = programme.effect(result, name).sel(uptake=uptake)[:, -1].values
            figures.append(f"{what} {effect.mean():,.1f} ± {effect.std(ddof=1):,.1f}")
        lived = result["programme_life_years"].sum("step").sel(uptake=[0, uptake])
        unpaired = np.sqrt(lived.var("run", ddof=1).sum().item())
        print(
            f"Uptake {uptake}%, 50 years, mean ± SD: {'; '.join(figures)} (± {unpaired:,.0f} if runs were not paired)"
        )


if __name__ == "__main__":
    main()
