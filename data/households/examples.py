"""The examples. Each is made as the tables that a user would bring, and read as theirs are."""

import functools
import hashlib
import io
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from data import sources
from data.cache import converted
from data.households import acs, acs_rates, employment, generated, nchs, tracts
from data.households.study import as_files
from data.tables import write_tables
from engine.errors import InputError
from engine.households.obesity import Bodies

_PERSON_COLUMNS = [
    *("household", "person", "area", "weight", "relationship", "sex", "age", "marital_status"),
    *("spouse", "mother", "father", "group_quarters", "race", "education", "employment_status"),
]


@dataclass(frozen=True)
class HouseholdExample:
    title: str
    start: int
    source: str
    basis: tuple[tuple[str, str, str], ...]  # input, whether it is published, estimated, assumed or the like, and how
    files: Callable[[], dict[str, bytes]]
    generated: bool = False


def _cache_key(name: str) -> str:
    code = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return f"{name}:{sources.fingerprint('us')}:{hashlib.sha256(code).hexdigest()[:12]}"


def _convert_delaware() -> dict[str, np.ndarray]:
    paths = {name: sources.find(f"us/{name}") for name in ("delaware.rda", "survexp.rda", "brth.xlsx")}
    state = nchs.read_r(paths["delaware.rda"])["delaware"]
    survey = acs.survey_persons(state["pums"]["pums_p"], state["pums"]["pums_h"])
    tables = {
        "persons": survey[_PERSON_COLUMNS],
        "mortality": nchs.mortality(paths["survexp.rda"]),
        "fertility": nchs.fertility(paths["brth.xlsx"]),
        "multiple_births": generated.multiple_births(),
        **acs_rates.estimated_tables(survey),
        **employment.from_survey(survey),
        "sites": tracts.sites(state),
        "areas": pd.DataFrame(
            {"area": acs.AREAS.values(), "region": [acs.COUNTIES[code // 100] for code in acs.AREAS]}
        ),
    }
    return {name: np.frombuffer(content, np.uint8) for name, content in as_files(tables).items()}


def _delaware_files() -> dict[str, bytes]:
    return {name: content.tobytes() for name, content in converted(_cache_key("delaware"), _convert_delaware).items()}


@functools.cache
def surveyed_bodies() -> Bodies:
    return Bodies(**converted(_cache_key("nhanes"), lambda: nchs.body_quantiles(sources.find("us/NHANESraw.rda"))))


EXAMPLES = {
    "delaware": HouseholdExample(
        "Delaware",
        2013,
        "US Census Bureau (ACS 2013) and NCHS; marriage, divorce and moves estimated or assumed",
        (
            ("People", "published", "The 2013 American Community Survey's 8,767 persons, group quarters included."),
            ("Weights", "estimated", "Raked to the survey's people by age, area, and size and type of household."),
            ("Parents and parity", "estimated", "From relationships in the household: children who left are missed."),
            ("Education", "estimated", "The level reached by 25. The younger draw it from ages 25–39 of their race."),
            ("Ages over 90", "estimated", "The survey records them all as 93. They are spread by survival."),
            ("Employment", "estimated", "Shares by sex, age and education, and job loss, as in the sample; no trend."),
            ("Homes", "generated", "Random points in census tracts, in proportion to each tract's households."),
            ("Urban or rural", "derived", "Urban in a tract with 200 dwellings or more per square mile of land."),
            ("Mortality", "published", "US life tables, 2013–2019, then held. Hispanic and other: all races."),
            ("Fertility", "published", "US birth rates by age and race, 2013–2019, then held. Other: all races."),
            (
                "Births by parity and marriage",
                "estimated",
                "From 98 births in the sample. They leave totals as they are.",
            ),
            ("Twins and triplets", "published", "NCHS, births in 2015, for all ages and races alike."),
            (
                "Marriage and divorce",
                "estimated",
                "Smoothed from 108 and 52 events in the sample; no marriage under 18.",
            ),
            ("Choice of partner", "estimated", "Age gap, race and education of the couples with a wife under 45."),
            (
                "Leaving home and moving in",
                "assumed",
                "Set to keep sharing by age, and large households, as at the start.",
            ),
            ("Arrivals", "estimated", "Copies of resident households, by age of head as last year's arrivals were."),
            (
                "Departures",
                "assumed",
                "The sample shows nobody who left: like the arrivals, but 1% of residents fewer.",
            ),
            ("Moves between areas", "estimated", "Moves across county lines, both directions pooled, so they cancel."),
            (
                "Net migration by area",
                "assumed",
                "Unknown, so every area gains about alike. Read their growth with care.",
            ),
            ("Group quarters", "assumed", "Their share of each age and sex stays as in the sample."),
        ),
        _delaware_files,
    ),
    "example-households": HouseholdExample(
        "Example town (generated)",
        generated.START,
        "Generated people and model rates: no real place",
        (
            ("People and rates", "assumed", "All generated from model schedules. They describe no real place."),
            ("Twins and triplets", "published", "NCHS, US births in 2015."),
        ),
        lambda: as_files(generated.tables()),
        generated=True,
    ),
}


def template_file(suffix: str, example: str | None = None) -> bytes:
    """A small made-up population with every kind of table, or else all the tables of an example."""
    if example is None:
        return write_tables(generated.template(), suffix)
    if example.lower() not in EXAMPLES:
        raise InputError(f"There is no example {example[:60]!r}. Choose one of {', '.join(EXAMPLES)}, or name none.")
    files = EXAMPLES[example.lower()].files()
    return write_tables(
        {Path(name).stem: pd.read_csv(io.BytesIO(files[name]), dtype_backend="numpy_nullable") for name in files},
        suffix,
    )
