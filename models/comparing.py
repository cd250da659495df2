"""The report on a comparison, whatever the kinds of its runs."""

from components.comparison import Comparison


def document(comparison: Comparison, suffix: str) -> bytes:
    """With the suffix of one of the DOCUMENTS."""
    from models.report import documents
    from models.report.comparison import report  # it brings the regional engine

    return documents.document(report(comparison), suffix)
