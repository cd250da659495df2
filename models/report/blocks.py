"""What a report is made of, whatever its file: texts, tables and pictures, and the room that they take on A4."""

import functools
import html as entities
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import plotly.graph_objects as go

from components import html
from models.report.reader import for_readers

# All lengths are in points.
MARGIN, PAGE_WIDTH, PAGE_HEIGHT = 42.5, 510.0, 756.0  # of the text, within margins of 15 mm
LEADING = 1.2  # of the font's size
CELL_PADDING = (3.0, 1.5)  # on each side: across and down
INDENT = 12.0  # of bullets
_WASTE = 1.04  # lines break before they are full
# What can stand at a line's end. Matplotlib's font has Latin, Greek and Cyrillic.
_LABEL = re.compile(r"[ -\u052f\u2010-\u2027]{0,24}")


class Style(NamedTuple):
    size: float
    before: float = 0
    after: float = 3
    bold: bool = False  # these also stay with what follows


STYLES = {
    "title": Style(15, 0, 5, True),
    "heading": Style(13, 16, 5, True),
    "subheading": Style(10, 8, 3, True),
    "figure": Style(9, 8, 2, True),
    "body": Style(9.5, 0, 4),
    "warning": Style(8.5),
    "bullet": Style(8.5, 0, 2),
    "note": Style(7.5, 3, 2),
    "cell": Style(8, 0, 0),
}


class Text(NamedTuple):
    style: str
    text: str


class TextTable(NamedTuple):
    header: list[str]
    rows: list[list[str]]

    def widths(self) -> list[float]:
        """A heading may wrap, and a row's name before any figure does."""
        size, padding = STYLES["cell"].size, 2 * CELL_PADDING[0] + 2
        least = [
            padding + size * max(1.1 * max(map(_ems, heading.split() or [""])), *map(_longest_line, cells), 1)
            for heading, *cells in zip(self.header, *self.rows, strict=True)
        ]
        least[0] = min(least[0], max(PAGE_WIDTH - sum(least[1:]), PAGE_WIDTH / 5))
        return [PAGE_WIDTH * width / sum(least) for width in least]


class Picture(NamedTuple):
    """One or two of the page's charts, side by side."""

    charts: dict[str, dict[str, Any]]  # Plotly's JSON, by the title that each gets
    labels: dict[str, str]  # by the names of lines
    year: int  # of a pyramid
    height: float = 165


Block = Text | TextTable | Picture
Page = list[Block]  # it begins on a new sheet, and may run on


def texts(style: str, lines: Iterable[str]) -> list[Block]:
    return [Text(style, line) for line in lines if line]


def illustration(figures: Mapping[str, go.Figure | None], hidden: Collection[str] = (), year: int = 0) -> list[Block]:
    """A picture without the `hidden` lines, and a key to those whose names it cannot hold."""
    charts = {title: figure.to_plotly_json() for title, figure in figures.items() if figure is not None}
    labels, numbered = {}, dict[str, str]()
    for chart in charts.values():
        chart["data"] = [trace for trace in chart["data"] if trace["x"] and trace["name"] not in hidden]
        for trace in chart["data"]:
            name = entities.unescape(trace.get("meta") or trace["name"])
            if trace.get("fill"):
                name = name.replace(" forecast", "") * trace.get("showlegend", True)
            elif "frames" not in chart["layout"]["meta"] and not _LABEL.fullmatch(name):
                name = numbered.setdefault(name, f"({len(numbered) + 1})")
            labels[trace["name"]] = name
    key = "; ".join(f"{number} {name}" for name, number in numbered.items())
    return [Picture(charts, labels, year), *texts("note", [key])] if charts else []


def captioned(figures: Mapping[str, go.Figure | None], hidden: Collection[str] = ()) -> list[Block]:
    """With the charts' findings above, and their remarks below."""
    if not (blocks := illustration(figures, hidden)):
        return []
    assert isinstance(blocks[0], Picture)
    words = {re.split(",| a year", title)[0]: chart["layout"]["meta"] for title, chart in blocks[0].charts.items()}
    findings = ". ".join(dict.fromkeys(each["finding"] or each["title"] for each in words.values()))
    remarks = {name: for_readers(each["remark"]) for name, each in words.items()}
    note = " ".join(f"{name}. " * (len(words) > 1) + remark for name, remark in remarks.items() if remark)
    return [Text("figure", findings + "."), *blocks, *texts("note", [note])]


def of_card(node: Any) -> Iterator[Block]:
    """The page's own cards, without their advice."""
    if isinstance(node, list | tuple):
        for child in node:
            yield from of_card(child)
    elif not isinstance(node, html.Element):
        return
    elif node.type == "Table":
        header, *rows = (
            [_words(cell).strip() for cell in row.props["children"]]
            for part in node.props["children"]
            for row in part.props["children"]
        )
        yield TextTable(header, rows)
    elif node.type == "H2":
        yield Text("subheading", _words(node))
    elif node.type in ("P", "Li"):
        style = "bullet" if node.type == "Li" else "note" if node.props.get("className") == "note" else "body"
        yield from texts(style, [for_readers(_words(node))])
    else:
        yield from of_card(node.props["children"])


def _words(node: Any) -> str:
    if isinstance(node, html.Element):
        return "\n" * (node.type == "Small") + _words(node.props["children"])
    return "".join(map(_words, node)) if isinstance(node, list | tuple) else str(node or "")


def height(block: Block) -> float:
    """An estimate that errs on the high side."""
    if isinstance(block, Picture):
        return block.height + 2 * STYLES["body"].after
    if isinstance(block, Text):
        style = STYLES[block.style]
        lines = _lines(block.text, style, PAGE_WIDTH - INDENT * (block.style == "bullet"))
        return style.before + lines * LEADING * style.size + style.after
    style, rooms = STYLES["cell"], [width - 2 * CELL_PADDING[0] for width in block.widths()]
    styles = [style._replace(bold=True), *[style] * len(block.rows)]
    lines = sum(
        max(_lines(cell, own, room) for cell, room in zip(row, rooms, strict=True))
        for row, own in zip([block.header, *block.rows], styles, strict=True)
    )
    return lines * LEADING * style.size + len(styles) * (2 * CELL_PADDING[1] + 0.75)


def _lines(text: str, style: Style, room: float) -> int:
    needed = (_ems(line) * style.size * (1.08 if style.bold else 1) / room for line in text.split("\n"))
    # In a narrow column a word is a large part of a line.
    waste = _WASTE if room > PAGE_WIDTH / 2 else 1.4
    return sum(1 if share <= 1 else math.ceil(waste * share) for share in needed)


def _longest_line(text: str) -> float:
    return max(map(_ems, text.split("\n")))


@functools.lru_cache(maxsize=1024)
def _ems(text: str) -> float:
    """Its width in Arial, by kinds of letter."""
    return sum(map(_em, text))


@functools.cache
def _em(letter: str) -> float:
    if letter in "mwMW%@" or unicodedata.east_asian_width(letter) in "WF":
        return 0.9 if letter.isascii() else 1.0
    return 0.3 if letter in " .,:;'()-fijlrtI" else 0.72 if letter.isupper() else 0.56 if letter.isascii() else 0.65
