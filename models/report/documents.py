"""A report as HTML that prints on A4, as a Word file, or as a workbook of its numbers."""

import base64
from collections.abc import Iterable

import pandas as pd

from components import html
from components.figure import INK, MUTED
from components.report import html_file
from data.tables import write_tables
from models.report.blocks import CELL_PADDING, INDENT, LEADING, MARGIN, PAGE_WIDTH, STYLES, Text, TextTable
from models.report.contents import Report

_TAGS = {"title": "H1", "heading": "H2", "subheading": "H3", "bullet": "Li"}
# The measures are those of the Word file, so that the summary fits its page in both.
_STYLE = f"""@page {{ margin: {MARGIN}pt; }}
.report {{ font-family: Arial, "Liberation Sans", sans-serif; overflow-wrap: anywhere; }}
.report main {{ width: {PAGE_WIDTH}pt; }} .report img {{ display: block; width: 100%; margin: 3pt 0; }}
.report section + section {{ break-before: page; }} @media screen {{ .report section {{ margin-bottom: 16mm; }} }}
.report section > * {{ break-inside: avoid; }} .report section .warning {{ background: #fff0c8; }}
.report ul {{ margin: 0; padding-left: {INDENT}pt; break-inside: auto; }} .report .note {{ color: {MUTED}; }}
.report table {{ width: 100%; table-layout: fixed; border-collapse: collapse; margin-bottom: 3pt; }}
.report .cell :is(th, td) {{ padding: {CELL_PADDING[1]}pt {CELL_PADDING[0]}pt; text-align: right; vertical-align: top;
  white-space: pre-line; border-bottom: 0.5pt solid #c9cfd8; }}
.report .cell thead th {{ vertical-align: bottom; border-color: {INK}; }} .report .cell tbody th {{ font-weight: 400; }}
.report .cell tr > :first-child {{ text-align: left; }} .report td::first-line {{ color: {INK}; }}
.report td {{ color: {MUTED}; }}
""" + "".join(
    f".report section .{name} {{ font-size: {size}pt; line-height: {LEADING}; margin: {before}pt 0 {after}pt; "
    f"{'font-weight: 700; break-after: avoid;' * bold} }}\n"
    for name, (size, before, after, bold) in STYLES.items()
)


def document(report: Report, suffix: str) -> bytes:
    if suffix == ".xlsx":
        return write_tables({**report.numbers(), "notes": pd.DataFrame({"note": report.notes()})}, suffix)
    # Matplotlib and python-docx are slow to import, and only these files need them.
    from models.report.pictures import illustrated

    pages = illustrated(report.pages())
    if suffix == ".docx":
        from models.report.word import word_file

        return word_file(report.summary.title, report.place, pages)
    return html_file(report.place, [html.Section(_elements(page)) for page in pages], _STYLE).encode()


def _elements(page: Iterable[object]) -> list[html.Element]:
    from models.report.pictures import Image

    elements: list[html.Element] = []
    for block in page:
        if isinstance(block, Image):
            data = base64.b64encode(block.png.result()).decode()
            elements.append(html.Img(alt=block.words, src=f"data:image/png;base64,{data}"))
        elif isinstance(block, TextTable):
            elements.append(_table(block))
        elif isinstance(block, Text):
            element = getattr(html, _TAGS.get(block.style, "P"))(block.text, className=block.style)
            if block.style == "bullet" and elements[-1].type != "Ul":
                elements.append(html.Ul([]))
            (elements[-1].props["children"] if block.style == "bullet" else elements).append(element)
    return elements


def _table(table: TextTable) -> html.Element:
    header = [
        html.Th(name, scope="col", style={"width": f"{100 * width / PAGE_WIDTH:.1f}%", "boxSizing": "border-box"})
        for name, width in zip(table.header, table.widths(), strict=True)
    ]
    rows = [html.Tr([html.Th(name, scope="row"), *map(html.Td, cells)]) for name, *cells in table.rows]
    return html.Table([html.Thead(html.Tr(header)), html.Tbody(rows)], className="cell")
