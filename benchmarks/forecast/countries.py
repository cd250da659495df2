"""The five countries that forecasts are fitted and scored on."""

import functools
import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from data import sources
from data.places.catalogue import PLACES
from engine.forecast.constants import AgeConstants, Constants, ErrorConstants, LeadConstants

CONSTANTS = Path(__file__).with_name("constants.json")

# Five years apart, with ten years of past. Norway's counts allow only seven before a launch that has ten years ahead.
LAUNCHES = {
    "us-counties": range(1995, 2016, 5),
    "france": range(1985, 2017, 5),
    "finland": range(1982, 2021, 5),
    "scotland": (2008, 2013),
    "norway": (2012, 2017),
}


@functools.cache
def place(country):
    """With its real counts by age only."""
    ready = PLACES[country].place()
    counted = ~np.isin(ready.history.years, list(ready.projected))
    history = replace(ready.history, years=ready.history.years[counted], people=ready.history.people[counted])
    return replace(ready, history=history)


def constants_without(country):
    """Those fitted on the other four, or for "all" on the five."""
    parts = json.loads(CONSTANTS.read_text())[country]
    return Constants(LeadConstants(**parts["lead"]), ErrorConstants(**parts["error"]), AgeConstants(**parts["age"]))


def checks_folder():
    return Path(os.environ.get("COHORTIA_DATA") or sources.BESIDE_CHECKOUT) / "checks"
