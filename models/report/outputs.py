"""The Report tab, and the files behind it. The rest of this package is imported when a report is asked for."""

import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

import xarray as xr

from components import cards, html
from models.outputs import Choice, Output

_DOWNLOADS = {".docx": "Word file", ".html": "Page to print", ".xlsx": "Its numbers"}
_LONGEST_NAME = 70  # characters of up to three bytes, where file systems take 255
_HOLDS = (
    "The first page sums up. Then come births, deaths and migration, the assumptions, the figures by year, "
    "{}how good past forecasts were, and the sources."
)


def _kind(result: xr.Dataset) -> Any:
    if "area_segments" in result:
        from models.report import regional

        return regional
    from models.report import country

    return country


def _document(result: xr.Dataset, suffix: str) -> bytes:
    from models.report.documents import document

    return document(_kind(result).report(result), suffix)


def file_name(result: xr.Dataset) -> str:
    """Without its suffix. It names the areas in view, in their own script."""
    from models.regional.view import areas_with_pages, place_in

    parts = [result.attrs["place"], result.attrs["scenario"]]
    if "area_segments" in result:
        parts[:1] = place_in(result), "by area" * bool(areas_with_pages(result))
    kept = (letter if unicodedata.category(letter)[0] in "LMN" else " " for letter in " ".join(parts).lower())
    return "-".join(["cohortia", *"".join(kept)[:_LONGEST_NAME].split(), "committee"])


def report_output(
    further: str = "",
    notices: Callable[[xr.Dataset], list[html.Element]] = lambda result: [],
    choices: Sequence[Choice] = (),
    pages: Callable[[xr.Dataset], object] = lambda result: None,
) -> Output:
    """`further` names the sections that only this kind of run has."""

    def preview(result: xr.Dataset) -> list[html.Element]:
        title, findings = _kind(result).headline(result)
        buttons = [
            html.Button(label, type="button", **{"data-export": f"documents/report{suffix}"})
            for suffix, label in _DOWNLOADS.items()
        ]
        said = html.H2(title), html.P(" ".join(findings)), cards.note(_HOLDS.format(further))
        card = html.Section([*said, html.Div(buttons, className="documents")], className="card wide verdict")
        return [*notices(result), card]

    return Output(
        "report",
        card=preview,
        tab="report",
        section="",
        choices=choices,
        heading="A report for a committee" * bool(choices),
        flag="write a committee's report",
        document=_document,
        pages=pages,
    )
