"""Labels beyond area, year, sex and age. They are added up only where the table or the user says they are parts."""

import re
from dataclasses import replace

import numpy as np

from data.counts import words
from data.counts.cells import Cells, Facet, Reading, combined, count, distinct, firsts
from data.counts.choices import Question, as_role, listed, picks
from data.counts.labels import find_date
from data.counts.sums import Sums, agree, matrix_of
from data.counts.words import share
from data.tables.headers import fold
from data.tables.problems import quoted, refusal

GEOGRAPHIC_CODE = re.compile(r"[A-Z]{0,3}-?\d{3,}\w*(?:\W.*)?|[A-Z]{2}\d\w{0,3}")


def is_area(facet: Facet, reading: Reading) -> bool:
    """By its header."""
    if role := reading.choices.role_of(facet.name):
        return role in ("area", "region")
    if (
        facet.origin != "column"
        or is_level(facet)
        or any(re.fullmatch(r"\d+[.,]\d*[1-9]\d*(?:e0)?", label) for label in facet.labels[:50])
    ):
        return False
    if len(facet.used) < 8 and _are_attributes(facet.labels):
        return False
    return words.axis_named(facet.name) == "area" or (
        words.OF_PLACES.make_up(facet.name)
        and not words.AREA.within(facet.name)
        and (words.NAME.within(facet.name) or words.CODE.within(facet.name))
        and not _numbers_rows(facet)
    )


def is_level(facet: Facet) -> bool:
    """Whether it says what kind of place each is."""
    if len(facet.used) > 30:
        return False
    return (words.LEVEL.within(facet.name) and not words.AGE.within(facet.name) and not _has_names(facet)) or (
        len(facet.used) > 1
        and share([words.AREA.within(label) and words.AREA.make_up(label) for label in facet.labels]) >= 0.25
    )


def _has_names(facet: Facet) -> bool:
    """As "level 1" and "level 2" may have."""
    return bool(re.search(r"\d", facet.name))


def _are_attributes(labels: list[str]) -> bool:
    parts = [label for label in labels if not words.is_total(label)]
    return (
        bool(parts)
        and words.ATTRIBUTE.share(parts) >= 0.5
        and all(len(words.words(label)) < 4 for label in parts)
        and sum(words.OF_TOTALS.make_up(label) for label in parts) * 2 >= len(parts)
    )


def _numbers_rows(facet: Facet) -> bool:
    labels = facet.labels
    return (
        len(labels) > 3
        and all(label.isdecimal() for label in labels[:50])
        and labels[0] in ("0", "1")
        and labels[-1] == str(int(labels[0]) + len(labels) - 1)
        and len(labels) * 1.01 >= int(np.count_nonzero(np.diff(facet.codes)))
    )


def marks_alternatives(name: str, labels: list[str]) -> bool:
    """Whether a header or its labels mark a time, a variant, a measure or a unit, which no sum can span."""
    if any(known.within(name) for known in (words.TIME, words.PART_OF_YEAR, words.VARIANT, words.MEASURE, words.UNIT)):
        return True
    if words.ATTRIBUTE.within(name) or re.search("income|class|grade|skill|qualif|depriv", name, re.I):
        return False
    some = [label for label in labels[:200] if label]
    marked = [
        (
            words.VARIANT.within(label)
            and len(words.words(label)) < 4
            and not {"new", "old"} & set(words.words(label)[:-1])
        )
        or words.PROJECTED.within(label)
        or words.is_other_measure(label)
        or words.power_of(label) is not None
        or (words.is_neutral(label) and words.words(label) and not words.is_total(label))
        or "census" in words.words(label)
        or (find_date(label) and len(label) < 25)
        for label in some
    ]
    return sum(map(bool, marked)) * 2 >= max(len(some), 1)


def with_picks(cells: Cells, reading: Reading) -> Cells:
    for name in [facet.name for facet in cells.facets]:
        facet = cells.facet(name)
        if (
            not (chosen := reading.choices.picked(name))
            or is_area(facet, reading)
            or fold(name) in ("area", "year", "sheet")
        ):
            continue
        wanted = facet.spread([fold(label) in chosen or (label == "" and "total" in chosen) for label in facet.labels])
        if not wanted.any():
            raise refusal(
                reading.name, f"{quoted(name)} has no value {listed(chosen)}. It has {listed(facet.labels, 12)}."
            )
        # The years before a projection have one series, which belongs to every variant.
        for date in np.setdiff1d(cells.date, cells.date[wanted]):
            if date < cells.date[wanted].min() and len(distinct(facet.codes[cells.date == date])) == 1:
                wanted |= cells.date == date
        reading.assign(facet, "pick")
        reading.used_picks.add(fold(name))
        cells = _marked(cells, facet).where(wanted)
        if len(chosen) == 1:
            cells = cells.without(name)
    return cells


def _marked(cells: Cells, facet: Facet) -> Cells:
    """With the cells that a label calls projected."""
    if len(facet.used) > 50:
        return cells
    marked = np.array(
        [
            words.PROJECTED.within(label) and not (words.PEOPLE.within(label) and re.search(r"hist|estim", label, re.I))
            for label in facet.labels
        ]
    )
    past = np.array([bool(re.search(r"estim|observ|actual|census|hist", label, re.I)) for label in facet.labels])
    if past.any() and words.VARIANT.within(facet.name):
        marked |= ~past
    return replace(cells, projected=cells.projected | facet.spread(marked)) if marked.any() else cells


def resolve(cells: Cells, reading: Reading) -> tuple[Cells, list[str], str | None]:
    """The cells without further labels, the names of the facets that tell areas apart, and that of the groups."""
    cells = with_picks(cells, reading)
    areas = [facet.name for facet in cells.facets if is_area(facet, reading)]
    group = next((facet.name for facet in cells.facets if reading.choices.role_of(facet.name) == "group"), None)
    for facet in cells.facets:
        cells = cells if facet.name in areas else _marked(cells, facet)
    fixed = [*areas, *filter(None, [group])]
    needed = _needed(cells, fixed, reading)
    for name in sorted(needed, key=lambda name: -len(cells.facet(name).used)):
        if _holds_areas(cells, name, areas, [other for other in fixed + needed if other != name], reading):
            areas.append(name)
            fixed.append(name)
            needed.remove(name)
    while needed:
        name = needed.pop()
        cells = _without_facet(cells, name, fixed + needed, reading).without(name)
        needed = _needed(cells, fixed, reading)
    if group:
        cells = _without_total_group(cells, group, areas, reading)
    return cells, areas, group


def _needed(cells: Cells, fixed: list[str], reading: Reading) -> list[str]:
    """The fewest other facets that tell the cells apart."""
    others = [facet for facet in cells.facets if facet.name not in fixed and len(facet.used) > 1]
    others = [
        facet
        for facet in others
        if not (
            _numbers_rows(facet) and len(facet.used) == len(distinct(cells.row)) and (fixed or cells.band.max() > 999)
        )
    ]
    if not others:
        return []
    key = cells.key(map(cells.facet, fixed))
    if count(key) == len(cells):
        return []
    most = count(combined(key, *(facet.codes for facet in others)))

    def worth(facet: Facet) -> tuple[bool, bool, int, bool]:
        is_worded = share([len("".join(words.words(label))) > 3 for label in facet.labels[:50]]) > 0.5
        return (
            reading.choices.role_of(facet.name) is not None,
            facet.origin != "sheet",
            -len(facet.used),
            bool(is_worded),
        )

    for facet in sorted(others, key=worth):
        rest = [other for other in others if other is not facet]
        if count(combined(key, *(other.codes for other in rest))) == most:
            others = rest
    return [facet.name for facet in others]


def _sums(cells: Cells, facet: Facet, others: list[str]) -> Sums:
    member = np.searchsorted(facet.used, facet.codes)
    return Sums(matrix_of(member, cells.key(map(cells.facet, others)), cells.value, len(facet.used)))


def _whole(sums: Sums) -> int | None:
    """The member that the others make up, if there is one."""
    rows = list(range(len(sums.sizes)))
    largest = int(sums.sizes.argmax())
    rest = [row for row in rows if row != largest]
    if len(rest) > 1 and (
        sums.is_sum(largest, rest)
        or (
            len(rest) > 2
            and sums.holds(largest, rest)
            and agree(sums.matrix[largest], sums.matrix[rest].sum(axis=0), 0.002)
        )
    ):
        return largest
    sums.search([rows])
    return largest if largest in sums.tree and all(sums.holds(largest, [row]) for row in rest) else None


def _holds_areas(cells: Cells, name: str, areas: list[str], others: list[str], reading: Reading) -> bool:
    facet = cells.facet(name)
    labels = [label for label in facet.labels if not words.is_total(label)]
    if (
        reading.choices.role_of(name)
        or marks_alternatives(name if facet.origin == "column" else "", labels[:200])
        or (len(labels) < 2 and not areas)
    ):
        return False
    if (
        words.ATTRIBUTE.within(name)
        or words.axis_named(name) in ("age", "sex")
        or words.ATTRIBUTE.share(labels[:200]) >= 0.3
    ):
        return False
    if any(len(cells.facet(area).used) > 1 for area in areas):
        # Finer places lie within those named, where an attribute would come again in each.
        known = combined(*(cells.facet(area).codes for area in areas))
        pairs = count(combined(known, facet.codes))
        return len(labels) > 1 and (
            (
                pairs - count(known) * (len(labels) < len(facet.used)) <= 1.2 * len(labels)
                and len(labels) >= count(known)
            )
            or (facet.origin == "heading" and pairs < 1.5 * count(known))
        )
    if reading.bundled and facet.origin == "column" and areas:
        return False
    if (
        share(
            [
                bool(GEOGRAPHIC_CODE.fullmatch(label))
                or words.AREA.within(label)
                or words.plain(label) in words.COUNTRIES
                for label in labels[:200]
            ]
        )
        > 0.6
    ):
        return True
    sums = _sums(cells, facet, others)
    are_names = (
        share(
            [
                len(label) > 2 and not label[0].islower() and not label.startswith(("column ", "Sheet"))
                for label in labels[:200]
            ]
        )
        > 0.8
    )
    if _whole(sums) is not None:
        return bool(
            (not areas and (facet.origin != "column" or not reading.bundled or are_names))
            or (facet.origin != "column" and are_names)
        )
    sizes = sums.sizes[sums.sizes > 0]
    unnamed = facet.origin != "column" or name.startswith("column ")
    if (
        len(sizes)
        and sizes.max() > 1.3 * sizes.min()
        and ((len(labels) >= 12 and not areas) or (unnamed and are_names))
    ):
        reading.note(f"{listed(labels, 3)} are read as areas.")
        return True
    return False


def _without_facet(cells: Cells, name: str, others: list[str], reading: Reading) -> Cells:
    facet, role = cells.facet(name), reading.choices.role_of(name)
    key = cells.key(map(cells.facet, others))
    same = cells.value == cells.value[firsts(key)][key]
    if role is None and count(key) > 0.8 * len(cells) and len(cells) > 20 and same.all():
        return cells.where(np.sort(firsts(key)))  # such as sets of bands that share their last
    labels = np.array(facet.labels, dtype=object)
    what = quoted(name) if facet.origin == "column" else listed(filter(None, labels), 3)
    sums = _sums(cells, facet, others)
    totals = np.array([words.is_total(label) for label in labels])
    alternatives = marks_alternatives(name if facet.origin == "column" else "", labels.tolist()) and role != "add"
    if totals.any():
        largest = sums.matrix[totals].max(axis=0)
        if (
            (sums.matrix[~totals] > largest * 1.002 + sums.step)[:, largest > 0].mean() > 0.05
            if (~totals).any()
            else False
        ):
            totals[:] = False
    if (
        not totals.any()
        and not (alternatives and words.VARIANT.share(labels) > 0.5)
        and (whole := _whole(sums)) is not None
    ):
        totals[whole] = True
    plain = np.array([words.is_neutral(label) and (not label or words.PEOPLE.within(label)) for label in labels])
    if (
        not totals.any()
        and plain.sum() == 1
        and (facet.origin == "header" or words.MEASURE.within(name) or words.UNIT.within(name))
        and role != "add"
    ):
        reading.assign(facet, "count")
        reading.leave(listed(labels[~plain], 3), f"not the counts of {reading.of}")
        return cells.where(facet.spread(plain))
    if totals.any():
        reading.assign(facet, "total")
        is_total = facet.spread(totals)
        reading.leave(
            listed(labels[~totals] if (~totals).any() else labels, 4),
            f"parts of {quoted(labels[totals][0] or 'the total')}, which is kept",
        )
        # Of several totals the largest. Where there is none, the parts, if they add up to it elsewhere.
        order = np.lexsort((np.nan_to_num(cells.value), is_total, key))
        best = order[np.append(key[order][1:] != key[order][:-1], True)]
        kept = np.zeros(len(cells), bool)
        kept[best[is_total[best]]] = True
        alone = ~is_total[best][key]
        if alone.any():
            largest = sums.matrix[totals].max(axis=0)
            if (
                role == "add"
                or agree(largest[largest > 0], sums.matrix[~totals].sum(axis=0)[largest > 0], 0.005)
                or np.bincount(key[alone]).max() == 1
            ):
                cells = cells.where(kept | alone)
                return cells.added_up(cells.key(map(cells.facet, others)))
        return cells.where(kept)
    if (series := _one_series(cells, facet, key, reading)) is not None and role != "add":
        return series
    if role == "add" or (reading.bundled and facet.origin == "column" and not alternatives):
        reading.assign(facet, "add")
        reading.note(f"People are added up over {what}.")
        if sums.tree:
            reading.leave(listed(labels[list(sums.tree)]), f"sums of other values of {quoted(name)}")
            cells = cells.where(~facet.spread(np.isin(np.arange(len(labels)), list(sums.tree))))
        if count(cells.key(map(cells.facet, [*others, name]))) < len(cells):
            return cells  # true repeats stay, to be reported
        return cells.added_up(cells.key(map(cells.facet, others)))
    options = picks(name, [label or "Total" for label in labels])
    if not alternatives:
        roles = ["area", "add", *["sex"] * (len(labels) < 4 and not (cells.sex < 2).any())]
        options = [*(as_role(name, role) for role in roles), *options[:8]]
    said = (
        f"{quoted(name)} has {listed(labels)}" if facet.origin == "column" else f"there are counts for {listed(labels)}"
    )
    raise Question(reading.name, f"{said}. {'Which one is wanted' if alternatives else 'What are they'}?", options)


def _one_series(cells: Cells, facet: Facet, key: np.ndarray, reading: Reading) -> Cells | None:
    """Two versions of the same counts that meet in one year, as an estimate does its base or a projection."""
    clash = np.bincount(key)[key] > 1
    pair, dates = distinct(facet.codes[clash]), distinct(cells.date[clash])
    if len(pair) != 2 or len(dates) != 1 or len(distinct(cells.date)) < 3:
        return None
    mine = [facet.codes == code for code in pair]
    sizes = [np.nansum(cells.value[clash & cell]) for cell in mine]
    ranks = [(not cells.projected[cell].any(), len(distinct(cells.date[cell]))) for cell in mine]
    if abs(sizes[0] - sizes[1]) > 0.05 * sizes[0] or ranks[0] == ranks[1]:
        return None
    other = int(ranks[0] > ranks[1])
    reading.leave(
        f"{quoted(facet.texts[pair[other]])} in {dates[0] // 10_000}",
        f"{quoted(facet.texts[pair[1 - other]])} has that year too",
    )
    return cells.where(~(clash & mine[other]))


def _without_total_group(cells: Cells, name: str, areas: list[str], reading: Reading) -> Cells:
    facet = cells.facet(name)
    reading.assign(facet, "group")
    sums = _sums(cells, facet, areas)
    rows = list(range(len(facet.used)))
    named = [
        row for row in rows if words.is_total(facet.labels[row]) and all(sums.holds(row, [other]) for other in rows)
    ]
    totals = np.isin(rows, [*sums.search([rows]), *named]) & (len(rows) > 1)
    if totals.any():
        reading.leave(listed(np.array(facet.labels, dtype=object)[totals]), "the sum of other groups")
    return cells.where(~facet.spread(totals))
