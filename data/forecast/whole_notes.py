"""Where the whole's growth comes from, and how it stands beside the UN's projection."""

from collections.abc import Iterator

import numpy as np

from data.forecast.un_path import path_of
from data.wpp import DEFAULT_REVISION, Country
from engine.forecast.base_years import counted_spans, spans_in, written
from engine.forecast.estimate import Estimate
from engine.forecast.history import Integers, Reference
from engine.forecast.parameters import Parameters

_COMPARED_IN = 2050  # or at the end, if the forecast does not pass it


def base_year_notes(text: str | None, estimate: Estimate) -> Iterator[str]:
    if not text or estimate.history.base_years is None:
        return
    spans = counted_spans(text, estimate.history.years)
    narrowed = f" These are the counted years within {written(spans_in(text))}." * (spans != spans_in(text))
    yield f"Migration is taken from the base years {written(spans)}, and the whole's stays at their mean.{narrowed}"


def backtest_notes(text: str | None, dates: Integers) -> Iterator[str]:
    if text:
        yield (
            f"Migration is taken from those of the base years {written(counted_spans(text, dates))} that lie before "
            "each launch. A launch that has none before it uses all its past."
        )


def un_notes(
    estimate: Estimate, reference: Reference, country: Country | None, keeps_to_path: bool, p: Parameters
) -> Iterator[str]:
    if country is None or reference.size is None:
        return
    start, end, people = estimate.history.launch, estimate.projection.end, estimate.history.totals[-1].sum()
    end, latest = _COMPARED_IN if start < _COMPARED_IN < end else end, path_of(country, DEFAULT_REVISION)
    ours, theirs = np.expm1([estimate.growth[: end - start].sum(), latest.growth(start, end).sum()])
    is_part = people < p.nation_share * reference.size
    if estimate.history.base_years is not None:
        reason = "The base years set the whole's migration, so it does not lean on the UN's."
    elif keeps_to_path:
        reason = "The whole keeps to that path, since the counts are old or projected."
    elif reference.path is None:
        reason = f"No revision at hand was out in {start}, so the whole follows the past growth known then."
    else:
        reason = (
            "The whole is a part of that nation, and follows the UN's path plus its own fading growth differential."
            if is_part
            else "The whole starts from the latest growth known, and passes over to the UN's within about ten years."
        )
        if reference.path.revision != DEFAULT_REVISION:
            reason += f" The path is that of WPP {reference.path.revision}, the revision that was out in {start}."
    level = f" from {np.interp(start, latest.years, latest.totals):,.0f} people, where the counts have {people:,.0f}"
    yield (
        f"From {start} to {end}, before any scenario or plan, the whole changes by {ours:+.1%}. The UN's medium "
        f"projection of {DEFAULT_REVISION} for {country.place.name}, which `country` follows, changes by "
        f"{theirs:+.1%}{level * (not is_part)}. {reason}"
    )
