"""The areas, groups, year and ages that a visitor has chosen of a regional result."""

import xarray as xr

from components.areas.charts import who
from components.areas.choice import (
    chosen_result,
    common_choices,
    group_labels,
    place_name,
    selection_of,
    tokens_in,
    year_shown,
)
from components.areas.measures import MEASURES
from engine.areas.bands import ALL_AGES, PLANNING_BANDS, Band
from engine.areas.selection import AreaSelection, holds
from engine.errors import InputError
from models.outputs import Choice, View, number_in, view_of

AREAS = Choice(
    "areas", "Areas", "several", offer=lambda result: common_choices([result]), placeholder="All, or search by name"
)
GROUPS = Choice("groups", "Groups", "several", offer=group_labels, placeholder="All")
YEAR = Choice("map_year", "Year", "whole", placeholder="the last")
BAND = Choice("band", "Any age band", "text", initial=lambda view: _band_text(view), placeholder="3-4 or 67+")
MEASURE = Choice("measure", "Map of", options=MEASURES)
_AGES = {str(band): who(band).capitalize() for band in PLANNING_BANDS}
MAP_AGES = Choice("map_ages", "Ages", options={"all": "All ages", **_AGES, "band": "The band above"})

PAGES = Choice(
    "pages",
    "Summary pages",
    options={"together": "One, for the chosen areas together", "each": "That, and one for each area"},
    style={"className": "double"},
)
MOST_PAGES = 400


def selection_in(result: xr.Dataset) -> AreaSelection:
    return selection_of(result, *_tokens(result))


def place_in(result: xr.Dataset) -> str:
    return place_name(selection_in(result))


def areas_with_pages(result: xr.Dataset) -> list[str]:
    """Those that get a page of their own in a report."""
    areas = list(selection_in(result).areas or result["area"].values.tolist())
    singly = areas if PAGES.value(result) == "each" and len(areas) > 1 else []
    if len(singly) > MOST_PAGES:
        raise InputError(
            f"That is {len(singly):,} pages, and a report has up to {MOST_PAGES}. Choose a region or fewer areas."
        )
    return singly


def chosen_in(result: xr.Dataset) -> xr.Dataset:
    return chosen_result(result, *_tokens(result))


def year_in(result: xr.Dataset) -> int:
    return year_shown(result, number_in(view_of(result), "map_year"))


def band_in(result: xr.Dataset) -> Band | None:
    return _band(_band_text(view_of(result)))


def map_band_in(result: xr.Dataset) -> Band:
    ages = MAP_AGES.value(result)
    band = band_in(result) if ages == "band" else _band(ages)
    return band if band and holds(result, band) else ALL_AGES


def _tokens(result: xr.Dataset) -> list[list[str]]:
    return [tokens_in(view_of(result).get(name)) for name in ("areas", "groups")]


def _band_text(view: View) -> str:
    return view.get("band", "6-15")[:20]


def _band(text: str | None) -> Band | None:
    try:
        return Band.parse(text or "")
    except InputError:
        return None
