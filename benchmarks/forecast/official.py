"""Forecasts beside six offices' own projections, and the bands of Norway's given rates a year on."""

import numpy as np
import pandas as pd

from benchmarks.forecast.countries import checks_folder
from benchmarks.forecast.series import parameters_without, series
from benchmarks.forecast.un_paths import earlier_paths
from benchmarks.timing import is_quick
from data.forecast.study import Specification, forecast_of
from engine.areas.simulate import simulate
from models.areas.inputs import paths_of, projection_of
from models.areas.settings import AreaSettings

_AROUND_BROOMFIELD = dict.fromkeys(["08001", "08013", "08059", "08123"], "08014")  # one area in the older counts


def last_totals(projection, paths, runs):
    """By run and area."""
    part = simulate(projection, runs=runs, paths=paths)
    return part["area_segments"].values[:, -1].sum(axis=(1, 3), dtype=float)


def ours(key, prefix, start, end, runs):
    """Of the series' areas whose codes begin with `prefix`, with the constants fitted without its country."""
    each = series(key)
    place = each.place.of_areas(np.char.startswith(each.history.areas, prefix))
    p, paths = parameters_without(each.country), earlier_paths(each.country)
    forecast = forecast_of(Specification(place, start=start, end=end, parameters=p, un_paths=paths))
    medians = np.median(last_totals(forecast.projection, forecast.paths(0, runs), runs), axis=0)
    return pd.Series(medians, forecast.study.inputs.areas)


def totals_in(path, year, by="area"):
    table = pd.read_parquet(checks_folder() / f"{path}.parquet", filters=[("year", "==", year)])
    return table.groupby(by)["count"].sum()


def counties(state, fips, start, runs):
    """The office's totals for 2020, ours, and the estimates from that year's census."""
    table = pd.read_parquet(checks_folder() / "series" / "us-counties.parquet", columns=["area", "name"])
    table = table[table["area"].str.startswith(fips)].drop_duplicates()
    codes = dict(zip(table["name"].str.replace(" County,.*", "", regex=True), table["area"], strict=True))
    both = totals_in(f"official/{state}", 2020).rename(codes), totals_in("series/us-counties", 2020)
    official, outcome = (totals.rename(_AROUND_BROOMFIELD).groupby(level=0).sum() for totals in both)
    return official, ours("us-counties", fips, start, 2020, runs), outcome


def compare(title, official, forecast, outcome):
    errors = [100 * (said[forecast.index] / outcome[forecast.index] - 1).abs().mean() for said in (official, forecast)]
    print(f"{title}, mean absolute error of {len(forecast)} totals: the office {errors[0]:.2f}%, ours {errors[1]:.2f}%")


def main():
    runs = range(20 if is_quick(__doc__) else 400)
    insee = pd.read_excel(checks_folder() / "insee_projection_2013_based.xls", "Population_DEP", header=6, dtype=str)
    france = ours("france-departements", "", 2013, 2021, runs)
    compare(
        "Insee, 2013 to 2021",
        1_000 * insee.set_index("code_Departements")["pop_2021"].astype(float),
        france[france.index.str.len() == 2],  # without those overseas
        totals_in("series/france-departements", 2021),
    )
    compare(
        "National Records of Scotland, 2016 to 2024",
        totals_in("official/scotland-2016", 2024),
        ours("scotland", "", 2016, 2024, runs),
        totals_in("series/uk-local-authorities", 2024, by="name"),
    )
    compare(
        "Greater London Authority, 2016 (we 2015) to 2024",
        totals_in("official/london-2016", 2024),
        ours("london-boroughs", "", 2015, 2024, runs),
        totals_in("series/uk-local-authorities", 2024),
    )
    compare("Washington, 2010 to 2020", *counties("washington-2010", "53", 2010, runs))
    compare("Vermont, 2010 to 2020", *counties("vermont-2010", "50", 2010, runs))
    compare("Colorado, 2014 (we 2012) to 2020", *counties("colorado-2014", "08", 2012, runs))

    settings = AreaSettings.parse({"input": "norway", "uncertainty": "forecast", "end": 2026})
    projection = projection_of(settings)
    part = simulate(projection, runs=runs[:300], paths=paths_of(settings, runs[:300]))
    low, high = np.quantile(part["area_segments"].values[:, 1].sum(axis=(1, 3), dtype=float), [0.05, 0.95], axis=0)
    counts = pd.read_csv(checks_folder() / "norway_population_by_age_2017_2023.csv.gz")
    counts = counts[counts["calyear"] == 2023]
    outcome = counts.groupby(counts["location_code"].str[-4:])["pop_jan1_n"].sum()[list(projection.inputs.areas)]
    print(f"Norway's given rates, 2022 to 2023: the 90% band held {outcome.between(low, high).sum()} of {len(outcome)}")


if __name__ == "__main__":
    main()
