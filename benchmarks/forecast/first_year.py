"""The first year's births, deaths and infants: their errors, beside last year's figure, and their 80% bands.

No launch sees the UN's figure for its own year, and each country has the constants that were fitted without it.
The UN's earlier years and the counts are as revised since. Countries, and then their launches, weigh the same.
"""

import numpy as np
import pandas as pd

from benchmarks.forecast.series import parameters_without, series
from benchmarks.timing import is_quick
from data.forecast.place import Place
from data.forecast.study import Specification, forecast_of
from data.places import europe
from engine.areas.simulate import years
from engine.draws import Draws

LAUNCHES = (2016, 2017, 2018, 2019)  # with three dates or more, and before the pandemic
WITH_INFANTS = ("london-boroughs", "sweden-municipalities", "uk-local-authorities", "denmark-municipalities")
_FEWEST_AREAS, _RUNS = 5, 200


def first_year(history, country, launch, is_named=True):
    """Births, deaths and infants by run and area."""
    place = Place("", "", history.until(launch), history.until(launch).areas, country=country if is_named else None)
    forecast = forecast_of(Specification(place, end=launch + 1, parameters=parameters_without(country)))
    people = np.repeat(forecast.projection.inputs.population[None], _RUNS, axis=0)
    factors, draws = forecast.paths(launch, range(_RUNS)), Draws("random", launch, range(_RUNS))
    (year,) = years(forecast.projection, factors, draws, people)
    return {"births": year.births[..., 0], "deaths": year.deaths[..., 0], "infants": people[:, :, 0, :, 0].sum(axis=2)}


def scores(runs, true, last):
    """In %, over the areas that have both years."""
    kept = (true > 0) & (last > 0)
    for level, part in (("area", lambda values: values), ("whole", lambda values: values.sum(axis=-1, keepdims=True))):
        drawn, came, before = (part(values[..., kept]) for values in (runs, true, last))
        lowest, low, said, high, highest = np.quantile(drawn, [0.025, 0.1, 0.5, 0.9, 0.975], axis=0)
        yield {
            "level": level,
            "error": 100 * np.median(np.abs(said / came - 1)),
            "last year's": 100 * np.median(np.abs(before / came - 1)),
            "bias": 100 * np.median(said / came - 1),
            "held_80": 100 * np.mean((low <= came) & (came <= high)),
            "held_95": 100 * np.mean((lowest <= came) & (came <= highest)),
        }


def of_events(country, launch):
    history = europe.REGIONS.counted(country)[0]
    if len(history.areas) < _FEWEST_AREAS or launch not in history.years or len(history.events) < 2:
        return
    history = history.of_areas(history.counted_in(launch))
    counts = history.with_events(lambda _: None)
    views = {"counts alone": counts, "recorded": history, "no country": counts}
    if all(np.isin([launch - 1, launch], events.years).all() for events in history.events.values()):
        for view, known in views.items():
            runs = first_year(known, country, launch, view != "no country")
            for name in ("births", "deaths"):
                events = history.events[name]
                last, true = events.counts[np.searchsorted(events.years, [launch - 1, launch])]
                for row in scores(runs[name], true, last):
                    yield {"from": view, "of": name, "country": country, "launch": launch} | row


def of_infants(key):
    history, country = series(key).history, series(key).country
    for launch in history.years[2:-1].tolist():
        known = history.of_areas(history.counted_in(launch))
        last, true = known.people[np.searchsorted(known.years, [launch, launch + 1]), :, :, 0].sum(axis=2)
        for row in scores(first_year(known, country, launch)["infants"], true, last):
            yield {"series": key, "launch": launch} | row


def main():
    quick = is_quick(__doc__)
    countries, launches = (["AUT"], [2018]) if quick else (europe.REGIONS.members(), LAUNCHES)
    rows = pd.DataFrame([row for country in countries for launch in launches for row in of_events(country, launch)])
    by_country = rows.drop(columns="launch").groupby(["from", "of", "level", "country"]).mean()
    print(f"Eurostat's regions in {rows['country'].nunique()} countries, % (the bands should hold 70 to 90)")
    print("From counts alone, at most 3 for a whole, and for an area 4.5 in births and 5.5 in deaths")
    print(by_country.groupby(["from", "of", "level"]).mean().round(1).to_string())
    infants = pd.DataFrame([row for key in WITH_INFANTS[: 1 if quick else None] for row in of_infants(key)])
    print("\nThe next count's infants, from counts alone, %")
    print(infants.drop(columns="launch").groupby(["series", "level"]).mean().round(1).to_string())


if __name__ == "__main__":
    main()
