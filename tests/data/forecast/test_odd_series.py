"""Changed codes, holes and differing bands, drawn at random: a forecast and its backtests, or a clear message."""

import numpy as np
import pytest

from data.counts import Choices
from data.forecast.backtest import launches, outcomes_of
from data.forecast.read import read_place
from data.forecast.study import Specification, forecast_of
from engine.errors import InputError
from tests.histories import expected_cells


def odd_files(seed):
    rng = np.random.default_rng(seed)
    years = np.sort(rng.choice(np.arange(2000, 2021), rng.integers(2, 6), replace=False))
    sizes = 10 ** rng.uniform(0.3, 3, rng.integers(1, 6))
    recoded = np.where(rng.random(len(sizes)) < rng.choice([0, 0.5, 1]), rng.choice(years[1:]), 9999)
    holes, rows, events = rng.choice([0, 0.3]), ["area,year,sex,age,count"], ["area,year,count"]
    for year in years:
        starts = range(0, rng.choice([60, 70, 80, 100]) + 1, rng.choice([5, 10]))
        bands = [f"{age}-{age + starts.step - 1}" for age in starts[:-1]] + [f"{starts[-1]}+"]
        for area, size in enumerate(sizes):
            if rng.random() >= holes:
                code = f"{'New' if year >= recoded[area] else 'Old'} {'ABCDE'[area]}"
                counts = rng.poisson(size * 10 / len(bands), (2, len(bands)))
                for sex, by_age in zip(("female", "male"), counts, strict=True):
                    rows += [f"{code},{year},{sex},{band},{n}" for band, n in zip(bands, by_age, strict=True)]
                events.append(f"{code},{year - 1},{rng.poisson(size / 5) + 1}")
    names = [name for name in ("births", "deaths", "migration", "arrivals") if rng.random() < 0.4]
    tables = {"population": rows} | dict.fromkeys(names, events)
    if (recoded < 9999).any() and rng.random() < 0.5:
        tables["changes"] = ["from,to", *(f"Old {'ABCDE'[a]},New {'ABCDE'[a]}" for a in np.flatnonzero(recoded < 9999))]
    return {f"{name}.csv": "\n".join(lines).encode() for name, lines in tables.items()}


def is_forecast(seed):
    try:
        place = read_place(odd_files(seed), Choices(accept=("people", "births", "deaths", "migration", "arrivals")))
    except InputError:
        return False
    forecast = forecast_of(Specification(place, end=2025))
    cells = expected_cells(forecast)
    assert np.isfinite(cells).all() and cells.min() >= 0, seed
    assert cells[0].sum() == pytest.approx(place.history.totals[-1].sum(), abs=len(cells[0])), seed
    try:
        spans = launches(place)
    except InputError:
        return True
    for span in spans:
        assert np.isfinite(outcomes_of(Specification(place), *span, runs=2)["forecast"]).all(), seed
    return True


def test_odd_series_never_crash():
    assert sum(map(is_forecast, range(16))) >= 12
