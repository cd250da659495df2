"""Text of fixed width: columns lined up with spaces."""

import re

import numpy as np

from data.tables.grid import Column, check_grid_size

PIECE = re.compile(r"\S+(?: \S+)*")
ENDS_IN_A_VALUE = re.compile(r"\s[-+]?\d[\d.,']*%?$")
RULE = re.compile(r"[-=_+ ]*[-=_]{4}[-=_+ ]*")
LONGEST_LINE = 5000
SPACE = ord(" ")


def aligned_columns(text: str, name: str) -> list[Column] | None:
    """None if the rows of values don't line up."""
    lines = ["" if RULE.fullmatch(line) else line.rstrip() for line in text.split("\n")]
    has_values = np.array(["  " in line.lstrip() and bool(ENDS_IN_A_VALUE.search(line[-40:])) for line in lines])
    body = [line for line, kept in zip(lines, has_values, strict=True) if kept]
    if len(body) < 2 or (length := max(map(len, body))) > LONGEST_LINE:
        return None
    check_grid_size(name, len(body), length)
    ink = np.array(body, dtype=f"U{length}").view(np.uint32).reshape(len(body), length) > SPACE
    # A title may end in a year, and a header's years may stand out of line: the rows after them set the columns.
    spans = _spans(ink[len(body) // 10 + 1 :] if len(body) > 2 else ink)
    if len(spans) < 2:
        return None
    inside = np.zeros(length, dtype=bool)
    for start, end in spans:
        inside[start:end] = True
    fits = has_values.copy()
    fits[has_values] = ~ink[:, ~inside].any(axis=1)

    cells = np.full((len(spans), len(lines)), "", dtype=object)
    fitting = [line for line, kept in zip(lines, fits, strict=True) if kept]
    for at, (start, end) in enumerate(spans):
        cells[at, fits] = [line[start:end] for line in fitting]
    for row in np.flatnonzero(~fits):
        cells[:, row] = _placed(lines[row], spans)
    columns = [Column.of(column) for column in cells]
    if any("  " in text for column in columns for text in column.take(fits).texts):
        return None
    first = int(np.argmax(has_values))
    words = {len(line.split()) for line in [*body[:1000], *lines[max(first - 1, 0) : first]]}
    return None if len(words) == 1 and words.pop() > len(spans) else columns  # typed by hand, a word to each cell


def _spans(ink: np.ndarray) -> list[tuple[int, int]]:
    """Where columns start and end. A gap that is never wider than a space lies inside a cell, as in "5 to 9"."""
    edges = np.flatnonzero(np.diff(ink.any(axis=0), prepend=False, append=False)).tolist()
    spans: list[tuple[int, int]] = []
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        if spans and start - spans[-1][1] == 1 and ink[ink[:, start:end].any(axis=1)][:, [start - 2, start]].all():
            start = spans.pop()[0]
        spans.append((start, end))
    return spans


def _placed(line: str, spans: list[tuple[int, int]]) -> list[str]:
    """A line that does not keep to the columns, such as a header, a title or a footnote."""
    pieces = list(PIECE.finditer(line))
    if len(pieces) == len(spans):
        return [piece[0] for piece in pieces]
    words = list(re.finditer(r"\S+", line))
    if len(words) == len(spans) and all(_nearest(word, spans) == at for at, word in enumerate(words)):
        return [word[0] for word in words]
    cells = [""] * len(spans)
    for piece in pieces:
        at = 0 if piece.start() <= spans[0][0] else _nearest(piece, spans)
        cells[at] = f"{cells[at]}  {piece[0]}"  # two spaces, so that 12 and 345 never make one number
    return cells


def _nearest(piece: re.Match[str], spans: list[tuple[int, int]]) -> int:
    """The first column that the text stands over, or else the closest."""
    return int(np.argmin([max(start - piece.end() + 1, piece.start() - end + 1, 0) for start, end in spans]))
