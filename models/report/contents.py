"""A report's contents: a summary that keeps to one page, and then its sections."""

import datetime
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from components.formatting import in_a_row
from models.report.blocks import PAGE_HEIGHT, Block, Page, Picture, Text, TextTable, height, texts

ASSUMED, RECORD, COMPONENTS = "What is assumed", "How good past forecasts were", "Births, deaths and migration"
BY_YEAR, SOURCES = "The figures by year", "Sources and method"
UNTESTED = "This projection was not tested on the past."
_ROOM = PAGE_HEIGHT - 12  # a line to spare
_PICTURE_HEIGHT = 180
# What gives way on a full page, in this order, and how many of each remain.
_CUTS = (
    ("assumptions", 3),
    ("rows", 14),
    ("warnings", 6),
    ("assumptions", 0),
    ("rows", 5),
    ("warnings", 1),
    ("note", 0),
    ("record", 0),
    ("findings", 1),
    ("warnings", 0),
)
_MORE = {"warnings": "warnings", "findings": "findings", "rows": "rows of the table", "assumptions": "assumptions"}


@dataclass(frozen=True)
class Summary:
    """Each list begins with what matters most."""

    title: str
    warnings: list[str]
    findings: list[str]
    picture: list[Block]
    heading: str  # of the table
    header: list[str]
    rows: list[list[str]]
    note: list[str]
    assumptions: list[str]
    record: list[str]
    source: str

    def blocks(self, whole: "Summary | None" = None, where: str = "") -> Page:
        """Of a summary that was cut from a `whole`, it says what is missing, and `where` that is."""
        more = [words for name, words in _MORE.items() if len(getattr(whole or self, name)) > len(getattr(self, name))]
        pointer, is_warning = f"Further {in_a_row(more)} {where}." * bool(more), "warnings" in more
        return [
            Text("title", self.title),
            *texts("warning", [*self.warnings, pointer * is_warning]),
            *texts("body", self.findings),
            *(one._replace(height=_PICTURE_HEIGHT) if isinstance(one, Picture) else one for one in self.picture),
            Text("subheading", self.heading),
            TextTable(self.header, self.rows),
            *texts("note", self.note),
            *texts("subheading", [ASSUMED] * bool(self.assumptions)),
            *texts("bullet", self.assumptions),
            *texts("subheading", [RECORD] * bool(self.record)),
            *texts("body", self.record),
            *texts("note", [pointer * (not is_warning), self.source]),
        ]

    def fitted(self, where: str) -> "Summary":
        short = self
        for name, fewest in _CUTS:
            while len(kept := getattr(short, name)) > fewest:
                if sum(map(height, short.blocks(self, where))) <= _ROOM:
                    return short
                short = replace(short, **{name: kept[: max(len(kept) - 1 - len(kept) // 40, fewest)]})
        return short


@dataclass(frozen=True)
class Report:
    place: str
    summary: Summary
    sections: Mapping[str, list[Block]]  # by heading; an empty one is left out
    numbers: Callable[[], dict[str, pd.DataFrame]]  # the workbook's sheets
    commands: list[str]  # for the workbook alone
    areas: Iterable[Summary] = ()  # made as they are needed

    def pages(self) -> Iterator[Page]:
        where = "follow on the next pages"
        whole, short = self.summary, self.summary.fitted(where)
        yield short.blocks(whole, where)
        rest = [
            *texts("warning", whole.warnings[len(short.warnings) :]),
            *texts("body", whole.findings[len(short.findings) :]),
            *[TextTable(whole.header, whole.rows)] * (short.rows != whole.rows),
            *texts("note", whole.note * (short.rows != whole.rows or not short.note)),
        ]
        yield list(_numbered({"The summary, continued": rest, **self.sections}))
        for area in self.areas:
            where = "are left out here. The report's first part has those of all areas"
            yield area.fitted(where).blocks(area, where)

    def notes(self) -> list[str]:
        """All of its sentences, with the warnings first."""
        blocks = itertools.chain(self.summary.blocks(), *self.sections.values())
        said = (one.text for one in blocks if isinstance(one, Text) and one.style in ("warning", "body", "bullet"))
        return [*dict.fromkeys(said), *self.summary.note, self.summary.source, *self.commands]


def _numbered(sections: Mapping[str, list[Block]]) -> Iterator[Block]:
    figures = itertools.count(1)
    for number, heading in enumerate((heading for heading, blocks in sections.items() if blocks), 1):
        yield Text("heading", f"{number}. {heading}")
        for block in sections[heading]:
            is_caption = isinstance(block, Text) and block.style == "figure"
            yield Text("figure", f"Figure {next(figures)}. {block[1]}") if is_caption else block


def today() -> str:
    date = datetime.date.today()
    return f"{date.day} {date:%B %Y}"
