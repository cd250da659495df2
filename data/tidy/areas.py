"""Which of a table's rows are about the place, and about which of its areas."""

import difflib
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from data.counts.choices import Option, picks
from data.lexicon import words
from data.lexicon.text import fold, plain, unmarked
from data.tables import Table, match_labels
from data.tables.grid import Column
from data.tables.problems import listed, quoted
from data.tidy.table import LongTable

UNKNOWN, AMBIGUOUS = -1, -2
FEW = 10  # strangers may be slips of the pen; more are the rest of a larger table
STRANGERS = "not among the areas of this place"
SITE = words.Words("site sites address scheme development project allocation baugebiet standort")
_STATUS = r"(?:county|parish|ward|ua|council|borough|district|municipality|kommune?|gemeinde|landkreis)"
_WITH_STATUS = re.compile(rf"^{_STATUS} (?:of )?|,? \(?{_STATUS}\)?$")
_CODE_AND_NAME = re.compile(r"(\S*\d\S*?):? +(?:- )?\D.*|\D.* \((\S*\d\S*)\)")


class KnownAreas:
    """Labels as positions: the areas by id, name or code, then any regions, then the whole."""

    unknown = "is no {} of the population table"
    otherwise = "Add it there, or remove its rows."

    def __init__(self, ids: Sequence[str], *names: Sequence[str]) -> None:
        self.ids, self.whole = tuple(ids), UNKNOWN
        self.named: dict[str, list[int]] = {}
        self.spellings = [*(name for each in names for name in each if name), *ids]
        for at, name in {(at, fold(name)) for each in names for at, name in enumerate(each) if name}:
            self.named[name] = sorted([*self.named.get(name, ()), at])

    def find(self, labels: Sequence[str] | np.ndarray) -> np.ndarray:
        found = match_labels(labels, self.ids)
        for at in np.flatnonzero(found < 0).tolist():
            named = self.named.get(fold(labels[at])) or self.named.get(fold(unmarked(labels[at])).strip(" .,:"))
            if named:
                found[at] = named[0] if len(named) == 1 else AMBIGUOUS
            elif words.is_total(labels[at]) or (self.ids == ("all",) and len(labels) == 1):
                found[at] = self.whole
        if (unknown := np.flatnonzero(found == UNKNOWN)).size:
            found[unknown] = self._loosely(
                [labels[at] for at in unknown.tolist()],
                {at for at, label in zip(found.tolist(), labels, strict=True) if not words.is_total(label)},
            )
        return found

    def _loosely(self, labels: list[str], taken: set[int]) -> list[int]:
        """Such as "0301 Oslo", or "ADDISON" for "Addison County", where no other label has a claim."""
        known: dict[str, set[int]] = {}
        for name, positions in ({fold(id): [at] for at, id in enumerate(self.ids)} | self.named).items():
            for stem in (_stem(name), _stem(name.partition(",")[0])):
                known.setdefault(stem, set()).update(positions)
        coded = [(match[1] or match[2]) if (match := _CODE_AND_NAME.fullmatch(label)) else "" for label in labels]
        found = [
            int(code) if code >= 0 else min(same) if len(same := known.get(_stem(label), ())) == 1 else UNKNOWN
            for label, code in zip(labels, match_labels(coded, self.ids), strict=True)
        ]
        claims = Counter(found)
        # Marks alone make no other place: an office may write "Bristol, City of" without its comma in some years.
        worded = {re.sub(r"[\s,.]+", " ", name): positions for name, positions in self.named.items()}
        return [
            at
            if (claims[at] == 1 and at not in taken) or worded.get(re.sub(r"[\s,.]+", " ", fold(label))) == [at]
            else UNKNOWN
            for at, label in zip(found, labels, strict=True)
        ]

    def of(self, table: Table, name: str = "area") -> np.ndarray:
        """Each row's position, or less than 0. An unknown label is reported once, at its first row."""
        if (column := table.find(name)) is None:
            return np.full(len(table), self.whole)
        cells = table.cells[column]
        found, times = self.find(cells.texts), np.bincount(cells.codes)
        is_first = np.zeros(len(table), bool)
        is_first[np.unique(cells.codes, return_index=True)[1]] = True
        is_named = ~cells.equals("") | (self.whole >= 0)
        table.report(
            (found < 0)[cells.codes] & is_first & is_named,
            lambda row: self.why_not(cells[row], times[cells.codes[row]], name),
        )
        return found[cells.codes]

    def why_not(self, text: str, rows: int = 1, name: str = "area") -> str:
        if alike := self.named.get(fold(text)):
            codes = ", ".join(self.ids[at] for at in alike[:5])
            return f"{len(alike)} areas are named {quoted(text)}. Write the code of the one you mean: {codes}."
        close = _close(text, self.spellings, 0.65)
        fix = f"Did you mean {quoted(close)}?" if close else self.otherwise
        cause = self.unknown.format("group" if name == "group" else "area")
        return f"{quoted(text)}{f' ({rows:,} rows)' * bool(rows > 1)} {cause}. {fix}"

    def matched(self, columns: Mapping[str, Column], first: str | None = None) -> tuple[str, Column] | None:
        """The column that names the most areas, and its labels. One that agrees with it supplies those it lacks."""
        found = {name: self.find(column.texts) for name, column in columns.items()}
        for name, column in columns.items():
            found[name][[words.is_total(text) for text in column.texts]] = UNKNOWN
        rows = {name: found[name][column.codes] for name, column in columns.items()}

        def worth(name: str) -> tuple[int, int, bool, int]:
            places = np.unique(found[name][found[name] >= 0])
            return int((places < len(self.ids)).sum()), len(places), name == first, -int((rows[name] >= 0).sum())

        best = max(columns, key=worth, default=None)
        if best is None or not worth(best)[1]:
            return None
        labels, own = columns[best], rows[best]
        for name in columns.keys() - {best}:
            both = (own >= 0) & (rows[name] >= 0)
            lacking = (own < 0) & (rows[name] >= 0) & (rows[name] < len(self.ids)) & ~np.isin(rows[name], own)
            if lacking.any() and both.any() and (own == rows[name])[both].mean() > 0.5:
                own = np.where(lacking, rows[name], own)
                labels = Column.of(
                    np.where(lacking, np.array(self.ids, object)[own * lacking], labels.texts[labels.codes])
                )
        return best, labels


def may_name_areas(labels: Sequence[str] | np.ndarray) -> bool:
    """Short numbers, such as 1 and 2, would match by chance."""
    return len(labels) > 1 and any(len(label) > 2 or label.isalpha() for label in labels)


def _stem(label: str) -> str:
    return re.sub(r"\W+", "", _WITH_STATUS.sub("", plain(label.replace("&", " and "))))


def _close(text: str, names: Sequence[str], likeness: float) -> str | None:
    folded = {fold(name): name for name in names}
    said = set(words.words(text))
    within = [name for name in folded if said and said < set(words.words(name))]
    within *= len(within) == 1
    return next((folded[name] for name in (*difflib.get_close_matches(fold(text), folded, 1, likeness), *within)), None)


def of_the_place(table: LongTable, areas: KnownAreas, all_needed: bool = False) -> LongTable:
    """Without the rows of other places. What may be a slip stays, to be reported."""
    if "area" not in table.cells:
        return table
    cells = table.cells["area"]
    found = areas.find(cells.texts)
    is_total = np.array([words.is_total(text) for text in cells.texts], bool)
    strangers = (found == UNKNOWN) & ~is_total
    if not strangers.any():
        return table
    if not (found >= 0)[~is_total].any():
        _ask_whose(table, areas)
        return table
    unlisted = np.setdiff1d(np.arange(len(areas.ids)), found)
    if all_needed and len(unlisted):
        return table
    is_doubtful = bool(len(unlisted))
    if strangers.sum() <= FEW:
        close = [_close(text, areas.spellings, 0.8) for text in cells.texts[strangers]]
        is_doubtful |= any(close)
        strangers[strangers] = [name is None or areas.find([name])[0] in found for name in close]
    if not strangers.any():
        return table
    table.leave(listed(cells.texts[strangers]), STRANGERS, is_doubtful)
    # The total of a larger table is not this place's.
    return replace(table.only(~(strangers | is_total)[cells.codes], "area"), is_whole=False)


def with_area(table: LongTable, areas: KnownAreas) -> LongTable:
    """The column of areas is the one that names the most of them, whatever its header."""
    if "area" not in table.kind.axes:
        return table
    usual = table.find("area")
    others = [name for name in table.others if name not in table.parts and not SITE.within(name)]
    named = [
        name for name in others if words.axis_named(table.headers[name]) == "area" and words.OF_PLACES.make_up(name)
    ]
    columns = {
        name: table.cells[name]
        for name in filter(None, [usual, *others])
        if name in (usual, *named) or may_name_areas(table.cells[name].texts)
    }
    if matched := areas.matched(columns, usual):
        column, labels = matched
        if column != usual and column not in named and not column.startswith(("header", "heading")):
            table.notes.append(f"The column {quoted(table.headers[column])} was taken for the area.")
        return table.with_column(column, labels).renamed(column, "area")
    doubtful = [name for name in named if len(areas.ids) > 1 and areas.whole >= 0]
    return table.renamed(found, "area") if (found := usual or next(iter(doubtful), None)) else table


def _ask_whose(table: LongTable, areas: KnownAreas) -> None:
    """A place of one area may hold the table's areas, or be one of them under another name."""
    header, labels = table.headers["area"], table.cells["area"].texts
    options = picks(header, labels) * (areas.ids == ("all",))
    if table.kind.measure != "rate" and len(areas.ids) == 1:
        options = [Option("They lie within it: add them up", "role", f"{header}=add"), *options]
    if options and len(labels) > 1:
        raise table.question(
            f"{quoted(header)} has {listed(labels)}, and the place is one area. What are they?", options
        )
