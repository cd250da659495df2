"""Which kind of table a file holds, where it is not simply named as one."""

import re
from collections.abc import Collection, Mapping, Sequence

from data.lexicon import words
from data.tables.bundles import as_table, is_table, table_key
from data.tables.grid import Grid
from data.tables.kinds import BIRTHS, DEATHS, KINDS, MIGRATION, RECORDED_MOVES, Kind
from data.tables.layout import first_rows

_OF_PEOPLE = re.compile(r"\bpop|bev[oö]|folk|v[aä]est|pobla|habitant|einwohn|resident", re.IGNORECASE)
_HEAD = 1000  # bytes of a text file, which hold its title and header


def named_in(name: str, kinds: Sequence[Kind]) -> list[Kind]:
    """ "Dwellings, option B.csv" is the table dwellings, and so is "Homes.csv"."""
    key = table_key(name)
    return [kind for kind in kinds if kind.name in key] or [
        kind for kind in kinds if words.Words(kind.words).within(key)
    ]


def by_content(grids: Collection[Grid], kinds: Sequence[Kind]) -> Kind | None:
    """The first of the kinds whose words stand in the titles or headers."""
    cells = [cell for grid in grids for cell in _top(grid)]
    return next((kind for kind in kinds if any(map(words.Words(kind.words).within, cells))), None)


def has_ages(grids: Collection[Grid]) -> bool:
    return any(words.axis_named(cell) in ("age", "sex") and len(cell) < 20 for grid in grids for cell in _top(grid))


def _top(grid: Grid) -> list[str]:
    """The cells down to the first row of several, which is the header or its top."""
    cells: list[str] = []
    for row in first_rows(grid) if grid.columns else ():
        cells += (filled := [cell for cell in row if cell])
        if len(filled) > 1:
            break
    return cells


def with_names(files: Mapping[str, bytes], kinds: Sequence[Kind]) -> dict[str, bytes]:
    """A bundle's files, each named for the missing kind that it supplies, as "Life table 2023.csv" does mortality."""
    missing = [kind for kind in kinds if kind.name not in map(table_key, files)]
    known = {*KINDS, *(kind.name for kind in kinds)}
    tables = [name for name, content in files.items() if is_table(name, content) and table_key(name) not in known]
    found = {name: [] if _OF_PEOPLE.search(name) else _kinds_of(name, files[name], missing) for name in tables}
    if all(found.values()) and "population" not in map(table_key, files):
        return dict(files)  # nothing else could hold the people
    return {
        new: content
        for name, content in files.items()
        for new in [as_table(kind.name, name) for kind in found.get(name, ())] or [name]
    }


def _kinds_of(name: str, content: bytes, kinds: Sequence[Kind]) -> list[Kind]:
    events = [kind for kind in kinds if kind in (BIRTHS, DEATHS)]
    if named := named_in(name, [kind for kind in kinds if kind not in RECORDED_MOVES]):
        return [kind for kind in named if kind not in events or "rate" not in name.lower()]
    label = table_key(name).replace("_", " ")
    if named := [kind for kind in kinds if kind in RECORDED_MOVES and words.names_events(label, kind.name)]:
        return [] if words.NOT_COUNTS.within(label) else named
    head = "" if b"\0" in content[:_HEAD] else " ".join(content[:_HEAD].decode(errors="ignore").splitlines()[:2])
    said = " ".join(word for word in words.words(head) if word not in ("birth", "death"))  # as in "year of birth"
    found = [kind for kind in events if words.Words(kind.words).within(said) and not _OF_PEOPLE.search(head)]
    return found + [MIGRATION] * bool(found and MIGRATION in kinds and words.EVENTS["moves"].within(said))
