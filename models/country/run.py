"""A batch of country runs, and the result that the batches make.

Beside the variables that all results share, it has, by five-year `period` and `quantity`:
  simulated, reference   each run, and the cohort-component projection of that run's own rates
  signed_error           the runs' mean against the references' mean, in %
  un, published          the UN's medium variant by the cohort-component method, and as the UN publishes it
and by `block` of years: divergence, direction and per_run_error. A period runs from one `pyramid_year` to the next,
so the first is shorter where a run starts off the UN's grid.
"""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr

from data import limits
from data.wpp.country import GRID_YEARS, grid_years_between
from engine.country import checks
from engine.country.assumptions import AGE_GROUPS, INTERVAL, OLDEST_AGE
from engine.country.benchmark import project
from engine.country.converted_rates import benchmark_of
from engine.country.designs import CONVERTED_RATES, DESIGNS
from engine.country.forecast import SOURCES, one_source_at_a_time
from engine.country.simulation import simulate
from engine.draws import Array, Draws
from engine.summaries import SEXES, percent_of
from models.batches import split
from models.country import annual, words
from models.country.inputs import Inputs, courses_of, inputs_of
from models.country.settings import CountrySettings

_PYRAMID = ("pyramid_year", "sex", "age_group")
_BY_PERIOD = ("quantity", "period")


# Large enough to share the interpreter's overhead, and small enough to stay in the processor's cache.
RUNS_PER_BATCH = 100
_BYTES_PER_RUN_AND_YEAR = 4 * (OLDEST_AGE + 1) + 120


def batches(settings: CountrySettings) -> list[range]:
    inputs_of(settings)  # refuses an impossible scenario at once
    years = (settings.end - settings.start) // settings.step + 1
    limits.RESULT_MEGABYTES.check(settings.runs * years * _BYTES_PER_RUN_AND_YEAR / limits.MEGABYTE, field="runs")
    pairs = math.ceil(settings.runs / (2 * RUNS_PER_BATCH))  # an odd batch would leave a laptop's other core idle
    return split(settings.runs, math.ceil(settings.runs / (2 * pairs)))


def run_batch(settings: CountrySettings, batch: range) -> xr.Dataset:
    inputs = inputs_of(settings)
    assumptions = inputs.for_runs(settings, batch)
    draws = Draws(settings.draws, settings.seed, batch)
    runs = simulate(assumptions, DESIGNS[settings.design], settings.step, draws, settings.sample)
    simulated = checks.by_interval(runs)
    variables: dict[str, tuple[tuple[str, ...], np.ndarray]] = {
        "population": (("run", "year"), runs.population),
        **{name: (("run", "step"), getattr(runs, name)) for name in ("births", "deaths", "net_migration", "shortfall")},
        "pyramid": (("run", *_PYRAMID), runs.pyramid),
        "people_by_age": (("run", "year", "age"), runs.people_by_age),
        "simulated": (("run", *_BY_PERIOD), simulated),
        "reference": (
            ("run", *_BY_PERIOD),
            np.broadcast_to(checks.benchmark_by_interval(runs.benchmark), simulated.shape),
        ),
    }
    if settings.uncertainty == "forecast":
        # A source that does not vary, such as migration in WPP 2019, has one path for all runs.
        alone = [project(one).totals[:, 1:] for one in one_source_at_a_time(inputs.central, assumptions)]
        variables["population_by_source"] = (("run", "source", "period"), np.stack(np.broadcast_arrays(*alone), axis=1))
    return xr.Dataset(variables, {"run": np.array(batch)}, {"people_per_agent": runs.people_per_agent})


def combine(settings: CountrySettings, parts: Iterator[xr.Dataset]) -> xr.Dataset:
    inputs = inputs_of(settings)
    result = xr.concat(list(parts), "run")
    years = np.arange(settings.start, settings.end + 1, settings.step)
    grid_years = inputs.central.dates
    result = result.assign_coords(
        year=years,
        step=years[:-1],
        pyramid_year=grid_years,
        period=grid_years[:-1],
        sex=list(SEXES),
        age_group=AGE_GROUPS,
        age=np.arange(OLDEST_AGE + 1),
        quantity=list(checks.QUANTITIES),
        block=[f"{first}–{last}" for first, last in checks.blocks(settings.start, settings.end)],
        assumption=["fertility", "life_expectancy", "migration"],
    )
    simulated, reference = result["simulated"].values, result["reference"].values
    errors = checks.block_errors(simulated, reference, settings.start, settings.end)
    result = result.assign({name: (("block", "quantity"), values) for name, values in errors.items()})
    result["signed_error"] = _BY_PERIOD, percent_of((simulated - reference).mean(axis=0), reference.mean(axis=0))
    result = result.assign(_benchmark(settings, inputs, years) | _united_nations(settings, inputs))
    own_base = settings.scenario is not None and settings.scenario.population is not None
    result = result.assign(annual.variables(inputs.country, settings.start, settings.end, with_past=not own_base))
    if not own_base:
        result = result.assign(_past_courses(settings, inputs))
    if "population_by_source" in result:
        chance = (simulated - reference)[:, checks.QUANTITIES.index("population")]
        variances = np.vstack([result["population_by_source"].values.var(axis=0), chance.var(axis=0)])
        result = result.drop_vars("population_by_source").assign_coords(source=[*SOURCES, "chance"])
        result["variance"] = ("source", "period"), variances
    return result.assign_attrs(_description(settings, inputs, result))


def _benchmark(settings: CountrySettings, inputs: Inputs, years: np.ndarray) -> dict[str, tuple[object, Array]]:
    """The benchmark has five-year steps. For annual ones its flows are divided and its population interpolated."""
    benchmark, dates = benchmark_of(inputs.central), inputs.central.dates
    steps = np.diff(dates) // settings.step
    flows = {
        "births": benchmark.births,
        "deaths": benchmark.deaths,
        "net_migration": benchmark.migration.sum(axis=(2, 3)),
    }
    return {
        "benchmark_population": ("year", np.interp(years, dates, benchmark.totals[0])),
        "benchmark_pyramid": (_PYRAMID, benchmark.population[0]),
        "course": (("assumption", "period"), courses_of(inputs.central)),
        **{f"benchmark_{name}": ("step", np.repeat(flow[0] / steps, steps)) for name, flow in flows.items()},
    }


def _united_nations(settings: CountrySettings, inputs: Inputs) -> dict[str, tuple[object, Array]]:
    country = inputs.country
    medium = country.assumptions(settings.start, settings.end)
    benchmark, grid = benchmark_of(medium), grid_years_between(settings.start, settings.end)
    pyramid = np.array([benchmark.population[0, 0], *country.population[grid][1:]])
    bounds = np.array([np.interp(medium.dates, GRID_YEARS, bound) for bound in country.population_bands.T]).T
    births, deaths, net_migration = country.published_between(settings.start, settings.end)
    return {
        "un": (_BY_PERIOD, checks.benchmark_by_interval(benchmark)[0]),
        "un_pyramid": (_PYRAMID, pyramid),
        "un_bands": (("pyramid_year", "bound"), bounds),
        "un_course": (("assumption", "period"), courses_of(medium)),
        "published": (_BY_PERIOD, np.array([births, deaths, pyramid[1:].sum(axis=(1, 2))])),
        "published_net_migration": ("period", net_migration),
    }


def _past_courses(settings: CountrySettings, inputs: Inputs) -> dict[str, tuple[object, np.ndarray]]:
    first = annual.first_shown(settings.start, settings.end)
    edges = np.array([year for year in GRID_YEARS if first <= year <= settings.start])
    if len(edges) < 2:
        return {}
    courses = courses_of(inputs.country.assumptions(int(edges[0]), int(edges[-1])))
    return {"past_period": ("past_period", edges[:-1]), "past_course": (("assumption", "past_period"), courses)}


def _description(settings: CountrySettings, inputs: Inputs, result: xr.Dataset) -> dict[str, object]:
    country, scenario = inputs.country, settings.scenario
    changed = scenario is not None and scenario.changes_anything
    medium = "Example's medium variant" if country.place.generated else "UN medium variant"
    shortfall = float(result["shortfall"].sum("step").mean())
    gaps = [annual.gap_note(result, "deaths") or annual.gap_note(result, "births")]
    warnings = words.sample_warnings(settings)
    # Less than this is rounding in the oldest groups, and would only teach readers to skip warnings.
    if shortfall >= max(1.0, 1e-3 * float(result["population"].mean())):
        warnings.append(
            f"{shortfall:,.0f} emigrants were due from age groups that had too few people, so they could not leave."
        )
    return {
        "place": country.place.name,
        "scenario": (scenario.name or "Own scenario") if scenario else "",
        "method": words.method(settings.model_copy(update={"runs": result.sizes["run"]})),  # a preview has fewer
        "source": country.source,
        "revision": settings.revision,
        "generated": country.place.generated,
        "period_years": 1 if settings.design == CONVERTED_RATES.name else INTERVAL,
        "projection_start": country.projection_start,
        "interval": settings.uncertainty if settings.runs > 1 else "none",
        "interval_note": words.interval_note(settings, inputs, result.attrs["people_per_agent"]),
        "benchmark_name": "Scenario's benchmark" if changed else medium,
        "medium_name": medium,
        "assumptions": words.assumptions(settings, inputs),
        "method_notes": [*words.method_notes(settings), *filter(None, gaps)],
        "warnings": warnings,
    }
