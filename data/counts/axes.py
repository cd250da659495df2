"""Which labels give the date, the sex and the ages, told from their content before their header."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from data.counts.age_labels import bands_of
from data.counts.cells import Cells, CountsReading, Facet, combined, count
from data.counts.choices import Question
from data.counts.dates import are_codes, holds_birth_years, with_parts_of_years
from data.counts.sex_labels import behaves_as_sex, sexes_by_numbers, sexes_of
from data.counts.sums import agree
from data.lexicon import words
from data.lexicon.ages import ALL_AGES, bands_behind_date, with_dashes
from data.lexicon.periods import UNDATED, find_day, find_period, settled, spelt_out
from data.lexicon.sexes import BOTH
from data.lexicon.words import remainder
from data.tables.problems import listed, quoted, refusal

MOST_LABELS = 3000
Parsed = tuple[Sequence[Any], list[str]]  # for each label its period, sex or band or None, and the rest of its text
EXPECTED = {"date": "a year such as 2030", "sex": "a sex", "band": "an age such as 7, 20-24 or 85+"}
ROLES = {"date": "year", "sex": "sex", "band": "age"}
UNSTATED = {"date": UNDATED, "sex": BOTH, "band": ALL_AGES}


@dataclass
class _Labels:
    facet: Facet
    named: str | None
    rests: list[str]
    values: dict[str, Sequence[Any]]


def with_axes(cells: Cells, title: str, reading: CountsReading) -> Cells:
    """The cells with their dates, sexes and ages. What a label says beyond those stays as a facet."""
    born = [facet for facet in cells.facets if holds_birth_years(facet, cells, reading)]
    for facet in born:
        reading.assign(facet, "birth-year")
    candidates = [labels for facet in cells.facets if facet not in born and (labels := _candidate(facet, reading))]
    headers = [label for facet in cells.facets if facet.origin == "header" for label in facet.labels[:3]]
    about_ages = words.AGE.within(" ".join([title, *headers, *(facet.name for facet in cells.facets)]))
    cells = _with_axis("date", lambda labels, _: _dates(labels), candidates, cells, reading)
    cells = _with_axis(
        "sex", lambda labels, own: sexes_of(labels.facet, labels.rests, labels.named, own), candidates, cells, reading
    )
    cells = _with_axis(
        "band",
        lambda labels, own: bands_of(labels.facet, labels.rests, labels.named, about_ages, cells, own),
        candidates,
        cells,
        reading,
    )
    carriers = [labels for labels in candidates if labels.values]
    found = {ROLES[axis] for labels in carriers for axis in labels.values}
    idle = [labels for labels in candidates if labels.named not in found and not labels.values]
    for labels in idle:
        _check_idle(labels, cells, reading)
    kept = np.ones(len(cells), bool)
    for labels in carriers:
        kept &= _understood(labels, cells, reading)
    for labels in carriers:
        cells = _with_rest(cells, labels, reading)
    cells = _with_day(cells.where(kept), [labels.facet.name for labels in carriers if "date" in labels.values], reading)
    if coded := [labels.facet.name for labels in idle if labels.named == "sex"]:
        return sexes_by_numbers(cells, coded[-1], reading)
    unnamed = [labels.facet.name for labels in idle if labels.named is None and "sex" not in found]
    unnamed = [name for name in unnamed if name not in reading.columns]  # not the quarters
    return next((sexes_by_numbers(cells, name, reading) for name in unnamed if behaves_as_sex(cells, name)), cells)


def _candidate(facet: Facet, reading: CountsReading) -> _Labels | None:
    role = reading.choices.role_of(facet.name)
    named = (
        "age" if role == "five-year" else role or (words.axis_named(facet.name) if facet.origin == "column" else None)
    )
    may_be_axis = named in (None, "year", "sex", "age") or (role is None and len(facet.used) < 4)
    return (
        _Labels(facet, named, with_dashes(facet.labels), {}) if may_be_axis and len(facet.used) <= MOST_LABELS else None
    )


def _with_axis(
    axis: str,
    parse: Callable[[_Labels, CountsReading], Parsed | None],
    candidates: list[_Labels],
    cells: Cells,
    reading: CountsReading,
) -> Cells:
    """From the facet that says the most, as a label does beside its code. The rows of a header complete each other."""
    found, questions = [], []
    for labels in candidates:
        own = replace(reading, notes=[])  # what is said of a facet counts only if it is used
        try:
            if parsed := parse(labels, own):
                found.append((_worth(axis, labels, parsed, own), labels, parsed, own.notes))
        except Question as question:
            questions.append(question)
    if questions and not found:
        raise questions[0]
    known: dict[Any, int] = {UNSTATED[axis]: 0}  # each value's number
    numbers = np.zeros(len(cells), np.int32)
    found.sort(key=lambda entry: entry[0], reverse=True)
    for rank, (_, labels, (parsed_values, rests), notes) in enumerate(found):
        own_numbers = [0 if value is None else known.setdefault(value, len(known)) for value in parsed_values]
        given = labels.facet.spread(np.array(own_numbers, np.int32))
        if not rank or (labels.facet.origin != "column" and ((given == 0) | (numbers == 0) | (numbers == given)).all()):
            labels.values[axis], labels.rests = parsed_values, rests
            reading.notes += notes
            numbers = np.where(given > 0, given, numbers)
    if axis == "sex":
        return replace(cells, sex=np.array(list(known), np.int8)[numbers])
    return cells.with_periods(numbers, list(known)) if axis == "date" else cells.with_bands(numbers, list(known))


def _worth(axis: str, labels: _Labels, parsed: Parsed, own: CountsReading) -> tuple[float, ...]:
    """The user's choice, then the surer, then the more detailed, then that headed as ages, then the wordier."""
    values = set(parsed[0]) - {None}
    if axis == "band":
        is_surer = min(values).first == 0  # first ages, not last
    else:  # a column of codes may look like bare years
        is_bare = labels.named is None and labels.facet.origin == "column"
        is_surer = axis == "date" and (not is_bare or any(period.month for period in values)) and len(values) > 1
    is_chosen = own.choices.role_of(labels.facet.name) is not None
    is_named = axis == "band" and labels.named == "age"
    return is_chosen, is_surer, len(values) * (1 if own.notes else 1.1), is_named, sum(map(len, labels.rests))


def _check_idle(labels: _Labels, cells: Cells, reading: CountsReading) -> None:
    """A column that is plainly called age, or was said to hold ages or years, must hold them."""
    axis = {"year": "date", "age": "band"}.get(labels.named or "")
    is_plain = labels.named == "age" and words.NEUTRAL.make_up(labels.facet.name)
    odd = [label for label in labels.rests if not words.is_total(label)]
    if axis == "date" and are_codes(labels.facet):
        return
    if axis and odd and (is_plain or reading.choices.role_of(labels.facet.name)):
        raise _not_understood(labels.facet, odd[0], axis, cells, reading)


def _dates(labels: _Labels) -> Parsed | None:
    if labels.named not in (None, "year") or (
        labels.facet.origin == "column" and words.ATTRIBUTE.within(labels.facet.name)
    ):
        return None
    is_named = labels.named or (labels.facet.origin == "column" and words.PART_OF_YEAR.within(labels.facet.name))
    found = list(map(find_period, spelt_out(labels.rests) if is_named else labels.rests))
    dated = [date for date in found if date]
    written = sum(not words.is_total(label) for label in labels.rests)
    are_dates = (
        not words.CODE.within(labels.facet.name) and sum(not remainder(date.rest) for date in dated) >= 0.9 * written
    )
    if labels.facet.origin == "column" and labels.named is None and not are_dates:
        return None
    # Names may begin with codes that look like years.
    distinct_rests = len({remainder(date.rest) for date in dated})
    if not dated or (
        labels.named is None
        and labels.facet.origin != "column"
        and (len(dated) < 0.3 * written or 3 < distinct_rests == len({date.value for date in dated}))
    ):
        return None
    if sum(bool(bands_behind_date(label)) for label in labels.rests) == len(dated) < written / 2:
        return None  # bands that a spreadsheet took for dates
    rests = [date.rest if date else label for date, label in zip(found, labels.rests, strict=True)]
    periods = iter(settled([date.value for date in dated]))
    return [next(periods) if date else None for date in found], rests


def _understood(labels: _Labels, cells: Cells, reading: CountsReading) -> np.ndarray:
    """Which cells stay. A label that is no age among ages is a total, is left out, or is a fault."""
    facet, axis = labels.facet, list(labels.values)[-1]
    valued = np.any([[value is not None for value in values] for values in labels.values.values()], axis=0)
    rests = [remainder(rest) for rest in labels.rests]
    usual = {rest for rest, is_valued in zip(rests, valued, strict=True) if is_valued}
    kept = np.ones(len(rests), bool)
    sizes = np.bincount(facet.codes)[facet.used]
    for at in np.flatnonzero(~valued).tolist():
        label = facet.labels[at]
        is_column = facet.origin == "column"
        if not label and is_column and sizes[at] * 2 < np.median(sizes) and not _in_total_row(cells, facet, at):
            raise _not_understood(facet, label, axis, cells, reading)
        is_idle = not re.search(r"\d", label) or not is_column
        if words.is_total(label) or (is_idle and (not rests[at] or rests[at] in usual)):
            labels.rests[at] = labels.rests[at] if rests[at] in usual else ""
            continue
        mine = facet.codes == facet.used[at]
        if np.isnan(cells.value[mine]).all():
            kept[at] = False
            continue
        if axis != "date" and _is_sum(cells, facet, mine, facet.spread(valued)):
            labels.rests[at] = ""
            continue
        is_unknown = words.UNKNOWN.within(label) or label in ("999", "-1", "998")
        if not is_unknown and _is_slip(facet, at, sizes, axis, reading):
            raise _not_understood(facet, label, axis, cells, reading)
        kept[at] = False
        if np.nansum(cells.value[mine]):
            why = f"people of no stated {ROLES[axis]}" if is_unknown else f"not {EXPECTED[axis]}"
            reading.leave(quoted(label), why)
    return facet.spread(kept)


def _is_slip(facet: Facet, at: int, sizes: np.ndarray, axis: str, reading: CountsReading) -> bool:
    """Whether an odd label was meant as one of the axis, and is not a row of another subject. `sizes` are in cells."""
    label = facet.labels[at]
    if facet.origin != "column":
        return axis == "band" and label[:1].isdigit()
    is_rare = sizes[at] * 2 < np.median(sizes)
    is_like_age = axis == "band" and re.search(r"\d", label) is not None
    return bool(reading.bundled or is_rare or is_like_age or (len(sizes) < 4 and axis != "sex"))


def _in_total_row(cells: Cells, facet: Facet, at: int) -> bool:
    cell = np.argmax(facet.codes == facet.used[at])
    beside = [other.texts[other.codes[cell]] for other in cells.facets if other.origin == "column"]
    return any(label and words.is_total(label) for label in beside)


def _is_sum(cells: Cells, facet: Facet, whole: np.ndarray, parts: np.ndarray) -> bool:
    def crosses(other: Facet) -> bool:
        """Unlike the facet's own codes, or the rows' numbers."""
        pairs = count(combined(other.codes, facet.codes))
        return other.origin != facet.origin or (
            pairs > max(len(other.used), len(facet.used)) and len(other.used) * 2 <= len(cells)
        )

    others = [other for other in cells.facets if other is not facet and crosses(other)]
    key = combined(np.zeros(len(cells), int), *(other.codes for other in others))
    value = np.nan_to_num(cells.value)
    total, summed = np.bincount(key, value * whole), np.bincount(key, value * parts)
    return bool(total.any()) and agree(total[total > 0], summed[total > 0], 0.01)


def _not_understood(facet: Facet, label: str, axis: str, cells: Cells, reading: CountsReading) -> Exception:
    row = int(cells.row[np.argmax((facet.texts == label)[facet.codes])])
    if not label:
        return refusal(reading.name, f"the cell under {quoted(facet.name)} is empty.", row)
    cause = f"{quoted(label)} under {quoted(facet.name)} is not {EXPECTED[axis]}"
    if axis == "band" and (bands_behind_date(label) or (label.isdecimal() and len(label) == 5)):
        cause += ': a spreadsheet seems to have turned a band into a date. Write bands as "5 to 9"'
    return refusal(reading.name, f"{cause}.", row)


def _with_rest(cells: Cells, labels: _Labels, reading: CountsReading) -> Cells:
    facet = labels.facet
    reading.assign(facet, " and ".join(ROLES[axis] for axis in labels.values))
    texts = np.full(len(facet.texts), "", dtype=object)
    texts[facet.used] = [remainder(rest) for rest in labels.rests]
    # Where borders changed, a year may stand twice, before and after: 1959- and 1959+.
    if "date" in labels.values and (old := [label for label in facet.labels if re.fullmatch(r"\d{4}-", label)]):
        texts[np.isin(facet.texts, old)] = "before the change"
        reading.note(f"{listed(old)} is the population before a change of borders.")
    rest = facet.relabelled(texts)
    return cells.with_facet(rest) if any(rest.labels) else cells.without(facet.name)


def _with_day(cells: Cells, headers: list[str], reading: CountsReading) -> Cells:
    """Dates completed from a header such as "Year at 30 June", or from a column of months or quarters."""
    cells = with_parts_of_years(cells, reading)
    if any(period.month for period in cells.used_periods()):
        return cells
    month, day = next(filter(None, map(find_day, headers)), (0, 0))
    return cells.redated(lambda period: period.on(month, day))
