"""One whole-number population that meets every table."""

from collections.abc import Iterator
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import Field

from data import limits
from data.neighbourhoods.examples import EXAMPLES
from data.neighbourhoods.fit import fit_table, fit_variables, method_note
from data.neighbourhoods.frames import persons_frame, population_frame
from engine.errors import InputError
from models.model import Model
from models.settings import RunSettings
from models.synthesis.sources import CensusInput, Name, synthesiser_of


class SynthesisSettings(RunSettings):
    page: ClassVar[str] = "/neighbourhoods"

    kind: Literal["synthesis"] = "synthesis"
    input: CensusInput
    reconcile_to: Name | None = None  # the table to trust where tables differ a little
    group: Name | None = None  # the column that becomes `group`
    persons: bool = False  # a row for each person, not for each cell
    runs: int = Field(default=1, ge=1, le=1)

    def arguments(self) -> list[str]:
        flags = [*self.flags("reconcile_to", "group", "seed"), *(["--persons"] if self.persons else [])]
        return ["synthesise", self.input, *flags, "--out", "persons.csv" if self.persons else "population.csv"]


def plan(settings: SynthesisSettings) -> list[range]:
    synthesiser = synthesiser_of(settings.input, settings.reconcile_to, settings.group)
    if len(synthesiser.tables) < 2 and synthesiser.census.sample is None:
        only = synthesiser.tables[0].name
        raise InputError(f"{only} is the only census table. A synthesis needs two or more, or a seed sample.")
    if settings.persons:
        limits.PERSONS.check(synthesiser.tables[0].values.sum(), "A row for each person", "persons")
    return [range(1)]


def run_batch(settings: SynthesisSettings, batch: range) -> xr.Dataset:
    synthesiser = synthesiser_of(settings.input, settings.reconcile_to, settings.group)
    people = synthesiser.draw(settings.seed)
    frame = population_frame(synthesiser.census, people)
    counts = frame.pop("count").to_numpy(np.int64)
    codes = np.column_stack([frame[name].cat.codes for name in frame])
    example = EXAMPLES.get(settings.input)
    return xr.Dataset(
        {"count": ("cell", counts), "codes": (("cell", "attribute"), codes), **fit_variables(synthesiser, people)},
        attrs={
            "labels": [[name, frame[name].cat.categories.tolist()] for name in frame],
            "place": example.title if example else "Your tables",
            "source": example.source if example else "Your own tables",
            "generated": bool(example and example.generated),
            "method": f"synthetic population from seed {settings.seed}",
            "method_notes": [method_note(synthesiser)],
            "assumptions": list(synthesiser.census.notes),
            "warnings": synthesiser.reconciliations,
        },
    )


def combine(settings: SynthesisSettings, parts: Iterator[xr.Dataset]) -> xr.Dataset:
    return next(parts)


def population_table(result: xr.Dataset) -> pd.DataFrame:
    columns = {
        name: pd.Categorical.from_codes(codes, pd.Index(labels, dtype=object))
        for (name, labels), codes in zip(result.attrs["labels"], result["codes"].values.T, strict=True)
    }
    return pd.DataFrame({**columns, "count": result["count"].values})


def tables(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    population = population_table(result)
    if result.attrs["settings"]["persons"]:
        return {"persons": persons_frame(population), "fit": fit_table(result)}
    return {"population": population, "fit": fit_table(result)}


def summary(result: xr.Dataset) -> dict[str, Any]:
    return {
        "people": int(result["count"].sum()),
        "attributes": [name for name, _ in result.attrs["labels"]],
        "fit": fit_table(result).to_dict("records"),
    }


MODEL = Model(SynthesisSettings, plan, run_batch, combine, summary, tables)
