"""Columns beyond a kind's own. They matter only where they tell rows apart: as parts, or as alternatives."""

from dataclasses import replace

import numpy as np

from data.counts import Choices
from data.counts.cells import combined, count
from data.counts.choices import as_role, picks
from data.counts.facets import marks_alternatives
from data.lexicon import words
from data.tables import Table
from data.tables.grid import Column
from data.tables.kinds import Kind
from data.tables.problems import listed, quoted
from data.tidy.areas import SITE, KnownAreas, of_the_place, with_area
from data.tidy.audit import audit_table
from data.tidy.long import long_table, with_free_labels, without_withheld
from data.tidy.melting import HEADER, of_the_kind
from data.tidy.table import LongTable
from data.tidy.totals import without_summed_rates, without_totals

PARTS = words.Words("type types tenure phase status source category size bedrooms ref reference")


def tidied(flat: Table, kind: Kind, areas: KnownAreas, choices: Choices, all_needed: bool = False) -> LongTable:
    """One row for each value of the place. Raises a Question where that would take a guess."""
    table = with_area(long_table(flat, kind, choices), areas)
    table = of_the_place(table if "area" not in table.cells else without_totals(table, "area"), areas, all_needed)
    if "component" in kind.axes:
        return table
    table = without_withheld(with_free_labels(table))  # the column of areas is no rival now
    has_sites = kind.has_sites
    if has_sites and (sites := [name for name in table.others if _names_sites(table, name)]):
        table = table.renamed(max(sites, key=lambda name: len(table.cells[name].texts)), "site")
        table.parts = ("site", *(part for part in table.parts if part in table.cells and part != "site"))
    while column := _needed(table):
        table = _settled(table, column, has_sites)
    audit_table(table, areas, choices)
    table = without_summed_rates(table)
    return table if has_sites or not table.parts else _added_up(table)


def _names_sites(table: LongTable, column: str) -> bool:
    said = [word for word in words.words(table.headers[column]) if word not in SITE]
    is_plain = all(
        word in words.NAME or word in words.CODE or word in ("ref", "reference", "location") for word in said
    )
    return SITE.within(table.headers[column]) and is_plain


def _key(table: LongTable, *columns: str) -> np.ndarray:
    names = [name for name in (*table.kind.axes, *table.parts, *columns) if name in table.cells]
    return combined(np.zeros(len(table), int), *(table.cells[name].codes for name in names))


def _needed(table: LongTable) -> str | None:
    """One of the fewest columns that tell the rows apart. Alternatives come first, and names before their codes."""
    others = [name for name in table.others if name not in table.parts and len(table.cells[name].texts) > 1]
    if not others or (most := count(_key(table, *others))) == count(_key(table)):
        return None

    def worth(name: str) -> tuple[bool, bool, int]:
        texts = table.cells[name].texts
        return _are_alternatives(table, name), words.share(map(words.words, texts[:50])) > 0.5, -len(texts)

    for name in sorted(others, key=worth):
        if count(_key(table, *(rest := [other for other in others if other != name]))) == most:
            others = rest
    name = max(others, key=worth)
    # Other numbers, such as a life table's survivors, only happen to differ.
    return name if worth(name)[1] or len(table.cells[name].texts) <= max(len(table) / 2, 12) or table.across else None


def _are_alternatives(table: LongTable, column: str) -> bool:
    labels = table.cells[column].texts.tolist()
    is_net = any({"net", "gross"} & set(words.words(label)) for label in labels[:9])
    return is_net or marks_alternatives(table.headers[column], labels)


def _settled(table: LongTable, column: str, has_sites: bool) -> LongTable:
    cells, header = table.cells[column], table.headers[column]
    alternatives = _are_alternatives(table, column)
    if alternatives and column.startswith("heading") and len(measure := of_the_kind(table, column)) < len(table):
        return measure
    totals = [text for text in cells.texts if text and words.is_total(text)]
    totals = totals or [text for text in cells.texts if table.kind.signed and "net" in words.words(text)]
    if len(totals) == 1:
        key, is_total = (
            _key(table, *(name for name in table.others if name != column and not _runs_with(table, name, column))),
            cells.equals(totals[0]),
        )
        kept = is_total | ~np.isin(key, key[is_total])
        if not kept.all():
            table.leave(table.labels_of(column, ~kept), f"{quoted(totals[0])} is kept")
            return table.only(kept, column)
    is_part = (
        PARTS.within(header)
        or any(map(words.ATTRIBUTE.within, [header, *cells.texts[:3]]))
        or _names_each_once(table, column)
    )
    if has_sites and is_part and not alternatives:
        if "site" not in table.parts and _names_each_once(table, column) and not PARTS.within(header):
            table, column = table.renamed(column, "site"), "site"
        table.notes.append(f"The rows are added up over {quoted(header)}.")
        return replace(table, parts=(*table.parts, column))
    options = picks(header, filter(None, cells.texts))
    may_add = table.kind.measure != "rate" and not alternatives
    said = (
        f"there are values for {listed(cells.texts)}"
        if column.startswith(HEADER)
        else f"{quoted(header)} has {listed(cells.texts)}"
    )
    raise table.question(f"{said}. Which is wanted?", [as_role(header, "add")] * may_add + options)


def _runs_with(table: LongTable, name: str, other: str) -> bool:
    """As a code does with its label, or another number with each row."""
    return count(combined(table.cells[name].codes, table.cells[other].codes)) == len(table.cells[name].texts)


def _names_each_once(table: LongTable, column: str) -> bool:
    """Sites lie in one area each, where kinds or variants come again in every area."""
    return "area" in table.cells and len(table.cells["area"].texts) > 1 and _runs_with(table, column, "area")


def _added_up(table: LongTable) -> LongTable:
    values, whole = table.values(), replace(table, parts=())
    if np.isnan(values).any() or count(_key(table)) < len(table):
        return whole  # its faults are reported row by row
    key = _key(whole)
    table.notes.append(f"The rows are added up over {listed(table.headers[part] for part in table.parts)}.")
    whole = whole.take(np.unique(key, return_index=True)[1]).without(*table.parts)
    sums = Column.of(f"{value:.10g}" for value in np.bincount(key, values))
    return replace(whole.with_column(table.kind.value, sums, table.kind.value), powers={}, separator=",", title="")
