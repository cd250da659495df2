"""What the UN's earlier projections say of how far to trust this one."""

import xarray as xr

from components import cards, html
from data.wpp.track_record import RECORDS, size_of

_SIZED_IN = 2015  # the countries were classed by their people in 2010 or 2015
_HEADER = ("Countries", "Number", "Years ahead", "Median error", "80% band held", "Error of growth", "Held for growth")
_NOTE = (
    "The UN's revisions of 2012, 2015 and 2017, against its 2024 estimates of the totals in 2015 and 2020; ten years "
    "are of 2012's alone. Growth leaves out what was later corrected in the starting population. The bands varied "
    "only fertility and life expectancy. Nothing here tests a longer horizon, or the bands of this run."
)


def applies(result: xr.Dataset) -> bool:
    """To a real country's run that goes beyond the estimates."""
    return not result.attrs.get("generated") and int(result["year"][-1]) > (result.attrs.get("projection_start") or 0)


def record_card(result: xr.Dataset) -> html.Element:
    size = size_of(float(result["un_pyramid"].sel(pyramid_year=_SIZED_IN, method="nearest").sum()))
    own = RECORDS[size, 10]
    verdict = (
        f"After ten years, the UN missed the typical country of {size} people by {own.error}%, and its 80% band held "
        f"{own.held}% of them. Those bands were far too narrow."
    )
    rows = [
        [kind.capitalize(), str(record.countries), str(years), *(f"{score}%" for score in record[1:])]
        for wanted in (size, "all")
        for (kind, years), record in RECORDS.items()
        if kind == wanted
    ]
    table = cards.table(_HEADER, rows, "Errors of the UN's earlier projections")
    return cards.card(
        "How good were the UN's earlier projections?", html.P(verdict), table, cards.note(_NOTE), wide=True
    )
