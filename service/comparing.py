"""A comparison of run files, for the command and for Python, and its files."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from components import cards
from components.comparison import MOST_COMPARED, Comparison, named
from data.files import check_outputs, paths_in, write_output
from data.tables.writing import SUFFIXES, write_tables
from engine.errors import InputError
from models.comparing import document as document
from models.outputs import DOCUMENTS
from service.other_runs import opened
from service.views import key_of

REPORTS = DOCUMENTS


def compared(
    given: Sequence[tuple[str, object]], area: Sequence[str] = (), out: Sequence[Path] = (), report: Sequence[Path] = ()
) -> Comparison:
    """Of runs or their files, each with its name or "". It writes the tables to `out`, and a report."""
    if not 2 <= len(given) <= MOST_COMPARED:
        raise InputError(f"A comparison takes 2 to {MOST_COMPARED} runs, and this has {len(given)}.")
    outputs = [*((path, SUFFIXES) for path in out), *((path, REPORTS) for path in report)]
    check_outputs(outputs, paths_in([run for _, run in given]))
    results = [opened(run).result for _, run in given]
    names = [
        name or (Path(run).stem if isinstance(run, str | os.PathLike) else result.attrs.get("scenario") or "Principal")
        for (name, run), result in zip(given, results, strict=True)
    ]
    comparison = Comparison(named(zip(names, results, strict=True)))
    if comparison.elsewhere:
        raise InputError(f"{comparison.elsewhere} Compare runs of one place.")
    if not comparison.years.size:
        spans = (f"“{run.name}” {run.result['year'][0]:g} to {run.result['year'][-1]:g}" for run in comparison.runs)
        raise InputError(f"These runs share no year: {', '.join(spans)}. Compare runs that overlap.")
    comparison = for_areas(comparison, area)
    for path in out:
        write_output(path, write_tables(comparison.tables(), path.suffix))
    for path in report:
        write_output(path, document(comparison, path.suffix.lower()))
    return comparison


def for_areas(comparison: Comparison, names: Iterable[str]) -> Comparison:
    """By their names or codes."""
    if (names := list(names)) and not comparison.choices:
        raise InputError(f"These runs have no areas in common, so there is no {names[0]!r} to choose. Leave it out.")
    if "each" in names and "each" not in comparison.choices.values():
        raise InputError("A comparison has no page for each area. Name the areas, or find them all in --out.")
    areas = [key_of(str(name), comparison.choices, "areas") for name in names]
    return replace(comparison, areas=areas) if areas else comparison


def describe(comparison: Comparison) -> str:
    """What the command prints."""
    header, rows = comparison.by_year()
    rows = [header, *(["  " * (at > 0 and at % 2 == 0) + name, *cells] for at, (name, *cells) in enumerate(rows))]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = ["  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]) for name, *cells in rows]
    own = [f"{name}:\n  " + "\n  ".join(lines) for name, lines in comparison.assumptions.items() if lines]
    notes = [f"Medians, with 80% bands. Differences are from “{comparison.runs[0].name}”.", *comparison.pairing]
    parts = ([cards.GENERATED] * comparison.generated, comparison.sentences, table, notes, own)
    return "\n\n".join("\n".join(lines) for lines in parts if lines)
