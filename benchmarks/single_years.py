"""The default design year by year, in every country: its kinks, and its gap to the UN's annual series."""

import numpy as np

from benchmarks.timing import is_quick
from data import wpp
from engine.country import checks
from engine.country.designs import CONVERTED_RATES
from engine.country.simulation import simulate
from engine.draws import Draws
from engine.summaries import divergence

SMOOTH_FROM = 2030
LARGE = 1e6


def kink(series):
    """The furthest that a value lies from the mean of its two neighbours, in per cent."""
    return 100 * np.abs(2 * series[1:-1] / (series[:-2] + series[2:]) - 1).max()


def measure(country):
    """Percentages, from expected draws for 1950-2100. Kinks are given where there are ever a million people."""
    runs = simulate(country.assumptions(), CONVERTED_RATES, 1, Draws("expected"))
    simulated, benchmark = checks.by_interval(runs), checks.benchmark_by_interval(runs.benchmark)
    figures = {"gap to the benchmark": divergence(simulated, benchmark).max()}
    series = {"births": runs.births[0], "deaths": runs.deaths[0], "population": runs.population[0]}
    if country.annual_flows is not None:
        published = [*country.annual_flows[:2], country.annual_population]
        figures |= {f"gap in {name}": divergence(series[name], un) for name, un in zip(series, published, strict=True)}
    if runs.population.max() > LARGE:
        first = SMOOTH_FROM - 1 - wpp.FIRST_YEAR
        figures |= {f"kink in {name}": kink(values[first:]) for name, values in series.items()}
        # Older cohorts bear the marks of real booms and wars, which are no fault.
        figures["kink at single ages"] = max(kink(runs.people_by_age[0, first + 1 + age :, age]) for age in range(66))
    return figures


def over_countries(revision, every=1):
    """Each figure by country."""
    figures = {}
    for place in wpp.countries(revision)[::every]:
        for name, value in measure(wpp.load_country(place.key, revision)).items():
            figures.setdefault(name, {})[place.name] = float(value)
    return figures


def main():
    every = 10 if is_quick(__doc__) else 1
    for revision in wpp.REVISIONS:
        print(f"WPP {revision}; kinks from {SMOOTH_FROM}, and at single ages in the cohorts born from then")
        for name, values in over_countries(revision, every).items():
            median, ninth = np.quantile(list(values.values()), [0.5, 0.9])
            worst = ", ".join(f"{place} {values[place]:.2g}%" for place in sorted(values, key=values.get)[:-4:-1])
            print(f"  {name}, {len(values)} countries: median {median:.2g}%, nine in ten {ninth:.2g}%; {worst}")


if __name__ == "__main__":
    main()
