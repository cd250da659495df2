"""The width of Cohortia's 80% population band over the UN's own, in every country.

For WPP 2024 it also fits the yearly persistence of migration on every other country, and checks it on the rest.
Paths run through the cohort-component benchmark, which converted rates match and which is far quicker.
"""

import numpy as np

from benchmarks.timing import is_quick
from data import wpp
from data.wpp.country import GRID_YEARS
from engine.country.benchmark import project
from engine.country.forecast import MIGRATION_PERSISTENCE, along_paths, draw_paths
from engine.summaries import interval

YEARS = np.array([2050, 2100])
CANDIDATES = (0.7, 0.8, 0.85, 0.9, 0.95)


def width_ratios(revision, places, runs, persistence=MIGRATION_PERSISTENCE):
    """By (country, year). Both revisions start in 2020, since WPP 2024's bands open before 2025."""
    ratios = []
    for place in places:
        country = wpp.load_country(place.key, revision)
        medium = country.assumptions(2020)
        paths = draw_paths(country.bands, 1, range(runs), persistence)
        totals = project(along_paths(medium, country.bands, paths, np.ones(medium.intervals))).totals
        low, _, high = interval(totals[:, np.searchsorted(medium.grid_years, YEARS)], 0.8)
        un = country.population_bands[np.searchsorted(GRID_YEARS, YEARS)]
        ratios.append((high - low) / (un[:, 3] - un[:, 1]))
    return np.array(ratios)


def describe(label, ratios):
    close = np.abs(ratios - 1) <= 0.2
    by_year = ", ".join(
        f"{year}: {count} (median ratio {median:.2f})"
        for year, count, median in zip(YEARS, close.sum(axis=0), np.median(ratios, axis=0), strict=True)
    )
    print(f"{label}: of {len(ratios)} countries within 20%, {by_year}; in both {close.all(axis=1).sum()}", flush=True)


def main():
    quick = is_quick(__doc__)
    runs, every = (300, 10) if quick else (1_000, 1)
    describe("WPP 2019", width_ratios(2019, wpp.countries(2019)[::every], runs))
    fitting, held_out = (wpp.countries(2024)[half :: 2 * every] for half in (0, 1))
    for persistence in CANDIDATES:
        ratios = width_ratios(2024, fitting, runs, persistence)
        misfit = np.abs(np.log(ratios)).mean()
        describe(f"WPP 2024, fitting half, persistence {persistence} (mean |log ratio| {misfit:.3f})", ratios)
    describe(f"WPP 2024, held-out half, persistence {MIGRATION_PERSISTENCE}", width_ratios(2024, held_out, runs))


if __name__ == "__main__":
    main()
