"""The places that can be named in place of a user's census tables."""

import json
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from data import sources
from data.areas.study import Study
from data.cache import converted
from data.neighbourhoods.generated import GENERATED_START, generated_files
from data.neighbourhoods.read import DEFAULT_SPAN, Neighbourhoods, read_neighbourhoods

TOWER_HAMLETS, GENERATED = "tower-hamlets", "example-town"
NO_MIGRATION = (
    "Nobody migrates in this example, though in the real borough many do. It shows what births and deaths alone would "
    "do, and is no forecast."
)


class Outcome(NamedTuple):
    """What a later census found."""

    year: int
    people: int
    median_age: int
    source: str
    in_paper: int  # the people of the paper's own run


@dataclass(frozen=True)
class CensusExample:
    title: str
    source: str
    start: int
    files: Callable[[], dict[str, bytes]]
    notes: tuple[str, ...]
    group_names: dict[str, str] = field(default_factory=dict)
    country: str | None = None  # whose UN bands a forecast takes
    generated: bool = False
    nation: str | None = None  # whose past an estimate of migration leans on
    outcome: Outcome | None = None

    def read(self) -> Neighbourhoods:
        """Through the same reader as a user's own files."""
        found = read_neighbourhoods(self.files())
        study = replace(
            found.study,
            title=self.title,
            source=self.source,
            start=self.start,
            end=self.start + DEFAULT_SPAN,
            dated=True,
            country=self.country,
            generated=self.generated,
            notes=(*self.notes, *found.study.notes),
        )
        return replace(found, study=study)

    def as_study(self) -> Study:
        """With one synthesis as its population, for the regional projection."""
        found = self.read()
        return found.with_population(found.synthesiser.draw(seed=1))


def _tower_hamlets_files() -> dict[str, bytes]:
    names = [name for name in sources.files_of(TOWER_HAMLETS) if name.endswith(".csv")]
    files = {name.partition("/")[2]: sources.find(name).read_bytes() for name in names}
    boundaries = converted(f"{TOWER_HAMLETS}:{sources.fingerprint(TOWER_HAMLETS)}:1", _tower_hamlets_boundaries)
    return files | {"areas.geojson": boundaries["geojson"].tobytes()}


def _tower_hamlets_boundaries() -> dict[str, np.ndarray]:
    import rdata  # slow to import, and needed once

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about R's geometry classes, whose plain arrays are all that is needed
        areas = rdata.read_rda(sources.find(f"{TOWER_HAMLETS}/msoa.rda"))["msoa"]
    features = [
        {
            "type": "Feature",
            "id": str(code),
            "properties": {"name": str(name)},
            "geometry": {"type": "Polygon", "coordinates": [np.round(ring, 6).tolist() for ring in rings]},
        }
        for code, name, rings in zip(areas["code"], areas["name"], areas["geometry"], strict=True)
    ]
    return {
        "geojson": np.frombuffer(json.dumps({"type": "FeatureCollection", "features": features}).encode(), np.uint8)
    }


EXAMPLES = {
    TOWER_HAMLETS: CensusExample(
        title="Tower Hamlets",
        source="ONS 2011 census and boundaries (OGL 3.0); NewETHPOP rates, no migration (Lomax and Smith 2017)",
        start=2011,
        files=_tower_hamlets_files,
        notes=(
            NO_MIGRATION,
            "The rates are the borough's, the same in every area and year.",
        ),
        nation="United Kingdom",
        outcome=Outcome(2021, 310_300, 30, "ONS (OGL 3.0)", in_paper=293_501),
        group_names={
            "BAN": "Bangladeshi",
            "BLA": "Black African",
            "BLC": "Black Caribbean",
            "CHI": "Chinese",
            "IND": "Indian",
            "MIX": "Mixed",
            "OAS": "Other Asian",
            "OBL": "Other Black",
            "OTH": "Other",
            "PAK": "Pakistani",
            "WBI": "White British",
            "WHO": "White Other",
        },
    ),
    GENERATED: CensusExample(
        title="Generated example town",
        source="Generated example from model schedules, not a real place",
        start=GENERATED_START,
        files=generated_files,
        notes=("The people, rates and map are generated from model schedules. They describe no real place.",),
        country="example-ageing",
        generated=True,
    ),
}
