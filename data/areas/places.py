"""What a bundle says about its areas: their names, regions and outlines."""

from collections.abc import Mapping, Sequence

import numpy as np

from data.areas.boundaries import Boundaries, boundaries_from
from data.areas.study import TableRead
from data.outlines.joining import AmbiguousKey
from data.tables import Problems, Table, TableError, match_labels
from data.tables.labels import loose_label
from data.tables.problems import quoted


def names_and_regions(
    table: Table | None, areas: Sequence[str], problems: Problems
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """From the table `areas`. A name that it does not give is empty, and there are no regions if it gives none."""
    if table is None:
        return ("",) * len(areas), ()
    try:
        column = table.require("area")
        written = [table.cell(column, row) for row in range(len(table))]
        found = match_labels(written, areas)
        table.report(found < 0, lambda row: f"{quoted(written[row])} is no area of the population table.")
        names, regions = (
            _by_area(table, None if source == column else source, found, len(areas))
            for source in (table.find("name", "area name"), table.find("region", "county"))
        )
    except TableError as error:
        problems.found.extend(error.problems)
        return ("",) * len(areas), ()
    spelling: dict[str, str] = {}
    regions = [spelling.setdefault(loose_label(region), region) for region in regions]
    return tuple(names), tuple(regions) if any(regions) else ()


def _by_area(table: Table, column: str | None, area_of: np.ndarray, count: int) -> list[str]:
    texts, differs = [""] * count, np.zeros(len(table), bool)
    if column:
        for row in np.flatnonzero(area_of >= 0).tolist():
            text, earlier = " ".join(table.cell(column, row).split()), texts[area_of[row]]
            differs[row] = bool(text and earlier) and loose_label(text) != loose_label(earlier)
            texts[area_of[row]] = text or earlier
        if differs.any():
            row, header = table.rows[np.argmax(differs)], quoted(table.headers[column])
            table.notes.append(f"Row {row} gives an area a second {header}. The last one holds.")
    return texts


def read_map(
    maps: Mapping[str, bytes], areas: Sequence[str], names: Sequence[str], problems: Problems
) -> tuple[Boundaries | None, list[TableRead], list[str]]:
    """The outlines, their line of "what was read", and notes. A run needs no map, so a doubtful one is left out."""
    if not maps:
        return None, [], []
    try:
        boundaries = boundaries_from(maps, areas, shown_names(areas, names, None))
    except TableError as error:
        # Files of other names may only happen to lie in the folder.
        is_meant = error.problems[0].file.lower().endswith((".geojson", "areas.json"))
        if isinstance(error, AmbiguousKey) or not is_meant:
            return None, [], [f"{error} Until then the areas are drawn as tiles."]
        problems.found.extend(error.problems)
        return None, [], []
    return boundaries, [TableRead("boundaries", boundaries.file, boundaries.content)], list(boundaries.notes)


def shown_names(areas: Sequence[str], names: Sequence[str], boundaries: Boundaries | None) -> tuple[str, ...]:
    """The user's own name for each area, or else the map's, or else its id."""
    choices = zip(names, boundaries.names if boundaries else areas, areas, strict=True)
    return tuple(" ".join((own or mapped or area).split()) for own, mapped, area in choices)
