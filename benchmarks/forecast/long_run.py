"""The long run: ready countries of one date beside the UN, and how far one more year of counts moves a forecast."""

import numpy as np
import pandas as pd

from benchmarks.timing import is_quick
from data.forecast.place import Place
from data.forecast.study import Forecast, Specification, forecast_of
from data.places import national
from data.places.catalogue import PLACES
from engine.areas.simulate import simulate, steered
from engine.draws import Array

END, AHEAD, MIAMI_DADE = 2050, 25, "12086"


def expected_totals(forecast: Forecast) -> pd.DataFrame:
    """By area and year, as the cohorts give them."""
    totals = [
        (year.people * (1.0 - flows.leaving) + flows.arriving)[0].sum(axis=(1, 2, 3))
        for year, _, flows in steered(forecast.projection)
    ]
    return pd.DataFrame(np.transpose(totals), forecast.history.areas, range(forecast.study.start + 1, END + 1))


def beside_the_un(keys: list[str]) -> None:
    gaps = {}
    for key in keys:
        if len((place := PLACES[key].place()).history.years) == 1:
            ours = expected_totals(forecast_of(Specification(place, end=END)))[END].sum() / place.history.totals.sum()
            then, later = national.totals(PLACES[key].country, [place.history.launch, END])
            gaps[key] = 100 * abs(ours * then / later - 1)
    gap = pd.Series(gaps)
    print(
        f"Growth to {END} of {len(gap)} ready places with one date, off the UN's: median {gap.median():.1f}%, "
        f"most {gap.max():.1f}% ({gap.idxmax()}); {(gap > 5).sum()} beyond the limit of 5%"
    )


def band(forecast: Forecast, area: str, runs: range) -> Array:
    def people(some: range) -> Array:
        result = simulate(forecast.projection, seed=1, runs=some, paths=forecast.paths(1, some))
        return result["area_segments"].sum(["segment", "group"]).values[:, -1, forecast.history.areas.index(area)]

    return np.quantile([people(runs[first : first + 10]) for first in runs[::10]], [0.1, 0.9])


def surge(place: Place, runs: int) -> None:
    before, after = (forecast_of(Specification(place, start=start, end=END)) for start in (2022, 2024))
    (low, high), later = band(before, MIAMI_DADE, range(runs)), expected_totals(after)[END][MIAMI_DADE]
    print(
        f"Miami-Dade in {END}, as part of {place.title}: {expected_totals(before)[END][MIAMI_DADE]:,.0f} from 2022 "
        f"(80%: {low:,.0f} to {high:,.0f}), and {later:,.0f} from 2024: {'in' if low <= later <= high else 'OUT'}side"
    )


def revisions(place: Place) -> None:
    """Both launches are read in the same year, 25 after the later."""
    said = {
        start: expected_totals(forecast_of(Specification(place, start=start, end=END))) for start in range(2021, 2025)
    }
    print(f"\nHow far one more year of counts moves the counties of {place.title} {AHEAD} years on, %")
    rows = {}
    for start in list(said)[1:]:
        old, new = said[start - 1][start + AHEAD], said[start][start + AHEAD]
        moved = 100 * (new / old - 1).abs().dropna()
        rows[f"{start - 1} to {start}"] = {
            "median": moved.median(),
            "nine in ten under": moved.quantile(0.9),
            "the whole": 100 * (new.sum() / old.sum() - 1),
        }
    print(pd.DataFrame(rows).T.round(1).to_string())


def main() -> None:
    quick = is_quick(__doc__)
    surge(PLACES["florida"].place(), 10 if quick else 200)
    if not quick:
        surge(PLACES["us-counties"].place(), 100)
    revisions(PLACES["delaware" if quick else "us-counties"].place())
    beside_the_un(["tonga"] if quick else [key for key, ready in PLACES.items() if not (ready.part or ready.generated)])


if __name__ == "__main__":
    main()
