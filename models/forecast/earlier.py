"""What a forecast keeps of an earlier run, as an upload: its figures, its settings and its inputs."""

import io
import json
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Self
from weakref import WeakSet

import numpy as np
import pandas as pd
import xarray as xr

from data import uploads
from data.once import read_once
from data.tables import write_tables
from engine.areas.selection import AreaSelection, regions_of
from engine.errors import InputError
from engine.summaries import FEMALE, SEXES, quantiles

FORMAT_VERSION = 1
BOUNDS = {"low_95": 0.025, "low_80": 0.1, "forecast": 0.5, "high_80": 0.9, "high_95": 0.975}
_ABOUT, _ARRAYS, _INPUTS = "earlier.json", "earlier.npz", "inputs/"
_ATTRS = ("place", "scenario", "settings", "method_version", "plan_tables")
_VARIABLES = ("year", "area", "area_name", "area_region", "observed_year", "observed_age", "area_observed")
_AREA_AXES = dict.fromkeys(("area", "area_name", "area_region", "share_of_women"), 0)
_AREA_AXES |= {"area_observed": 1, "expected": 1, "area_bounds": 2}


@dataclass(frozen=True, eq=False)
class Earlier:
    about: dict[str, Any]
    arrays: dict[str, np.ndarray]
    inputs: dict[str, bytes]  # packed uploads by their ids, which `uploads.load` finds while this is open

    @property
    def start(self) -> int:
        return int(self.arrays["year"][0])

    @property
    def end(self) -> int:
        return int(self.arrays["year"][-1])

    @property
    def label(self) -> str:
        return ", ".join(filter(None, (self.about["place"], self.about["scenario"], f"from {self.start}")))

    def in_order(self, areas: Sequence[str]) -> Self:
        """With its areas as they come when its counts are read today."""
        order = pd.Index(self.arrays["area"]).get_indexer(areas)
        moved = {name: self.arrays[name].take(order, axis) for name, axis in _AREA_AXES.items()}
        return replace(self, arrays=self.arrays | moved)

    def carry(self, files: Mapping[str, bytes]) -> str:
        packed = uploads.pack(files)
        self.inputs[name := uploads.id_of(packed)] = packed
        return name

    def counts_table(self) -> bytes:
        """The counts that its result shows, as CSV. It has no sexes for the past, so all dates get the start's."""
        people, ages = self.arrays["area_observed"].round(), self.arrays["observed_age"].tolist()
        women = (people * self.arrays["share_of_women"]).round()
        bands = [f"{age}-{above - 1}" if above > age + 1 else str(age) for age, above in pairwise(ages)]
        date, area, sex, age = np.indices((*people.shape[:2], 2, len(ages))).reshape(4, -1)
        columns = {"code": "area", "name": "area_name", "region": "area_region"}
        table = pd.DataFrame({column: self.arrays[name][area] for column, name in columns.items()}).assign(
            year=self.arrays["observed_year"][date],
            sex=np.array(SEXES)[sex],
            age=np.array([*bands, f"{ages[-1]}+"])[age],
            count=np.where(sex == FEMALE, women[date, area, age], (people - women)[date, area, age]).astype(np.int64),
        )
        is_alone = people.shape[1] == 1  # then the reader could not tell its labels apart
        empty = {
            "name": is_alone or table["name"].equals(table["code"]),
            "region": is_alone or not any(table["region"]),
            "age": not bands,
        }
        is_counted = (people.sum(axis=2)[date, area] > 0) | (date == len(people) - 1)
        table = table[is_counted].drop(columns=[column for column, is_empty in empty.items() if is_empty])
        return write_tables({"counts": table}, ".csv")


def kept_of(result: xr.Dataset, inputs: Mapping[str, bytes], name: str) -> dict[str, bytes]:
    """The files of that upload. A run that was itself compared with an earlier one leaves that one behind."""
    if (kind := result.attrs["kind"]) != "forecast":
        raise InputError(
            f"{name} is a run of `{kind}`, and no forecast from counts. Give an earlier forecast.", "since"
        )
    about: dict[str, Any] = {key: result.attrs.get(key) for key in _ATTRS} | {"format_version": FORMAT_VERSION}
    about["settings"] = result.attrs["settings"] | {"since": None}
    groups = [AreaSelection(result, areas).people().values for areas in ((), *regions_of(result).values())]
    by_year = result["area_population"].values.swapaxes(0, 1)
    cells = np.add.reduceat(result["benchmark_cells"].values[0, :, 0], result["observed_age"].values, axis=-1)
    arrays = {key: np.array(result[key].values.tolist()) for key in _VARIABLES} | {
        "expected": result["benchmark_area_population"].values.sum(axis=-1),
        "regions": np.array(list(regions_of(result)), dtype=str),
        "area_bounds": np.stack([quantiles(runs.sum(axis=-1), [*BOUNDS.values()]) for runs in by_year], axis=1),
        "group_bounds": quantiles(np.stack(groups, axis=-1), [*BOUNDS.values()]),  # the whole, and then the regions
        "share_of_women": (cells[:, FEMALE] + 1e-9) / (cells.sum(axis=1) + 2e-9),
    }
    np.savez_compressed(packed := io.BytesIO(), allow_pickle=False, **arrays)
    text = json.dumps(about, sort_keys=True)
    own = {_INPUTS + upload_id: content for upload_id, content in inputs.items() if upload_id in text}
    return {_ABOUT: text.encode(), _ARRAYS: packed.getvalue(), **own}


@read_once(kept=2)
def earlier_run(upload_id: str) -> Earlier:
    try:
        files = uploads.load(upload_id)
        about = json.loads(files[_ABOUT])
        if about["format_version"] > FORMAT_VERSION:
            raise InputError("A later Cohortia kept it. Upgrade Cohortia.")
        with np.load(io.BytesIO(files[_ARRAYS]), allow_pickle=False) as stored:
            arrays = dict(stored)
    except InputError as error:
        raise InputError(f"The earlier run can't be opened. {error}", "since") from None
    except (KeyError, ValueError, TypeError, zipfile.BadZipFile):
        raise InputError("That upload is no earlier run. Give the run's .cohortia file.", "since") from None
    inputs = {uploads.id_of(content): content for name, content in files.items() if name.startswith(_INPUTS)}
    _open.add(earlier := Earlier(about, arrays, inputs))
    return earlier


_open = WeakSet[Earlier]()
uploads.elsewhere.insert(0, lambda name: next((one.inputs[name] for one in list(_open) if name in one.inputs), b""))
