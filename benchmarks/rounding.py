"""Why annual `split-fertility` with `nearest` draws differs from Bacon et al.'s (2023) Table 5: the cells of births."""

from dataclasses import replace

import numpy as np

from data.wpp import load_country
from engine.country import checks
from engine.country.assumptions import INTERVAL
from engine.country.designs import SPLIT_FERTILITY
from engine.country.events import half_of_births
from engine.country.simulation import simulate
from engine.draws import Draws
from engine.summaries import FEMALE, divergence


def births_by_single_age(state):
    """Half a year's births, and the boys among them, rounded for each age of mother and not each five-year group."""
    births = np.rint(state.people.present(FEMALE, slice(15, 50)) * state.rates.fertility.repeat(INTERVAL, axis=1) / 2)
    boys = np.rint(births * state.boys).sum(axis=1)
    state.people.bear(births, np.column_stack([births.sum(axis=1) - boys, boys]))


AS_IN_THEIR_MODEL = replace(
    SPLIT_FERTILITY,
    events=tuple(births_by_single_age if event is half_of_births else event for event in SPLIT_FERTILITY.events),
)


def errors(country, design, draws):
    runs = simulate(load_country(country, 2019).assumptions(), design, 1, Draws(draws), 100_000)
    return divergence(checks.by_interval(runs)[0], checks.benchmark_by_interval(runs.benchmark)[0])


def main():
    for label, design, draws in (
        ("expected", SPLIT_FERTILITY, "expected"),
        ("nearest", SPLIT_FERTILITY, "nearest"),
        ("nearest, births by single age", AS_IN_THEIR_MODEL, "nearest"),
    ):
        print(label)
        for country in ("Norway", "USA", "India"):
            print(f"  {country}:", " / ".join(f"{value:.2f}" for value in errors(country, design, draws)))


if __name__ == "__main__":
    main()
