"""Several sheets or files as one table. A year, a sex or an area may stand only in a title or a name."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from data.counts.cells import Cells, CountsReading, Facet, concatenated, distinct
from data.counts.choices import Question, picks
from data.counts.facets import is_area
from data.counts.files import label_of
from data.counts.sheets import CountsSheet
from data.lexicon import words
from data.lexicon.ages import ALL_AGES
from data.lexicon.periods import YEAR, find_day, find_period, years_in
from data.lexicon.sexes import BOTH, ENGLISH_LETTERS, FEMALE, MALE, WORDS, find_sex, letter_pair
from data.lexicon.words import remainder
from data.tables.bundles import TABLE_SUFFIXES
from data.tables.problems import TableError, listed

NOT_THE_DATE = re.compile(
    r"\b(?:releas|publish|updat|modified|extract|creat|generat|download|retriev|access|printed|copyright|source|quelle|fuente"
    r"|erstellt|abgerufen|actualis|actualiz|mise a jour|stand:|from nomis|revision|boundar|geograph|protocol)|©"
)
NAMED_SEXES = WORDS | ENGLISH_LETTERS | {"k": FEMALE, "h": MALE}
LONE_YEAR = re.compile(rf"(?<!\d)(?<!\d[-_.]){YEAR}(?![-_.]?\d)")


def _stem(name: str) -> str:
    stem = name.partition(", sheet ")[0]
    while PurePosixPath(stem.lower()).suffix in (*TABLE_SUFFIXES, ".json"):
        stem = stem.rpartition(".")[0]
    return stem


def stack(sheets: Sequence[CountsSheet], reading: CountsReading) -> tuple[Cells, list[CountsSheet]]:
    """The most detailed sheet, with those like it and those that add other years or the other sex."""
    among_files = len(_files(sheets)) > 1
    said = {sex.value for sheet in sheets if (sex := find_sex(label_of(sheet.grid.name)))}
    meaning = NAMED_SEXES | {"m": FEMALE if letter_pair(said) == "mh" else MALE}
    sheets = [_in_context(sheet, among_files, meaning) for sheet in sheets]
    used = _most_detailed(sheets, reading)
    if faults := [fault for sheet in used for fault in sheet.faults]:
        raise TableError(faults)
    for sheet in used:
        reading.absorb(sheet.reading)
    return _joined(used, reading), used


def _most_detailed(sheets: list[CountsSheet], reading: CountsReading) -> list[CountsSheet]:
    alike: dict[object, list[CountsSheet]] = {}
    for sheet in sheets:
        names = frozenset(words.plain(facet.name) for facet in sheet.cells.facets if facet.origin == "column")
        alike.setdefault((_is_about_others(sheet, reading), names, tuple(sheet.cells.used_bands())), []).append(sheet)
    used, *rivals = sorted(alike.values(), key=lambda found: _detail(found, reading), reverse=True)
    best = _detail(used, reading)
    coarser: list[CountsSheet] = []
    for others in rivals:
        detail = _detail(others, reading)
        is_kin = detail[:2] == best[:2] and _has_areas(others, reading) == _has_areas(used, reading)
        in_files = detail[:2] == best[:2] and not _files(others) & _files(used)
        if (is_kin and not _overlap(used, others)) or (in_files and _are_other_areas(used, others, reading)):
            used = used + others
        elif detail == best or in_files:
            labels = [label_of(sheet.grid.name) for sheet in (used[0], others[0])]
            text = f"{listed(labels)} are different tables of the same people. Which is wanted?"
            raise Question(reading.name, text, picks("sheet", labels))
        elif is_kin and detail[2] == best[2] and (earlier := _other_years(others, used)):
            used = used + earlier
        else:
            coarser += others
    if coarser:
        labels = [label_of(sheet.grid.name) for sheet in sheets if sheet in coarser]
        reading.leave(listed(labels, 8), f"{listed([label_of(used[0].grid.name)])} has more detail by sex and age")
    order = [sheet.grid.name for sheet in sheets]
    return sorted(used, key=lambda sheet: order.index(sheet.grid.name))


def _files(sheets: Sequence[CountsSheet]) -> set[str]:
    return {_stem(sheet.grid.name) for sheet in sheets}


def _other_years(others: list[CountsSheet], used: list[CountsSheet]) -> list[CountsSheet]:
    """A time series without the years that are read already, if it has the very same numbers in those."""
    sheet, cells = others[0], others[0].cells
    is_known = np.isin(cells.year, [period.year for other in used for period in other.cells.used_periods()])
    mine, theirs = ([band for band in some.used_bands() if band != ALL_AGES] for some in (cells, used[0].cells))
    # The top age may be written with its plus in only one of them.
    has_same_ages = len(mine) == len(theirs) > 1 and mine[:-1] == theirs[:-1] and mine[-1].first == theirs[-1].first
    if len(others) > 1 or is_known.all() or not is_known.any() or not has_same_ages:
        return []
    years = distinct(cells.year[is_known])
    finest = [other.cells.where((other.cells.sex != BOTH) & other.cells.has_ages) for other in used]
    numbers = np.concatenate([some.value[np.isin(some.year, years)] for some in finest])
    if not len(numbers) or np.isin(numbers, cells.value[is_known]).mean() < 0.99:
        return []
    sheet.reading.leave(
        f"{listed(years)} in {listed([label_of(sheet.grid.name)])}", "another sheet has the same numbers"
    )
    cells = cells.with_bands(cells.band, [theirs[-1] if band == mine[-1] else band for band in cells.bands])
    return [replace(sheet, cells=cells.where(~is_known))]


def _is_about_others(sheet: CountsSheet, reading: CountsReading) -> bool:
    texts = (label_of(sheet.grid.name), *sheet.title[:3])
    if reading.of != "people":
        return not any(words.names_events(text, reading.of) for text in texts)
    return words.is_other_measure(texts[0]) or any(
        words.is_other_measure(re.split(r"\b(?:by|and|with|for)\b", text)[0])
        and len(words.words(text)) > 1
        and not re.search(r"popul\w+ (?:estim|by)", text, re.I)
        for text in texts[1:]
    )


def _detail(sheets: list[CountsSheet], reading: CountsReading) -> tuple[bool, bool, bool, int]:
    sexes = {sex for sheet in sheets for sex in distinct(sheet.cells.sex).tolist()}
    aged = bool(sheets[0].cells.has_ages.any())
    cells = max(len(sheet.cells) // len(distinct(sheet.cells.date)) for sheet in sheets)
    return not _is_about_others(sheets[0], reading), aged, {FEMALE, MALE} <= sexes, cells * min(len(sheets), 3)


def _has_areas(sheets: list[CountsSheet], reading: CountsReading) -> bool:
    return any(
        len(facet.used) > 1 and (is_area(facet, sheets[0].cells, reading) or len(facet.used) > 5)
        for facet in sheets[0].cells.facets
    )


def _overlap(some: list[CountsSheet], others: list[CountsSheet]) -> bool:
    def covered(sheets: list[CountsSheet]) -> set[int]:
        return {key for sheet in sheets for key in distinct(sheet.cells.year * 3 + sheet.cells.sex).tolist()}

    mine, theirs = covered(some), covered(others)
    years = [{key // 3 for key in keys} for keys in (mine, theirs)]
    is_other_sex = not mine & theirs and not any(key % 3 == BOTH for key in mine | theirs)
    return not is_other_sex and bool(years[0] & years[1] or 0 in years[0] | years[1])


def _are_other_areas(some: list[CountsSheet], others: list[CountsSheet], reading: CountsReading) -> bool:
    mine, theirs = (
        {
            label
            for sheet in sheets
            for facet in sheet.cells.facets
            if is_area(facet, sheet.cells, reading)
            for label in facet.labels
        }
        for sheets in (some, others)
    )
    return bool(mine and theirs and not mine & theirs)


def _in_context(sheet: CountsSheet, among_files: bool, meaning: dict[str, int]) -> CountsSheet:
    """With the year, day and sex that only its name or its title gives."""
    title = [line for line in sheet.title if not NOT_THE_DATE.search(words.plain(line))]
    is_dated = sheet.cells.year.any() or any(
        sheet.reading.choices.coded_years(facet.name)[1] for facet in sheet.cells.facets
    )
    cells = sheet.cells if is_dated else _with_year_of_context(sheet, title, among_files)
    if not any(period.month for period in cells.used_periods()) and (
        day := next(filter(None, map(find_day, title)), None)
    ):
        cells = cells.redated(lambda period: period.on(*day))
    has_sexes = (cells.sex != BOTH).any() or any(role == "sex" for role, _ in sheet.reading.columns.values())
    if (
        not has_sexes
        and (sheet.reading.of != "births" or among_files)
        and (sex := _sex_of_context(sheet, title, among_files)) is not None
    ):
        cells = replace(cells, sex=np.full(len(cells), meaning[sex], np.int8))
    return replace(sheet, cells=cells)


def _with_year_of_context(sheet: CountsSheet, title: list[str], among_files: bool) -> Cells:
    """From the first place that names one year and no other."""
    own, stem = sheet.grid.name.partition(", sheet ")[2], _stem(sheet.grid.name)
    in_name = stem if among_files else " ".join(LONE_YEAR.findall(stem))
    places = [("its sheet's name", [own]), ("the title", title), ("the file's name", [in_name])]
    below = [line for line in sheet.footer[:3] if re.search(r"cens|zensus", line, re.I) and len(line) < 80]
    if among_files and LONE_YEAR.search(stem):
        places[1:] = places[:0:-1]
    for place, lines in [*places, ("the line below the table", below)]:
        years = {year for line in lines for year in years_in(line)}
        dates = [date.value for line in lines if (date := find_period(line)) and date.value.year in years]
        if len(years) == 1 and dates:
            sheet.reading.note(f"The year is taken from {place}.")
            return sheet.cells.with_periods(np.zeros(len(sheet.cells), int), [max(dates)])
    return sheet.cells


def _sex_of_context(sheet: CountsSheet, title: list[str], among_files: bool) -> str | None:
    for place, text, among_others in (
        ("its sheet's name", sheet.grid.name.partition(", sheet ")[2], True),
        ("the file's name", _stem(sheet.grid.name), among_files),
        ("the title", " ".join(title), among_files),
    ):
        if (sex := _sex_named(text, among_others)) is not None:
            sheet.reading.note(f"The sex is taken from {place}.")
            return sex
    return None


def _sex_named(text: str, among_others: bool) -> str | None:
    found = find_sex(re.sub(r"(?i)isle of man", "", text))
    if found is None or (words.TOTAL.within(text) and words.SEX.within(text)):
        return None
    if len(found.value) == 1 and not (
        (among_others and len(words.words(text)) < 6) or (words.PEOPLE.within(text) and not remainder(found.rest))
    ):
        return None
    return found.value if found.value in NAMED_SEXES else None


def _joined(sheets: list[CountsSheet], reading: CountsReading) -> Cells:
    if len(sheets) == 1:
        return sheets[0].cells
    parts = [_aligned(sheet.cells, sheets[0].cells, reading) for sheet in sheets]
    source = np.repeat(np.arange(len(parts), dtype=np.int32), [len(part) for part in parts])
    facets = []
    for name, origin in {facet.name: facet.origin for part in parts for facet in part.facets}.items():
        codes, texts = [], [""]
        for part in parts:
            facet = next((facet for facet in part.facets if facet.name == name), None)
            codes.append(np.zeros(len(part), np.int32) if facet is None else facet.codes + len(texts))
            texts += [] if facet is None else facet.texts.tolist()
        facets.append(Facet(name, origin, np.concatenate(codes), np.array(texts, dtype=object)).relabelled(texts))
    names = _sheet_names(sheets)
    facets.append(Facet("sheet", "sheet", source, np.array(names, dtype=object)).relabelled(names))
    return concatenated(parts, facets)


def _aligned(cells: Cells, first: Cells, reading: CountsReading) -> Cells:
    """With the first sheet's names for its columns of areas."""
    mine, theirs = ([facet.name for facet in some.facets if is_area(facet, some, reading)] for some in (cells, first))
    renamed = dict(
        zip([name for name in mine if name not in theirs], [name for name in theirs if name not in mine], strict=False)
    )
    return replace(
        cells, facets=tuple(replace(facet, name=renamed.get(facet.name, facet.name)) for facet in cells.facets)
    )


def _sheet_names(sheets: list[CountsSheet]) -> list[str]:
    """What tells the sheets apart, beyond their years and sexes."""
    own = [sheet.grid.name.partition(", sheet ")[2] for sheet in sheets]
    for names in (own, [_stem(sheet.grid.name) for sheet in sheets], [" ".join(sheet.title) for sheet in sheets]):
        rests = []
        for name in names:
            rest = date.rest if (date := find_period(name)) else name
            rests.append(sex.rest if (sex := find_sex(rest)) and _sex_named(rest, True) is not None else rest)
        pieces = [re.split(r"[\s_]+", rest.strip()) for rest in rests]
        start, end = (_shared_words(side) for side in (pieces, [piece[::-1] for piece in pieces]))
        rests = [" ".join(piece[start : len(piece) - end]).strip(" ,-:") for piece in pieces]
        if len(pd.unique(np.array([remainder(rest) for rest in rests], dtype=object))) > 1 and not all(
            re.fullmatch(r"\w{0,8} ?\d{1,2}", rest) for rest in rests
        ):
            return rests
    return [label_of(sheet.grid.name) for sheet in sheets]


def _shared_words(names: list[list[str]]) -> int:
    """How many words all names begin with."""
    return sum(1 for _ in takewhile(lambda column: len(set(column)) == 1, zip(*names, strict=False)))
