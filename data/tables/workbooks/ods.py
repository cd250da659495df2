"""OpenDocument spreadsheets."""

from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from data.limits import MEGABYTE, UNPACKED_MEGABYTES
from data.tables.problems import refusal
from data.tables.sheet import Sheet, cell_text
from data.tables.workbooks.xls import HAS_PASSWORD

OFFICE, STYLE, TABLE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("office", "style", "table", "text")
)
BYTES_PER_CELL = 50  # what a repeated cell would take if it were written out


def ods_sheets(archive: ZipFile, name: str) -> Iterator[tuple[str, Sheet]]:
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise refusal(name, HAS_PASSWORD)
    hidden: set[str | None] = set()
    sheet, row = Sheet(name), 0
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        if element.tag == f"{TABLE}table-row":
            row += _read_row(element, row, sheet)
            element.clear()
        elif element.tag == f"{STYLE}style" and any(part.get(f"{TABLE}display") == "false" for part in element):
            hidden.add(element.get(f"{STYLE}name"))
        elif element.tag == f"{TABLE}table":
            title = element.get(f"{TABLE}name", "")
            sheet.name = f"{name}, sheet {title}"
            if element.get(f"{TABLE}style-name") not in hidden:
                yield title, sheet
            sheet, row = Sheet(name), 0
            element.clear()


def _read_row(cells: ElementTree.Element, row: int, sheet: Sheet) -> int:
    """Returns how many rows it stands for."""
    height, column = int(cells.get(f"{TABLE}number-rows-repeated", 1)), 0
    for cell in cells:
        width = int(cell.get(f"{TABLE}number-columns-repeated", 1))
        text = _text(cell) if cell.tag == f"{TABLE}table-cell" else ""
        if text:
            if height * width > 1:
                size = (len(sheet.texts) + height * width) * BYTES_PER_CELL
                UNPACKED_MEGABYTES.check(size / MEGABYTE, sheet.name)
            for repeat in range(height * width):
                sheet.add(row + repeat // width, column + repeat % width, text)
        elif cell.get(f"{TABLE}formula") and not len(cell) and not cell.get(f"{OFFICE}value-type"):
            sheet.add_uncalculated(row, column)
        down, across = (int(cell.get(f"{TABLE}number-{lines}-spanned", 1)) for lines in ("rows", "columns"))
        if down * across > 1:
            sheet.merged.append((row, column, row + down - 1, column + across - 1))
        column += width
    return height


def _text(cell: ElementTree.Element) -> str:
    kind, stored = cell.get(f"{OFFICE}value-type"), cell.get(f"{OFFICE}value")
    if kind == "date":
        return cell.get(f"{OFFICE}date-value", "")[:10]
    shown = "\n".join("".join(_words(paragraph)) for paragraph in cell.iterfind(f"{TEXT}p")).strip()
    if kind not in ("float", "percentage", "currency") or not stored or (shown[:1] == "#" and "##" not in shown):
        return shown
    if shown.isdigit() and shown.lstrip("0") == stored:
        return shown  # a code with its leading zeros
    return cell_text(float(stored), "%" if kind == "percentage" else "")


def _words(element: ElementTree.Element) -> Iterator[str]:
    yield " " if element.tag in (f"{TEXT}s", f"{TEXT}tab", f"{TEXT}line-break") else element.text or ""
    for child in element:
        yield from _words(child)
        yield child.tail or ""
