"""JSON-stat, versions 1 and 2."""

import json
import re
from typing import Any

import numpy as np

from data.lexicon.units import power_of
from data.tables.cubes import Dimension, cube_grid
from data.tables.decoding import parsed_json
from data.tables.grid import Column, Grid
from data.tables.json_records import records_grid
from data.tables.problems import TableError, refusal
from data.tables.sheet import cell_text

JSON_START = re.compile(r'\ufeff?\s*(?:\[\s*)?\{\s*"')
ROLES_OF_IDS = {"geo": "geo", "ref_area": "geo", "time": "time", "time_period": "time"}  # Eurostat's and SDMX's
LARGEST_POWER = 12


def is_json(text: str) -> bool:
    return JSON_START.match(text) is not None


def is_json_stat(content: bytes) -> bool:
    """A quick look, to tell it from outlines, which share its suffix."""
    return all(re.search(rb'"%s"\s*:\s*\{' % key, content) for key in (b"dimension", b"category"))


def json_stat_grids(text: str, name: str) -> dict[str, Grid]:
    try:
        datasets = _datasets(document := parsed_json(text))
        if not datasets and (records := records_grid(document, name)):
            return {"": records}
        if not datasets:
            fix = "Download the table as JSON-stat, CSV or a workbook."
            raise refusal(name, f"this JSON file is not JSON-stat, nor a list of rows. {fix}")
        if len(datasets) == 1:
            return {"": _grid(next(iter(datasets.values())), name)}
        return {key: _grid(dataset, f"{name}, dataset {key}") for key, dataset in datasets.items()}
    except TableError:
        raise
    except (json.JSONDecodeError, RecursionError):
        raise refusal(name, "the JSON is damaged or cut short. Download it again.") from None
    except (LookupError, TypeError, AttributeError, OverflowError, ValueError) as error:
        raise refusal(name, "the dimensions of this JSON-stat file are incomplete. Download it again.") from error


def _datasets(document: Any) -> dict[str, Any]:
    """A dataset stands alone, in a collection (version 2) or in a bundle (version 1)."""
    if not isinstance(document, dict):
        return {}
    if "dimension" in document:
        document = {"": document}
    elif document.get("class") == "collection":
        document = {str(number): item for number, item in enumerate(document["link"]["item"], 1)}
    return {key: item for key, item in document.items() if isinstance(item, dict) and {"dimension", "value"} <= {*item}}


def _grid(dataset: dict[str, Any], name: str) -> Grid:
    about = dataset if "id" in dataset and "size" in dataset else dataset["dimension"]
    roles = {key: role for role, keys in (about.get("role") or {}).items() for key in keys or ()}
    dimensions, powers = [], {}
    for key in about["id"]:
        category = dataset["dimension"][key]["category"]
        labels = category.get("label") or {}
        index = category.get("index") or list(labels)
        codes = sorted(index, key=lambda code: int(index[code])) if isinstance(index, dict) else list(map(str, index))
        units = []
        for code in codes:
            unit = (category.get("unit") or {}).get(code) or {}
            units.append(str(unit.get("label") or unit.get("base") or unit.get("symbol") or "").strip())
            if power := _power(unit.get("multiplier")):
                if not unit.get("label"):
                    units[-1] = f"{units[-1]} (x {10**power if power > 0 else f'1e{power}'})".strip()
                powers[units[-1]] = power
        dimensions.append(
            Dimension(
                name=str(dataset["dimension"][key].get("label") or key),
                labels=[str(labels.get(code, code)) for code in codes],
                codes=codes,
                role=roles.get(key) or ROLES_OF_IDS.get(key.lower(), ""),
                units=units,
            )
        )
    values, positions = dataset["value"], None
    if isinstance(values, dict):  # an absent cell is a null
        keys = sorted(values, key=int)
        values, positions = [values[key] for key in keys], np.array(list(map(int, keys)), dtype=np.int64)
    texts = {value: cell_text(value) for value in set(values)}
    column = Column.of(map(texts.__getitem__, values))
    return cube_grid(name, dimensions, column, positions, title=str(dataset.get("label") or ""), powers=powers)


def _power(multiplier: object) -> int:
    """By the standard an exponent, such as 3. Offices also write 1000, "Thousands" and "Units"."""
    text = str(multiplier or 0).strip().removesuffix(".0")
    if re.fullmatch("10{2,12}", text):
        return len(text) - 1
    if re.fullmatch(r"-?\d+", text) and abs(int(text)) > LARGEST_POWER:
        raise ValueError("no multiplier")
    return int(text) if re.fullmatch(r"-?\d+", text) else power_of(text) or 0
