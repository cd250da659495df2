"""Which places hold others. The areas kept are the finest set that adds up to a listed parent, or else the finest."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from data.counts import words
from data.counts.cells import ALL_AGES, BOTH, Cells, Reading, combined, count, dense, distinct
from data.counts.choices import Option, Question, listed
from data.counts.places import Place
from data.counts.sums import Sums, agree, matrix_of
from data.tables.headers import fold
from data.tables.labels import loose_label
from data.tables.problems import quoted, refusal

NEARLY = 0.02  # of a parent, that its listed parts may lack


def without_parents(cells: Cells, places: list[Place], reading: Reading) -> tuple[Cells, list[Place]]:
    """The cells of the areas that are kept, and the places with their regions."""
    area = cells.facet("area").codes
    date = dense(cells.date)
    present = np.zeros((count(date), len(places)), bool)
    present[date, area] = True
    kept, judged = np.ones(len(places), bool), np.zeros(len(places), bool)
    above: dict[int, list[int]] = defaultdict(list)
    for at in reversed(range(len(present))):
        rows = np.flatnonzero(present[at])
        if len(rows) < 2 or judged[rows].all():
            continue
        # A few dates with the same places tell chance from sums better than one.
        dates = np.flatnonzero((present == present[at]).all(axis=1))[-5:]
        some = np.flatnonzero(np.isin(date, dates))
        matrix = _comparable(np.searchsorted(rows, area[some]), cells, some, len(rows))
        found = _Family(
            Sums(matrix),
            [places[row] for row in rows],
            replace(reading, left_out=[]) if judged.any() else reading,
            judged[rows],
        )
        for row, why in sorted(found.sort_out().items(), key=lambda item: -found.sums.sizes[item[0]]):
            if not judged[rows[row]] or (kept[rows[row]] and row in found.sums.tree):
                kept[rows[row]] = False
                reading.dropped.setdefault(why, []).append(
                    places[rows[row]].name or places[rows[row]].region or "Total"
                )
        for parent in sorted(found.sums.tree, key=lambda parent: found.sums.sizes[parent]):
            for leaf in found.sums.leaves(parent):
                if not judged[rows[leaf]]:
                    above[rows[leaf]].append(rows[parent])
        judged[rows] = True
    for why, names in reading.dropped.items():
        reading.leave(listed(names), why)
    places = [
        replace(place, region=_region(place, [places[parent] for parent in above.get(at, ())]))
        for at, place in enumerate(places)
    ]
    if chosen := _picked(places, above, reading):
        kept &= np.isin(np.arange(len(places)), chosen)
    return cells.where(kept[area]), places


def _region(place: Place, parents: list[Place]) -> str:
    names = [
        parent.name
        for parent in parents
        if not words.is_total(parent.name) and len(parent.name) < 50 and parent.name.strip("0")
    ]
    return place.region or next((name for name in names if name != place.name), "")


def _answers_to(place: Place, names: list[str]) -> bool:
    return any(text and loose_label(text) in names for text in (place.label, place.code, place.name))


def _picked(places: list[Place], above: dict[int, list[int]], reading: Reading) -> list[int]:
    columns = ["area", *(name for name, (role, _) in reading.columns.items() if role in ("area", "region"))]
    names = [loose_label(name) for column in columns for name in reading.choices.picked(column)]
    if not names:
        return []
    reading.used_picks |= set(map(fold, columns))
    named = {at for at, place in enumerate(places) if _answers_to(place, names) or fold(place.region) in names}
    if not named:
        raise refusal(
            reading.name, f"there is no area {listed(names)}. It has {listed(place.name for place in places)}."
        )
    return [at for at in range(len(places)) if at in named or named.intersection(above.get(at, ()))]


def _comparable(member: np.ndarray, cells: Cells, some: np.ndarray, members: int) -> np.ndarray:
    """Places × cells, by the sexes and ages that all of them tell apart."""
    band, sex = cells.band[some], cells.sex[some]
    bands = distinct(band)
    lower, upper = np.divmod(bands, 1000)
    cuts = [age for age in np.unique(lower) if not ((lower < age) & (age <= upper)).any()]
    ages = np.searchsorted(cuts, band // 1000, side="right") if ALL_AGES not in bands else np.zeros(len(some), int)
    key = combined(cells.date[some], np.zeros_like(sex) if (sex == BOTH).any() else sex, ages)
    return matrix_of(member, key, cells.value[some], members)


class _Family:
    """The places that a table lists at one date."""

    def __init__(self, sums: Sums, places: list[Place], reading: Reading, judged: np.ndarray) -> None:
        self.sums, self.places, self.reading, self.judged = sums, places, reading, judged
        self.rows = [row for row in range(len(places)) if sums.sizes[row] > 0]
        self.shapes = [place.level or _shape(place.code) for place in places]
        choices = reading.choices
        self.declared, self.own = (
            {row for row, place in enumerate(places) if _answers_to(place, list(map(loose_label, names)))}
            if names
            else set()
            for names in (choices.parent, choices.keep)
        )
        countries = [row for row in self.rows if words.plain(places[row].name) in words.COUNTRIES]
        self.countries = set(countries) if len(countries) * 2 <= len(self.rows) else set()
        self.totals = {
            row
            for row, place in enumerate(places)
            if words.is_total(place.name) or re.fullmatch(r"\D{0,3}0+", place.code)
        }
        self.dropped: dict[int, str] = {}

    def sort_out(self) -> dict[int, str]:
        """The places to leave out, with the reason."""
        sums = self.sums
        self.dropped = dict.fromkeys(self.declared, "a parent, as chosen")
        if len(self.rows) < 2:
            return self.dropped
        self._by_arithmetic()
        self._by_labels()
        tops = [row for row in sums.tops(self.rows) if row not in self.dropped]
        while len(tops) > 1 and self._is_above(
            largest := max(tops, key=sums.sizes.__getitem__), [row for row in tops if row != largest]
        ):
            self.dropped[largest] = "a parent of which only some parts are listed"
            tops.remove(largest)
        self._outside(tops)
        self.dropped |= dict.fromkeys(sums.tree, "the sum of other areas")
        self.dropped |= {row: "a total of nobody" for row in self.totals - self.own if not sums.sizes[row]}
        return self.dropped

    def _by_arithmetic(self) -> None:
        sums, places = self.sums, self.places
        by_shape = defaultdict(list)
        for row in self.rows:
            by_shape[self.shapes[row]].append(row)
        levels = list(by_shape.values()) if 1 < len(by_shape) < 30 else []
        orders = [self.rows]
        if levels and (by_code := sorted(self.rows, key=lambda row: places[row].code)) != self.rows:
            orders.append(by_code)
        sums.search(orders, levels)
        overruled = [
            row for row in sums.tree if row not in self.declared and (row in self.own or self._is_stated_leaf(row))
        ]
        if doubtful := [places[row].name for row in overruled if row not in self.own]:
            self.reading.note(
                f"{listed(doubtful)} equals the sum of other areas, but is kept, as it is listed as one of them."
            )
        for row in overruled:
            del sums.tree[row]
        # Two levels with the same people, such as all counties and all districts.
        leaves = [[row for row in level if row not in sums.tree] for level in levels]
        for coarse in sorted(leaves, key=len):
            for fine in leaves:
                if (
                    len(fine) > len(coarse) > 1
                    and not self.own.intersection(coarse)
                    and agree(sums.matrix[coarse].sum(axis=0), sums.matrix[fine].sum(axis=0), 0.0005)
                    and len(np.unique(sums.matrix[coarse])) > 8
                ):
                    self.dropped |= dict.fromkeys(coarse, "together they are the sum of finer areas")
                    for parent, parts in sums.tree.items():
                        sums.tree[parent] = fine if set(parts) == set(coarse) else parts

    def _is_stated_leaf(self, row: int) -> bool:
        """Whether the input's own hierarchy makes it an area like its supposed parts."""
        place, stated = self.places[row], self.reading.stated
        if row in self.totals:
            return False
        if own := [
            stated[loose_label(text)] for text in (place.label, place.code, place.name) if loose_label(text) in stated
        ]:
            return fold(place.name) not in map(fold, stated.values()) and own[0] is not None
        regions = {other.region for other in self.places}
        parts = self.sums.tree[row]
        if (len(regions) < 2 and not place.region) or not place.region or row in self.countries or _is_named_for(place):
            return False
        if all(self.shapes[part] != self.shapes[row] for part in parts) and (place.level or len(place.code) > 1):
            return False
        if len(regions) < 2:
            return len(np.unique(self.sums.matrix[row])) < 8
        alone = sum(other.region == place.region for other in self.places) == 1
        return not (alone and len(self.sums.leaves(row)) > 3)

    def _by_labels(self) -> None:
        """Parents that a name or a code marks as such, though their parts are not all listed or not exact."""
        sums, places = self.sums, self.places
        by_region, by_stem = defaultdict(list), defaultdict(list)
        for row in self.rows:
            by_region[places[row].region].append(row)
        stems = {_stem(places[row].code): row for row in self.rows if len(_stem(places[row].code)) > 1}
        for row in self.rows:
            code = _stem(places[row].code)
            if (
                parent := next((stems[code[:end]] for end in range(len(code) - 1, 1, -1) if code[:end] in stems), None)
            ) is not None:
                by_stem[parent].append(row)
        # Plain numbers such as 10 and 101 may be unrelated, unless every long one begins with a short one.
        shortest = min(map(len, stems), default=0)
        nested = sum(map(len, by_stem.values())) >= 0.9 * sum(len(stem) > shortest for stem in stems)
        inner = {part for parts in sums.tree.values() for part in parts}
        for row in self.rows:
            if row in sums.tree or row in self.own or row in self.dropped:
                continue
            beside = (
                [other for other in by_region[places[row].region] if other != row]
                if row in self.totals or _is_named_for(places[row])
                else []
            )
            if row in self.totals and len(by_region) > 1 and not beside:
                beside = [other for other in self.rows if other != row]
            if (
                row in self.totals
                and beside
                and all(sums.holds(row, [other]) for other in beside if other not in self.totals or len(by_region) > 1)
            ):
                parts = sums.tops(beside)
                if (
                    parts
                    and not set(parts) & self.totals
                    and agree(sums.matrix[row], sums.matrix[parts].sum(axis=0), NEARLY)
                ):
                    sums.adopt(row, parts)
                else:
                    self.dropped[row] = "a total"
            elif (
                beside
                and sums.holds(row, beside)
                and agree(sums.matrix[row], sums.matrix[beside].sum(axis=0), NEARLY / 4)
            ):
                sums.adopt(row, beside)
            elif nested and row in by_stem and sums.holds(row, by_stem[row]):
                if agree(sums.matrix[row], sums.matrix[by_stem[row]].sum(axis=0), NEARLY):
                    sums.adopt(row, by_stem[row])
                elif row not in inner:
                    self.dropped[row] = "a parent of which only some parts are listed"

    def _is_above(self, row: int, others: list[int]) -> bool:
        """Whether the largest place holds the others, though they don't make it up."""
        sums = self.sums
        if row in sums.tree or row in self.own:
            return False
        if (all(self.shapes[other] != self.shapes[row] for other in others) and self.places[row].level) or (
            row in self.countries and not self.countries.intersection(others)
        ):
            return all(sums.holds(row, [other]) for other in others) and (
                sums.holds(row, others) or bool(sums.tree) or len(others) > 2
            )
        if not sums.holds(row, others):
            return False
        share = sums.sizes[others].sum() / sums.sizes[row]
        leaves = [leaf for other in others for leaf in sums.leaves(other)]
        is_stated = (self.places[row].region and not _is_named_for(self.places[row])) or loose_label(
            self.places[row].label
        ) in self.reading.stated
        if len(leaves) < 3 or is_stated or self.judged[row]:
            return False
        if share > 1 - NEARLY and len(np.unique(sums.matrix[row])) > 3:
            sums.adopt(row, others)
            return False
        odd = len({self.shapes[leaf] for leaf in leaves}) == 1 and self.shapes[row] != self.shapes[leaves[0]]
        is_like = self.places[row].code and not odd
        if odd and not self.places[row].code.isdecimal():
            return True
        name = self.places[row].name
        text = f"{quoted(name)} has more people than all other areas together, at every age."
        if self.reading.bundled or is_like or (len(leaves) < 5 and share < 0.8 and not sums.tree):
            self.reading.note(
                f"{text} If it holds them, they are counted twice: leave it out with {Option('', 'parent', name)}."
            )
            return False
        options = [Option("Yes: leave it out", "parent", name), Option("No: it lies beside them", "keep", name)]
        raise Question(self.reading.name, f"{text} Does it hold them?", options)

    def _outside(self, tops: list[int]) -> None:
        """Places beside a parent that adds up: parts of it again, or its neighbours."""
        sums = self.sums
        tops = sums.tops(tops)
        roots = [row for row in tops if row in sums.tree]
        rest = [row for row in tops if row not in sums.tree and row not in self.own]
        if not roots:
            return
        root = max(roots, key=sums.sizes.__getitem__)
        leaves = set(sums.leaves(root))
        rest += [leaf for row in roots if row != root for leaf in sums.leaves(row) if leaf not in leaves]
        within = [row for row in rest if sums.holds(root, [row]) and row not in self.countries]
        name = self.places[root].name
        why = f"only some of the parts of {quoted(name or 'the total')} at that level"
        if not within:
            return
        inner = {self.shapes[row] for row in (root, *sums.tree[root], *leaves)}
        finer = [row for row in within if self.shapes[row] not in inner and self.places[row].level]
        if (root in self.totals and not self.places[root].region) or root in self.countries:
            finer = within
        self.dropped |= dict.fromkeys(finer, why)
        is_like = self.shapes[root] not in {self.shapes[leaf] for leaf in leaves} and not any(
            self.shapes[row] not in inner for row in within
        )
        if (
            finer
            or is_like
            or self.places[root].region
            or (len(roots) > 1 and len(within) < len(rest))
            or not sums.holds(root, within)
            or self.judged[within].any()
        ):
            return
        others = listed((self.places[row].name for row in within), 3)
        text = f"{quoted(name)} is the sum of {len(leaves):,} areas, without {others}."
        if self.reading.bundled or self.own or self.reading.choices.picked("area") or len(leaves) < 4:
            return
        options = [
            Option(f"Inside: keep only the parts of {quoted(name)}", "pick", f"area={name}"),
            Option("Outside: keep them too", "keep", self.places[within[0]].name),
        ]
        raise Question(self.reading.name, f"{text} Do those lie inside it?", options)


def _is_named_for(place: Place) -> bool:
    """Whether it has its region's name, as in "North" or "North total"."""
    return (
        bool(place.region)
        and [word for word in words.words(place.name) if word not in words.TOTAL] == list(words.words(place.region))
        and bool(words.words(place.region))
    )


def _stem(code: str) -> str:
    """01000 stands above 01001."""
    return code[:-3] if code.endswith("000") else code[:-2] if code.endswith("00") and len(code) == 4 else code


def _shape(code: str) -> str:
    """What the codes of one level have in common."""
    return code[:3] if re.fullmatch(r"[A-Z]\d{8}", code) else str(len(_stem(code)))
