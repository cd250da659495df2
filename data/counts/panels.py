"""Printed tables that go on to the right, under the same header again."""

from dataclasses import replace

import numpy as np

from data.counts.layout import Layout
from data.tables.grid import Column, Grid


def stacked_panels(grid: Grid, layout: Layout) -> Grid | None:
    """The same table with its panels one below another, or None if it has only one."""
    first = min(layout.labels, default=0)
    name = layout.names[first]
    starts = [at for at, other in enumerate(layout.names) if name and other == name and at not in layout.values]
    if len(starts) < 2 or not any(starts[0] < at < starts[1] for at in layout.values):
        return None
    ends = [*starts[1:], len(grid.columns)]
    height = layout.rows[-1] + 1
    top = min(layout.headers, default=0)
    rows = [np.arange(top if number else 0, height) for number in range(len(starts))]
    columns = []
    for offset in range(max(end - start for start, end in zip(starts, ends, strict=True))):
        cells: list[str] = []
        for start, end, some in zip(starts, ends, rows, strict=True):
            column = grid.columns[start + offset] if start + offset < end else None
            cells += column.texts[column.codes[some]].tolist() if column else [""] * len(some)
        columns.append(Column.of(cells))
    return replace(grid, columns=columns, merged=[], row_numbers=grid.row_number(np.concatenate(rows)))
