"""Which column of each census table is which attribute."""

from collections.abc import Sequence
from dataclasses import dataclass

from data.tables import Table
from data.tables.headers import SYNONYMS, bare
from data.tables.numerals import is_number
from data.tables.problems import quoted, refusal
from data.tables.units import apply_unit_column
from data.tables.weights import find_weight

STANDARD = ("area", "group", "sex", "age")
_AGE_NAMES = {bare(name) for name in ("age", *SYNONYMS["age"])}
_CAPTIONS = {"year", "date", "time", "period", "unit", "measure", "measures", "contents"}
_IDENTIFIERS = {"id", "person", "personid", "pid", "serial", "serialno", "household", "householdid", "hid"}


@dataclass(frozen=True, eq=False)
class CensusColumns:
    table: Table
    attributes: dict[str, str]  # attribute -> the table's column
    count: str | None  # None in a sample with one row per person
    area_names: str | None


def assign_columns(tables: Sequence[Table], sample: Table | None, group: str | None) -> list[CensusColumns]:
    """The tables' columns, followed by the sample's. `group` names the column that becomes the attribute group."""
    everything = [*tables, *([sample] if sample else [])]
    if group and not any(table.find(group) for table in everything):
        raise refusal(" and ".join(table.name for table in tables), f"no column is named {quoted(group)}.")
    # "region" is the area of a table that has no finer column, unless another table shows it to lie above the areas.
    beside_an_area = {name for table in everything for name in table.columns if table.find("area") not in (None, name)}
    assigned: list[CensusColumns] = []
    for table in everything:
        found = {name: table.find(group if name == "group" and group else name) for name in STANDARD}
        if found["area"] in beside_an_area:
            found["area"] = None
        attributes = {name: column for name, column in found.items() if column}
        others = [column for column in table.columns if column not in attributes.values()]
        if table is sample:
            count = find_weight(table, of_households=False) or table.find("count")
        else:
            count = _count_column(table, others)
            apply_unit_column(table, count, are_people=True)
            others = [column for column in others if column in table.cells]
        names = _area_names(table, attributes.get("area"), others)
        for column in others:
            if column not in (count, names) and not _says_nothing_new(table, column, table is sample):
                attributes[_attribute_name(column, assigned)] = column
        if not attributes:
            raise refusal(table.name, "there is no column that says who is counted, such as area, sex or age.")
        assigned.append(CensusColumns(table, attributes, count, names))
    return assigned


def _count_column(table: Table, others: list[str]) -> str:
    if column := table.find("count"):
        return column
    numeric = [column for column in others if all(map(is_number, table.cells[column].texts[:100]))]
    if numeric == table.columns[-1:]:
        table.notes.append(f"The column {quoted(table.headers[numeric[0]])} was taken for the count.")
        return numeric[0]
    return table.require("count")


def _area_names(table: Table, area: str | None, others: list[str]) -> str | None:
    if area is None:
        return None
    stem = bare(area).removesuffix("code").removesuffix("id")
    return next((column for column in others if bare(column) in ("name", "areaname", stem, f"{stem}name")), None)


def _says_nothing_new(table: Table, column: str, is_sample: bool) -> bool:
    name = bare(column)
    is_code = name.endswith("code") and name.removesuffix("code") in map(bare, table.columns)
    is_caption = name in _CAPTIONS and len(table.cells[column].texts) == 1
    if is_code or is_caption or name in _AGE_NAMES or (is_sample and name in _IDENTIFIERS):
        table.notes.append(f"The column {quoted(table.headers[column])} adds no attribute and was left out.")
        return True
    return False


def _attribute_name(column: str, assigned: Sequence[CensusColumns]) -> str:
    """As an earlier table spelt it, and never a name that the output uses for something else."""
    name = f"{column} 2" if column in (*STANDARD, "count", "person") else column
    earlier = (attribute for columns in assigned for attribute in columns.attributes)
    return next((attribute for attribute in earlier if attribute.replace(" ", "") == name.replace(" ", "")), name)
