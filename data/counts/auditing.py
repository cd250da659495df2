"""Hands a finished reading to the audit, and turns its findings into a question or warnings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from data.audit import Areas, FinishedReading, Verdict, audit
from data.audit.flows import check_per_head
from data.counts.cells import CountsReading
from data.counts.choices import Choices, Option, Question
from data.counts.result import Counts
from data.tables.grid import Grid
from data.tables.kinds import TARGETS, Kind
from data.tables.problems import quoted

MOST_PARENTS = 6  # that a question offers


def audited(
    counts: Counts,
    left_out: Counts | None,
    withheld: Sequence[str],
    grids: Sequence[Grid],
    reading: CountsReading,
    derived: bool,
) -> Counts:
    """`left_out` holds the places that were not kept, and `withheld` names those without any number."""
    choices = reading.choices
    by_name = {grid.name: grid for grid in grids}
    roles = [pair.rpartition("=") for pair in choices.role]
    picks = [column.header for column in counts.columns if {"area", "region", "year"} & set(column.role.split())]
    finished = FinishedReading(
        [by_name[name] for name in counts.sources],
        _areas(counts),
        _areas(left_out) if left_out else None,
        reading.of,
        told=" ".join([*(what for what, _ in counts.left_out), *counts.warnings]),
        withheld=withheld,
        vouched={*reading.set_aside, *choices.keep, *choices.parent, *(column for column, _, _ in roles)},
        axes=[column.header for column in counts.columns if column.role not in ("count", "ignore")],
        derived=derived,
        has_all=not derived,  # a total may be that of one of the parts that were added up
        redated=reading.of != "people",
        picked=bool(choices.pick),
        narrowed=reading.narrowed
        or any(map(choices.picked, ["area", "year", *picks]))
        or any(role == "count" for _, _, role in roles),
    )
    return _with_verdict(counts, audit(finished), reading.name, reading.of, choices)


def beside_people(
    counts: Counts, kind: Kind, people: np.ndarray, choices: Choices, young: np.ndarray | None = None
) -> Counts:
    """For each of `counts.areas`, `people` has its population and `young` its children per year of age under five."""
    if kind.per_head is None or not len(counts.table):
        return counts
    verdict = check_per_head(_areas(counts), "people" if kind is TARGETS else kind.name, kind.per_head, people, young)
    return _with_verdict(counts, verdict, counts.sources[0], kind.name, choices)


def _areas(counts: Counts) -> Areas:
    return Areas(counts.table, counts.names, counts.codes, counts.regions, counts.rows, counts.sheets, counts.addends)


def _with_verdict(counts: Counts, verdict: Verdict, file: str, of: str, choices: Choices) -> Counts:
    counts = replace(counts, addends=None)  # of no use after the audit, and large
    found = judged(verdict, file, of, choices)
    warnings = (*counts.warnings, *found)
    confirmed = () if warnings else (*counts.confirmed, *verdict.confirmed)
    return replace(counts, notes=(*counts.notes, *found), warnings=warnings, confirmed=confirmed)


def judged(verdict: Verdict, file: str, of: str, choices: Choices) -> tuple[str, ...]:
    """The warnings, or else a Question. A contradiction that the user has accepted stays as a warning."""
    contradictions = [finding for finding in verdict.findings if finding.is_contradiction]
    if contradictions and of not in choices.accept:
        parents = [name for finding in verdict.findings for name in finding.parents][:MOST_PARENTS]
        units = {finding.unit for finding in contradictions} - {"", choices.unit}
        options = [
            *(Option(f"No: {quoted(name)} holds other areas", "parent", name) for name in parents),
            *(Option(f"No: the numbers are {unit}", "unit", unit) for unit in sorted(units)),
            Option("Yes: it is right as read", "accept", of),
        ]
        text = " ".join(finding.text for finding in contradictions)
        fix = "If not, correct the file or the choices for reading it." * (len(options) == 1 and of == "people")
        raise Question(file, f"the reading does not add up. {text} Is it right? {fix}".strip(), options)
    return tuple(finding.text for finding in verdict.findings)
