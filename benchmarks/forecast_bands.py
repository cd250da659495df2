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


def compare_with_un(revision, places, runs, persistence=MIGRATION_PERSISTENCE):
    """Ratios of the 80% band's width and of its median, each by (country, year).

    Both revisions start in 2020, since WPP 2024's bands open before 2025.
    """
    widths, medians = [], []
    for place in places:
        country = wpp.load_country(place.key, revision)
        medium = country.assumptions(2020)
        paths = draw_paths(country.bands, 1, range(runs), persistence)
        totals = project(along_paths(medium, country.bands, paths, np.ones(medium.intervals))).totals
        low, median, high = interval(totals[:, np.searchsorted(medium.grid_years, YEARS)], 0.8)
        un = country.population_bands[np.searchsorted(GRID_YEARS, YEARS)]
        widths.append((high - low) / (un[:, 3] - un[:, 1]))
        medians.append(median / un[:, 2])
    return np.array(widths), np.array(medians)


def describe(label, ratios, medians):
    close = np.abs(ratios - 1) <= 0.2
    by_year = ", ".join(
        f"{year}: {count} (median ratio {median:.2f})"
        for year, count, median in zip(YEARS, close.sum(axis=0), np.median(ratios, axis=0), strict=True)
    )
    print(f"{label}: of {len(ratios)} countries within 20%, {by_year}; in both {close.all(axis=1).sum()}")
    gaps = np.quantile(np.abs(medians[:, -1] - 1), [0.5, 0.9, 1])
    print(
        "  The median's gap in 2100: {:.1%} typically, {:.1%} in nine of ten, {:.1%} at worst".format(*gaps), flush=True
    )


def main():
    quick = is_quick(__doc__)
    runs, every = (300, 10) if quick else (1_000, 1)
    describe("WPP 2019", *compare_with_un(2019, wpp.countries(2019)[::every], runs))
    fitting, held_out = (wpp.countries(2024)[half :: 2 * every] for half in (0, 1))
    for persistence in CANDIDATES:
        ratios, medians = compare_with_un(2024, fitting, runs, persistence)
        misfit = np.abs(np.log(ratios)).mean()
        describe(f"WPP 2024, fitting half, persistence {persistence} (mean |log ratio| {misfit:.3f})", ratios, medians)
    describe(f"WPP 2024, held-out half, persistence {MIGRATION_PERSISTENCE}", *compare_with_un(2024, held_out, runs))


if __name__ == "__main__":
    main()
