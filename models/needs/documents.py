"""A committee's report as HTML that prints a page for each place, as a Word file, and its numbers as a workbook."""

import base64
import datetime
import html
import io
import re
from collections.abc import Sequence

import pandas as pd
import xarray as xr

from components.cards import GENERATED
from data.tables import write_tables
from models.needs.brief import Brief, briefs
from models.needs.pictures import INCHES, picture

SUFFIXES = (".docx", ".html", ".xlsx")
_ASSUMED, _RECORD, _NEEDS = "What is assumed", "How good past forecasts were", "People and needs"
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f]")  # Word takes none
_STYLE = """@page { size: A4; margin: 15mm; }
body { font: 9.5pt/1.35 Calibri, 'Liberation Sans', Arial, sans-serif; color: #1d2733; max-width: 180mm; margin: auto; }
section { break-after: page; margin-bottom: 12mm; } section:last-of-type { break-after: auto; }
h1 { font-size: 17pt; margin: 0 0 2mm; } h2 { font-size: 11pt; margin: 3mm 0 1mm; break-after: avoid; }
p, ul { margin: 0 0 1.5mm; } img { width: 100%; }
small { color: #586574; font-size: 8pt; display: block; margin: 1mm 0; }
table { border-collapse: collapse; width: 100%; font-size: 8.5pt; white-space: nowrap; }
th, td { text-align: right; padding: 0.5mm 1.5mm; border-bottom: 0.2mm solid #dfe3e9; }
tr > :first-child { text-align: left; }
@media screen { body { padding: 10mm; } }"""


def document(result: xr.Dataset, suffix: str) -> bytes:
    pages, attrs = briefs(result), result.attrs
    if suffix == ".xlsx":
        notes = [pages[0].note, *pages[0].assumptions, pages[0].track_record, _source(result), attrs["command"]]
        numbers = pd.concat([page.numbers for page in pages], ignore_index=True)
        return write_tables({"numbers": numbers, "notes": pd.DataFrame({"note": notes})}, suffix)
    return (_word if suffix == ".docx" else _html)(pages, _source(result))


def _source(result: xr.Dataset) -> str:
    attrs, made = result.attrs, f"{datetime.date.today():%d %B %Y}"
    source = f"Source: {attrs['source']}. Cohortia, {attrs['method']}, seed {attrs['seed']}, {made}."
    return f"{GENERATED} {source}" if attrs["generated"] else source


def _html(pages: Sequence[Brief], source: str) -> bytes:
    def tag(name: str, *texts: str) -> str:
        return "".join(f"<{name}>{html.escape(text)}</{name}>" for text in texts)

    sections = []
    for page in pages:
        png, words = picture(page.fan, page.pyramid, page.year)
        image = f'<img alt="{html.escape(words)}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
        rows = "".join(f"<tr>{tag('td', *row)}</tr>" for row in page.rows)
        sections.append(
            f"<section>{tag('h1', page.title)}{tag('p', page.finding)}{image}{tag('h2', _NEEDS)}"
            f"<table><tr>{tag('th', *page.header)}</tr>{rows}</table>{tag('small', page.note)}"
            f"{tag('h2', _ASSUMED)}<ul>{tag('li', *page.assumptions)}</ul>"
            f"{tag('h2', _RECORD)}{tag('p', page.track_record)}{tag('small', source)}</section>"
        )
    head = f'<meta charset="utf-8">{tag("title", pages[0].place)}<link rel="icon" href="data:,"><style>{_STYLE}</style>'
    return f'<!DOCTYPE html><html lang="en"><head>{head}</head><body>{"".join(sections)}</body></html>'.encode()


def _word(pages: Sequence[Brief], source: str) -> bytes:
    import docx  # slow to import, and only this needs it
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.shared import Inches, Mm, Pt, RGBColor

    word = docx.Document()
    word.core_properties.title, word.core_properties.author, word.core_properties.comments = (
        "Population report",
        "Cohortia",
        "",
    )
    paper = word.sections[0]
    paper.page_width, paper.page_height = Mm(210), Mm(297)
    paper.left_margin = paper.right_margin = paper.top_margin = paper.bottom_margin = Mm(15)
    sizes = {"Normal": 9.5, "List Bullet": 9, "Caption": 8, "Heading 1": 17, "Heading 2": 11}
    for name, size in sizes.items():
        font, spacing = word.styles[name].font, word.styles[name].paragraph_format
        font.name, font.size, font.bold = "Calibri", Pt(size), name.startswith("Heading")
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(6 * (name == "Heading 2")), Pt(2), 1.0
    for name in ("Caption", "Light Shading Accent 1"):  # whose own blue is pale in small print
        word.styles[name].font.color.rgb = RGBColor.from_string("1D2733")
    word.styles["Heading 1"].paragraph_format.page_break_before = True

    def write(style: str, *texts: str) -> None:
        for text in texts:
            word.add_paragraph(_CONTROL.sub("", text), style)

    for page in pages:
        write("Heading 1", page.title)
        write("Normal", page.finding)
        png, words = picture(page.fan, page.pyramid, page.year)
        word.add_picture(io.BytesIO(png), Inches(INCHES[0]))._inline.docPr.set("descr", _CONTROL.sub("", words))
        write("Heading 2", _NEEDS)
        table = word.add_table(0, len(page.header), "Light Shading Accent 1")
        widths = [max(len(row[at]) for row in (page.header, *page.rows)) + 3 for at in range(len(page.header))]
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Mm(180 * width / sum(widths))  # LibreOffice goes by the columns, and Word by the cells
        for row in (page.header, *page.rows):
            for at, (cell, text) in enumerate(zip(table.add_row().cells, row, strict=True)):
                cell.text, cell.width = _CONTROL.sub("", text), table.columns[at].width
                cell.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT if at else WD_ALIGN_PARAGRAPH.LEFT
                cell.paragraphs[0].runs[0].font.size = Pt(8.5)
        write("Caption", page.note)
        write("Heading 2", _ASSUMED)
        write("List Bullet", *page.assumptions)
        write("Heading 2", _RECORD)
        write("Normal", page.track_record)
        write("Caption", source)
    word.save(file := io.BytesIO())
    return file.getvalue()
