"""How past forecasts of births, deaths, migration and the two rates did, beside simple methods."""

import numpy as np
import pandas as pd

from components import cards, html
from components.forecast.track_record import with_least_in_bold
from components.formatting import MINUS
from data.forecast.scores import headline_horizon

_METHODS = {"forecast": "This forecast", "last year": "As last year", "five-year mean": "Five-year mean"}
_LABELS = {
    "births": ("Births, %", 1),
    "deaths": ("Deaths, %", 1),
    "net_migration": ("Net migration per 1,000", 1),
    "total_fertility": ("Total fertility", 2),
    "life_expectancy": ("Life expectancy, years", 1),
}
_LEVELS = {"area": "areas", "whole": "whole"}
_NOTE = (
    "Errors are medians, in each row's unit, of the first year after the launch and of a later one. The simple "
    "methods repeat the last year before the launch, or the mean of the last five."
)
_ESTIMATED = (
    " * Not recorded, but estimated from the later counts. Migration is what births and deaths leave of their change. "
    "The others come from the forecast's own fitting, which smooths them: errors look smaller, and bands hold more."
)


def _shown(scores: pd.DataFrame) -> pd.DataFrame:
    """Where most outcomes were recorded the others are left out, and the other way round."""
    rows = scores[scores["horizon"].isin([1, headline_horizon(scores)]) & scores["level"].isin(_LEVELS)]
    own = rows[rows["method"] == "forecast"].sort_values("cases", kind="stable")
    if (is_whole := own["level"] == "whole").any() and own["cases"][is_whole].sum() == own["cases"][~is_whole].sum():
        own = own[is_whole]  # there is one area
    keys = ["component", "horizon", "level"]
    return rows.merge(own.drop_duplicates(keys, keep="last")[[*keys, "basis"]])


def score_rows(scores: pd.DataFrame) -> tuple[list[str], list[list[str]]]:
    """A header, and a row for each component, for the areas and the whole, in the first year and a later one."""
    rows = []
    for _, methods in _shown(scores).groupby(["component", "horizon", "level"], sort=False):
        errors = methods.set_index("method")["error"].reindex(list(_METHODS))
        own = methods.iloc[0]
        label, digits = _LABELS[own["component"]]
        bias = f"{round(own['bias'], digits) + 0.0:+.{digits}f}".replace("-", MINUS)
        rows.append(
            [
                f"{label}: {_LEVELS[own['level']]}, year {own['horizon']}" + " *" * (own["basis"] == "estimated"),
                f"{own['cases']:,}",
                *(f"{error:.{digits}f}" if np.isfinite(error) else "–" for error in errors),
                *(bias, f"{own['held_80']:.0f}%", f"{own['held_95']:.0f}%"),
            ]
        )
    return ["Outcomes", "Cases", *_METHODS.values(), "Bias", "80% held", "95% held"], rows


def reading_note(scores: pd.DataFrame) -> str:
    return _NOTE + _ESTIMATED * bool((_shown(scores)["basis"] == "estimated").any())


def score_card(scores: pd.DataFrame) -> html.Element:
    header, rows = score_rows(scores)
    marked = [with_least_in_bold(row, len(_METHODS)) for row in rows]
    return cards.card(
        "Errors in births, deaths and migration",
        cards.table(header, marked, "Errors of the forecast's components and of simple methods"),
        cards.note(reading_note(scores), " The least error of a row is bold."),
        wide=True,
    )
