"""JSON that lists its rows as objects, as web services give it."""

import re
from collections.abc import Iterator
from typing import Any

from data.tables.grid import Column, Grid, check_grid_size
from data.tables.sheet import cell_text

TWO_ROWS = re.compile(rb'\[\s*\{\s*("[^"]+")\s*:[^][{}]*\}\s*,\s*\{\s*\1')


def has_records(content: bytes) -> bool:
    """A quick look: a list that begins with two flat objects, which begin alike."""
    return (
        TWO_ROWS.search(content[:100_000]) is not None and b'"Topology"' not in content and b'"Feature' not in content
    )


def records_grid(document: Any, name: str) -> Grid | None:
    """The longest table in it. Lists of like rows are one, and a key that they stand under is a column if needed."""
    tables: dict[frozenset[str], list[tuple[str, dict[str, Any]]]] = {}
    for key, rows in _lists(document, ""):
        tables.setdefault(frozenset().union(*rows), []).extend((key, row) for row in rows)
    if not tables:
        return None
    keys, rows = zip(*max(tables.values(), key=len), strict=True)
    headers = list(dict.fromkeys(header for row in rows for header in row))
    check_grid_size(name, len(rows), len(headers))
    columns = [[header, *(cell_text(row.get(header)) for row in rows)] for header in headers]
    if len(set(keys)) > 1 and all(column[1:] != list(keys) for column in columns):
        columns.insert(0, ["", *keys])
    return Grid(name, list(map(Column.of, columns)))


def _lists(value: Any, key: str) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    if isinstance(value, dict):
        for own, inner in value.items():
            yield from _lists(inner, f"{key} {own}".strip())
    elif isinstance(value, list) and value and all(map(_is_row, value)):
        yield key, value


def _is_row(value: Any) -> bool:
    return (
        isinstance(value, dict) and len(value) > 1 and not any(isinstance(one, dict | list) for one in value.values())
    )
