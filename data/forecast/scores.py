"""A backtest's outcomes summed up: errors and bias of each method, how often the bands held, and one sentence."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from data.forecast.backtest import COLUMN_OF

_SIZES = [0, 2_000, 10_000, 50_000, 250_000, np.inf]
_SIZE_LABELS = ["under 2,000", "2,000 to 10,000", "10,000 to 50,000", "50,000 to 250,000", "over 250,000"]
_HEADLINE_YEARS = 10
_IN_WORDS = {"no change": "assuming no change", "trend": "a plain trend", "Hamilton-Perry": "Hamilton-Perry"}


def scores(outcomes: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """A row for each method and value of `by`, in percent of the outcome.

    `error` is the median absolute error and `bias` the median error. `cell_error` is the median area's error by sex
    and five-year age. The forecast also has the share of outcomes that its bands held, and their mean interval score:
    the width, plus a penalty for each miss (Gneiting and Raftery 2007), so that less is better.
    """
    observed, methods = outcomes["observed"].to_numpy(), np.array(list(COLUMN_OF))
    unknown = np.full(len(outcomes), np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):  # an area may have nobody
        bias = 100 * (outcomes[list(COLUMN_OF.values())].to_numpy().T / observed - 1)
        cells = 100 * np.array([outcomes.get(f"cells_{column}", unknown) for column in COLUMN_OF.values()])
        measures = {"error": abs(bias), "bias": bias, "cell_error": cells, "mean_error": abs(bias)}
        banded, interval_scores = np.where(methods == "forecast", 100.0, np.nan)[:, None], {}
        for level in (80, 95):
            low, high = outcomes[f"low_{level}"].to_numpy(), outcomes[f"high_{level}"].to_numpy()
            missed = np.maximum(low - observed, 0) + np.maximum(observed - high, 0)
            measures[f"held_{level}"] = banded * (missed == 0)
            interval_scores[f"interval_score_{level}"] = banded * (high - low + 200 / (100 - level) * missed) / observed
    method, row = scored = np.nonzero(~np.isnan(bias))
    keys = {name: outcomes[name].array.take(row) for name in by} | {"method": method}
    columns = {name: values[scored] for name, values in (measures | interval_scores).items()}
    groups = pd.DataFrame(keys | columns).groupby(list(keys), observed=True)
    medians, means = list(columns)[:3], list(columns)[3:]
    table = pd.concat([groups.size().rename("cases"), groups[medians].median(), groups[means].mean()], axis=1)
    return table.reset_index().assign(method=lambda table: methods[table["method"]])


def score_tables(outcomes: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The areas' scores by horizon; and at the headline's horizon by size, by age and by level."""
    headline = outcomes[outcomes["horizon"] == headline_horizon(outcomes)]
    totals = headline.query("level == 'area' and ages == 'all'")
    tables = {
        "by_horizon": scores(outcomes.query("level == 'area' and ages == 'all'"), ["horizon"]),
        "by_size": scores(totals.assign(size=pd.cut(totals["size"], _SIZES, labels=_SIZE_LABELS)), ["horizon", "size"]),
        "by_age": scores(headline.query("level == 'area'"), ["horizon", "ages"]),
        "by_level": scores(headline.query("ages == 'all'"), ["horizon", "level"]),
    }
    return {name: table.round(2) for name, table in tables.items()}


def headline_horizon(outcomes: pd.DataFrame) -> int:
    """The one nearest to ten years."""
    return int(min(outcomes["horizon"].unique(), key=lambda horizon: (abs(horizon - _HEADLINE_YEARS), horizon)))


def sentence(outcomes: pd.DataFrame) -> str:
    horizon = headline_horizon(outcomes)
    rows = outcomes.query("level == 'area' and ages == 'all' and horizon == @horizon")
    table = scores(rows, ["horizon"]).set_index("method")
    own, others = table.loc["forecast"], table["error"].drop("forecast")
    best, first, last = str(others.idxmin()), rows["launch"].min(), rows["launch"].max()
    launched = (
        f"Launched in {first}" if first == last else f"Over {rows['launch'].nunique()} launches from {first} to {last}"
    )
    who = "the typical area" if rows["area"].nunique() > 1 else "the total"
    ours, theirs = f"{own['error']:.1f}%", f"{others[best]:.1f}%"
    if ours == theirs:
        beside = f"as did {_IN_WORDS[best]}"
    elif own["error"] < others[best]:
        beside = f"less than the best simple method ({_IN_WORDS[best]}, {theirs})"
    else:
        beside = f"but {_IN_WORDS[best]} did better ({theirs})"
    held, cases = round(own["held_80"] * len(rows) / 100), f"{len(rows):,} outcome{'s' * (len(rows) > 1)}"
    return (
        f"{launched}, the forecast missed {who} by {ours} after {horizon} year{'s' * (horizon > 1)}, {beside}, "
        f"and its 80% band held {held:,} of {cases} ({own['held_80']:.0f}%)."
    )
