"""The UN's World Population Prospects, and generated examples that stand in for them."""

from data.wpp.catalogue import (
    DEFAULT_REVISION,
    REVISIONS,
    countries,
    find_country,
    is_converted,
    is_ready,
    load_country,
)
from data.wpp.country import FIRST_YEAR, LAST_YEAR, Country, Location

__all__ = [
    "DEFAULT_REVISION",
    "FIRST_YEAR",
    "LAST_YEAR",
    "REVISIONS",
    "Country",
    "Location",
    "countries",
    "find_country",
    "is_converted",
    "is_ready",
    "load_country",
]
