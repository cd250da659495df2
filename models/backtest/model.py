"""The backtest: one batch for each launch."""

from collections.abc import Iterator

import xarray as xr

from data import limits
from data.forecast.backtest import CAVEATS, launches
from data.forecast.estimates import parameter_table
from data.forecast.scores import sentence
from data.forecast.whole_notes import backtest_notes
from engine.forecast.parameters import METHOD_VERSION
from models.backtest.launches import launched
from models.backtest.outputs import FILES, PARAMETERS, describe, evidence
from models.backtest.settings import BacktestSettings
from models.batches import Backtest
from models.forecast.inputs import place_in, specification_of
from models.forecast.source import SOURCE
from models.frames import frame_in, variables_of
from models.model import Model, Page
from models.regional.runner import all_outcomes

_BYTES_PER_RUN_AREA_AND_YEAR = 20


def batches(settings: BacktestSettings) -> list[Backtest]:
    place = specification_of(settings).place
    spans = launches(place, settings.start, settings.end)
    held = _BYTES_PER_RUN_AREA_AND_YEAR * settings.runs * len(place.names) * max(end - start for start, end in spans)
    limits.RESULT_MEGABYTES.check(held / limits.MEGABYTE, "This backtest", "runs")
    return [Backtest(*span) for span in reversed(spans)]


def resolved(settings: BacktestSettings) -> BacktestSettings:
    settings = settings.with_counts()
    launches(specification_of(settings).place, settings.start, settings.end)
    return settings.model_copy(update={"country": settings.country or place_in(settings).country})


def combine(settings: BacktestSettings, parts: Iterator[xr.Dataset]) -> xr.Dataset:
    parameters = variables_of("parameters", parameter_table(specification_of(settings).parameters))
    result, place = xr.Dataset(all_outcomes(parts) | parameters), place_in(settings)
    outcomes = frame_in(result, "outcomes")
    count = outcomes["launch"].nunique()
    return result.assign_attrs(
        place=place.title,
        method=f"backtest from {count} launch{'es' * (count > 1)}, {settings.runs:,} runs each",
        method_version=METHOD_VERSION,
        source=place.source,
        generated=bool(settings.ready and settings.ready.generated),
        track_record=sentence(outcomes),
        assumptions=[*place.notes, *backtest_notes(specification_of(settings).base_years, place.history.years)],
        method_notes=list(CAVEATS),
    )


MODEL = Model(
    name="backtest",
    purpose="forecast from your own past, and score that against what happened",
    settings=BacktestSettings,
    source=SOURCE,
    resolve=resolved,
    batches=batches,
    run=lambda settings, backtest: launched(settings, backtest, settings.runs),
    combine=combine,
    outputs=(*evidence("scores"), *FILES, PARAMETERS),
    describe=describe,
    path="/regions",
    page=Page(
        "Regions",
        "Launch the forecast from every date of the past, and see how close it came.",
        variant="Backtest of that forecast",
        claims=lambda link: False,
        tabs={"scores": "How good is it here?"},
        sidebar="forecast.controls:BACKTEST_SIDEBAR",
        saves=False,
    ),
)
