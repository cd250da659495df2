"""The cost of a forecast's further run beside NumPy's binomial draws, and whole forecasts' time and memory."""

import time

import numpy as np

from benchmarks.areas import THREADS, peak_megabytes
from benchmarks.forecast.countries import place
from benchmarks.timing import is_quick
from data import computed
from data.forecast.study import Specification, forecast_of
from engine.areas.simulate import simulate
from models.forecast.settings import ForecastSettings
from service.local import run_now

_RISK = 0.05


def processor_seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def further_run(country, every):
    whole = place(country)
    forecast = forecast_of(Specification(whole.of_areas(np.arange(len(whole.names)) % every == 0)))
    people = forecast.projection.inputs.population.astype(np.int64)
    runs, years = max(400_000 // people.size, 2), forecast.projection.end - forecast.projection.start

    def batch(size):
        simulate(forecast.projection, runs=range(size), paths=forecast.paths(0, range(size)))

    batch(1)  # loads the compiled loops
    ours = (processor_seconds(batch, 1 + runs) - processor_seconds(batch, 1)) / (runs * years * people.size)
    cells = np.tile(people.ravel(), runs)
    numpy = processor_seconds(np.random.default_rng(0).binomial, cells, _RISK) / cells.size
    print(
        f"{country}, {len(people):,} areas: {ours * 1e9:.0f} ns a cell and year, {ours / numpy:.2f} draws (limit 0.45)"
    )


def whole_forecast(name, runs):
    computed.cache().clear()
    wall, processor = time.perf_counter(), time.process_time()
    run_now(ForecastSettings.parse({"input": name, "runs": runs}), threads=THREADS)
    print(
        f"{name}, {runs} runs with its backtest: {time.perf_counter() - wall:.0f} s, "
        f"{time.process_time() - processor:.0f} s of processor time, {peak_megabytes():,.0f} MB so far"
    )


def main():
    quick = is_quick(__doc__)
    for country, every in (
        [("scotland", 1)] if quick else [("france", 1), ("norway", 1), ("us-counties", 31), ("us-counties", 3)]
    ):
        further_run(country, every)
    for name, runs in [("scotland", 10)] if quick else [("france", 300), ("us-counties", 200)]:
        whole_forecast(name, runs)


if __name__ == "__main__":
    main()
