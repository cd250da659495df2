"""What a forecast estimated: in a demographer's terms, and as tables that `cohortia areas` runs again."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from data.forecast.study import Forecast
from engine.areas.projection import Projection, Year
from engine.areas.simulate import steered
from engine.draws import Array
from engine.forecast.history import TOP_AGE
from engine.forecast.parameters import METHOD_VERSION, TABLE, Parameters
from engine.rates import life_expectancy
from engine.summaries import FEMALE, MALE, SEXES

_AGES = [*map(str, range(TOP_AGE)), f"{TOP_AGE}+"]
_GROUPS = np.arange(0, 86, 5)
_FIRST_YEARS = 5
_MOST_ROWS = 1_000_000  # a sheet holds no more
_NOT_RECORDED = "This run was made by a release that recorded no parameters. Run it again to list them."


def estimate_tables(forecast: Forecast) -> dict[str, pd.DataFrame]:
    """`estimates` by area, `migration_by_age`, `breaks` and `parameters`. Migrants are the first years' mean."""
    study, start = forecast.study, forecast.projection.start
    first = replace(forecast.projection, end=min(start + _FIRST_YEARS, forecast.projection.end))
    areas, sizes = len(study.names), study.inputs.population.sum(axis=(1, 2, 3))
    arriving, leaving = np.zeros((2, areas, _GROUPS.size))
    for _, people, chance, due in _migration(first):
        arriving += np.add.reduceat(due.sum(axis=1), _GROUPS, axis=-1) / (first.end - start)
        leaving += np.add.reduceat((people * chance).sum(axis=1), _GROUPS, axis=-1) / (first.end - start)
    estimated = np.nan if study.inputs.exchange is None else 1.0  # the user's own tables are no estimate
    lives = np.broadcast_to(life_expectancy(study.inputs.mortality.at(start)[0, :, 0], at_year_end=True), (areas, 2))
    by_area = pd.DataFrame(
        {
            "area": study.inputs.areas,
            "name": study.names,
            "people": sizes,
            "total_fertility": np.broadcast_to(study.inputs.fertility.at(start)[0, :, 0, 0].sum(axis=-1), areas),
            "life_expectancy_female": lives[:, FEMALE],
            "life_expectancy_male": lives[:, MALE],
            "arrivals": estimated * arriving.sum(axis=1),
            "departures": estimated * leaving.sum(axis=1),
            "net_migration_per_1000": estimated * 1000 * (arriving - leaving).sum(axis=1) / np.maximum(sizes, 1),
        }
    )
    labels = [*(f"{age}-{age + 4}" for age in _GROUPS[:-1]), f"{_GROUPS[-1]}+"]
    by_age = _long("arrivals", estimated * arriving, area=study.inputs.areas, age=labels)
    by_age = by_age.assign(departures=estimated * leaving.ravel(), net=estimated * (arriving - leaving).ravel())
    breaks, years = forecast.estimate.breaks, forecast.estimate.history.years
    intervals, broken = np.nonzero(breaks.of_area)
    steps = {
        "area": np.array(study.inputs.areas)[broken],
        "name": np.array(study.names)[broken],
        "from": years[intervals],
        "to": years[intervals + 1],
        "step_percent": 100 * np.expm1(breaks.steps[intervals, broken]),
    }
    tables = {"estimates": by_area.round(2), "migration_by_age": by_age.round(2)}
    tables["breaks"] = pd.DataFrame(steps).round(1)
    return tables | {"parameters": parameter_table(forecast.estimate.errors.parameters)}


def parameter_table(p: Parameters) -> pd.DataFrame:
    """The method's version, then every parameter. Values are text, since some are lists."""
    rows = [("method_version", "", str(METHOD_VERSION), "", "the version of the method that made this forecast", "")]
    for name, (step, usual, unit, meaning, origin) in TABLE.items():
        value, default = (", ".join(f"{each:.10g}" for each in np.ravel(of)) for of in (getattr(p, name), usual))
        origin = origin if value == default else f"set for this forecast, in place of {default}"
        rows.append((name, step, value, unit, meaning, origin))
    return pd.DataFrame(rows, columns=["parameter", "step", "value", "unit", "meaning", "origin"])


def recorded_parameters(stored: pd.DataFrame) -> pd.DataFrame:
    """A stored run shows the parameters that made it, never today's."""
    unknown = {"parameter": "method_version", "value": "not recorded", "meaning": _NOT_RECORDED}
    return pd.DataFrame([unknown]) if stored.empty else stored


def rate_tables(forecast: Forecast) -> dict[str, pd.DataFrame]:
    """An `areas` bundle. With rates for every year, its expected course is the forecast's."""
    study, projection = forecast.study, forecast.projection
    inputs, steps = study.inputs, projection.end - projection.start
    every = -(-steps // max(_MOST_ROWS // inputs.population.size, 1))
    years = np.arange(projection.start, projection.end, every)
    fertility, mortality, leaving, arriving = np.zeros((4, len(years), len(inputs.areas), 2, TOP_AGE + 1))
    for step, (year, _, chance, due) in enumerate(_migration(projection)):
        period, risk = step // every, year.risk_of_death()[0, :, 0]
        length = min(every, steps - period * every)
        fertility[period] += year.chance_of_birth()[0, :, 0] / length
        mortality[period] += risk / length
        leaving[period] += chance * (1.0 - risk) / length  # there death and leaving are drawn together
        arriving[period] += due / length
    cells: dict[str, Sequence[object] | np.ndarray] = {"year": years, "area": inputs.areas, "sex": SEXES, "age": _AGES}
    about = [
        f"Estimated by cohortia forecast for {study.title}, from {projection.start} to {projection.end}.",
        f"Counts: {study.source}",
        "Edit the tables, and run them with cohortia areas.",
        "Emigration and immigration hold all moves out of and into an area, those between the areas too.",
    ]
    if every > 1:
        about.append(f"Rates are means over {every} years, to fit a sheet, so a run will differ from the forecast.")
    regions = {"region": study.regions} if study.regions else {}
    tables = {
        "population": _long("count", inputs.population.astype(int), **cells | {"year": years[:1]}),
        "fertility": _long("rate", fertility[:, :, 0], year=years, area=inputs.areas, age=_AGES).query("rate > 0"),
        "mortality": _long("rate", mortality, **cells),
        "emigration": _long("rate", leaving, **cells),
        "immigration": _long("count", arriving, **cells),
        "areas": pd.DataFrame({"area": inputs.areas, "name": study.names} | regions),
    }
    if inputs.exchange is None:
        about.append("Your own tables of migration are not repeated here: add them.")
        del tables["emigration"], tables["immigration"]
    return tables | {"about": pd.DataFrame({"about": about})}


def _migration(projection: Projection) -> Iterator[tuple[Year, Array, Array, Array]]:
    """Each year, and by area, sex and age: those who may move, their chance of leaving, and the arrivals."""
    for year, _, flows in steered(projection):
        yield year, year.people[0, :, 0], flows.leaving[0, :, 0], flows.arriving[0, :, 0]


def _long(name: str, values: np.ndarray, **axes: Sequence[object] | np.ndarray) -> pd.DataFrame:
    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    return index.to_frame(index=False).assign(**{name: values.ravel().round(7)})
