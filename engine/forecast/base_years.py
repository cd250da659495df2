"""The years that a user wants migration to be taken from. A span runs from one count to a later one."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from engine.errors import InputError
from engine.forecast.history import Integers, ObservedCounts
from engine.forecast.predictors import GrowthPredictors

Span = tuple[int, int]


def spans_in(text: str) -> list[Span]:
    """From text such as 2012-2019,2022-2024. Spans that touch or overlap become one."""
    spans = []
    for part in re.split("[,;]", text.strip(" ,;")):
        found = re.fullmatch(r"\s*([0-9]{4})\s*(?:[-–—]|to)\s*([0-9]{4})\s*", part)
        if not found or found[1] >= found[2]:
            raise InputError(
                "Give the base years as spans from one count to a later one, such as 2012-2019,2022-2024.", "base_years"
            )
        spans.append((int(found[1]), int(found[2])))
    return _joined(spans)


def counted_spans(text: str, dates: Integers) -> list[Span]:
    """Each span drawn in to its first and last counts, so that nothing of the years left out gets in."""
    within = ([year for year in dates.tolist() if first <= year <= last] for first, last in spans_in(text))
    return [(years[0], years[-1]) for years in within if len(years) > 1]


def check_base_years(text: str | None, dates: Integers) -> None:
    for span in spans_in(text) if text else ():
        if len(dates) == 1:
            raise InputError(
                f"Base years need counts of two dates or more, and there are only those of {dates[0]}. "
                "Add an earlier year, or leave the base years out.",
                "base_years",
            )
        if not counted_spans(written([span]), dates):
            counted = written(_joined([(year, year + 1) for year in dates.tolist()]), closed=True)
            raise InputError(
                f"The base years {written([span])} don't hold two counts, so they show no migration. "
                f"Choose spans among the years that are counted up to the start: {counted}.",
                "base_years",
            )


def base_years_of(text: str | None, history: ObservedCounts) -> frozenset[int] | None:
    """None stands for all years. A backtest's launch that comes before any base year uses those too."""
    spans = counted_spans(text, history.years) if text else []
    years = frozenset(year for span in spans for year in range(*span))
    return years or None


def in_base_years(past: GrowthPredictors, history: ObservedCounts) -> GrowthPredictors:
    """As if the base years had followed each other up to the launch."""
    intervals = np.diff(history.base_dates) > 0
    dates = np.append(intervals, True)
    kept = GrowthPredictors._make(values[dates if len(values) == len(dates) else intervals] for values in past)
    return kept._replace(years=history.base_dates[dates])


def written(spans: Sequence[Span], closed: bool = False) -> str:
    """`closed` writes the years that begin in each span."""
    return ", ".join(f"{first}-{last - closed}" if last - closed > first else str(first) for first, last in spans)


def _joined(spans: Sequence[Span]) -> list[Span]:
    years = sorted({year for span in spans for year in range(*span)})
    gaps = [(before + 1, after) for before, after in pairwise(years) if after > before + 1]
    edges = [years[0], *(year for gap in gaps for year in gap), years[-1] + 1]
    return list(zip(edges[::2], edges[1::2], strict=True))
