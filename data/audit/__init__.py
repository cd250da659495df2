"""The audit of a finished reading, from the file's numbers alone. `docs/reading.md` lists what it asks.

Numbers are not accounted for where counts are differences or shares of the file's, as men who are a total less the
women, and only in part after `--pick` of an area or year. A parent that is listed with a few of its parts is no
shortfall, unless it is called a total or is met at other dates. A country's own total overrules the UN's figure.
"""

from data.audit.accounting import check_numbers
from data.audit.double_counting import check_areas_apart
from data.audit.gaps import check_alike, check_complete, check_withheld
from data.audit.reading import Areas, Finding, FinishedReading, Verdict
from data.audit.size import check_size
from data.audit.totals import check_totals

__all__ = ["Areas", "Finding", "FinishedReading", "Verdict", "audit", "audit_values"]


def audit(reading: FinishedReading) -> Verdict:
    """All questions but the last, which needs a second table: see `flows`."""
    verdict = Verdict()
    for check in [check_totals, check_numbers, check_areas_apart] + [
        check_complete,
        check_size,
    ] * reading.is_population:
        check(reading, verdict)
    if not reading.is_population:  # only those of its areas count that the population has too
        check_withheld(reading, verdict)
        verdict.findings = [one._replace(is_contradiction=False) if one.parents else one for one in verdict.findings]
    return verdict


def audit_values(reading: FinishedReading, finest: FinishedReading | None) -> Verdict:
    """Of a plan's table or one of rates. Its rows for all may be data too, so only the `finest` are added up."""
    verdict = Verdict()
    check_numbers(reading, verdict)
    check_alike(reading, verdict)
    if finest:
        check_totals(finest, verdict)
        check_areas_apart(finest, verdict)
    verdict.findings = [one._replace(is_contradiction=False) if one.parents else one for one in verdict.findings]
    return verdict
