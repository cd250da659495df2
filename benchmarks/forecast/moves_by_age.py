"""Scores migration by age: `python -m benchmarks.forecast.moves_by_age [parameter=value ...]`.

Forecasts are steered to the true totals, and the error is that of five-year age groups, in % of the people. The
formulas were chosen with all these countries in view. Their constants are assumed: values fitted to this score did
no better in the country that was left out, and let a campus or a retirement town fade.
"""

import sys

import numpy as np
import pandas as pd

from benchmarks.forecast.series import series
from data.forecast.national import reference_for
from data.wpp import load_country
from engine.areas.inputs import AreaInputs
from engine.areas.projection import Projection
from engine.areas.simulate import steered
from engine.forecast.ages import in_bands
from engine.forecast.fertility import estimate_fertility
from engine.forecast.migration import estimate_migration
from engine.forecast.mortality import estimate_mortality
from engine.forecast.parameters import DEFAULTS
from engine.forecast.prepared import prepare

SERIES = (
    *("uk-local-authorities", "sweden-municipalities", "norway-municipalities", "denmark-municipalities", "bavaria"),
    *("france-departements", "brazil-municipalities", "us-counties", "japan-prefectures", "nuts-ES", "nuts-PL"),
    *("nuts-TR", "nuts-IT", "nuts-RO", "nuts-CZ"),
)
VIEWS = ("all dates", "one date", "an area alone", "alone, one date")


def _case(known, outcome, end, nation):
    """The mean error of the areas, as a function of the parameters."""
    counts = prepare(known, reference_for(known, end, nation), DEFAULTS)
    (fertility, infants), mortality = estimate_fertility(counts, DEFAULTS), estimate_mortality(counts, DEFAULTS)
    reference, steps, sizes = counts.reference, end - known.launch, known.totals[-1]
    rates = fertility.schedule(reference.fertility), mortality.schedule(reference.mortality)
    bands = np.intersect1d(np.arange(0, 86, 5), known.ages)
    true = in_bands(outcome.sum(axis=1), np.searchsorted(known.ages, bands))
    totals = sizes * (true.sum(axis=1) / sizes) ** (np.arange(1, steps + 1)[:, None] / steps)

    def error(p):
        exchange = estimate_migration(counts, mortality, infants, p)
        inputs = AreaInputs(known.areas, counts.people[-1][:, None], *rates, exchange=exchange)
        *_, (year, _, _) = steered(Projection(inputs, known.launch, end), totals)
        missed = np.abs(in_bands(year.people[0, :, 0].sum(axis=1), bands) - true)
        return 100 * np.mean(missed.sum(axis=1) / true.sum(axis=1))

    return error


def cases_of(key):
    """By view, from the series' last launch. The areas alone run from few young adults to a campus."""
    each = series(key).sample(100)
    history, (launch, end) = each.history.of_areas((each.history.totals > 0).all(axis=0)), each.launches[-1]
    known, outcome, nation = history.until(launch), history.people[history.years == end][0], load_country(each.country)
    young = known.people[-1][..., (known.ages >= 20) & (known.ages < 25)].sum(axis=(1, 2)) / known.totals[-1]
    alone = [np.arange(len(young)) == at for at in young.argsort()[[len(young) // 10, len(young) // 2, -5, -1]]]
    return [
        [_case(known.of_areas(kept).at_dates(dates), outcome[kept], end, nation) for kept in sets]
        for sets in ([young >= 0], alone)
        for dates in (slice(None), [-1])
    ]


def main():
    p = DEFAULTS.replace(**{name: float(value) for name, value in (pair.split("=") for pair in sys.argv[1:])})
    errors = {series(key).country: [np.mean([error(p) for error in view]) for view in cases_of(key)] for key in SERIES}
    table = pd.DataFrame(errors, index=VIEWS)
    print(table.assign(mean=table.mean(axis=1)).round(2).to_string())


if __name__ == "__main__":
    main()
