"""A report's pages as a Word file."""

import datetime
import io
import re
from collections.abc import Iterable
from typing import Any
from xml.sax.saxutils import escape

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.image.image import Image as Bitmap
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.oxml.shape import CT_Inline
from docx.parts.image import ImagePart
from docx.shared import Mm, Pt, RGBColor

from components.figure import INK, MUTED
from models.report.blocks import CELL_PADDING, INDENT, LEADING, MARGIN, PAGE_WIDTH, STYLES, Text, TextTable
from models.report.pictures import Image

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f]")  # Word takes none
_NAMES = {
    "title": "Heading 1",
    "heading": "Heading 2",
    "subheading": "Heading 3",
    "figure": "Figure Title",
    "body": "Normal",
    "warning": "Warning",
    "bullet": "List Bullet",
    "note": "Caption",
    "cell": "Table Text",
}
_TWIPS = 20  # in a point
_MOST_ROWS_TOGETHER = 24  # a longer table may run over a page


def word_file(title: str, place: str, pages: Iterable[list[Text | TextTable | Image]]) -> bytes:
    word = _blank(_CONTROL.sub("", title), _CONTROL.sub("", place))
    # python-docx's own `add_` methods search the whole document each time, which is slow by the hundredth page.
    end, ids = word.element.body.sectPr, {key: word.styles[name].style_id for key, name in _NAMES.items()}
    ids["picture"], pictures = word.styles["Picture"].style_id, 0

    def write(style: str, text: str = "") -> Any:
        end.addprevious(paragraph := OxmlElement("w:p"))
        paragraph.style, paragraph.add_r().text = ids[style], _CONTROL.sub("", text)
        return paragraph

    for number, page in enumerate(pages):
        for at, block in enumerate(page):
            has_note = any(isinstance(one, Text) and one.style == "note" for one in page[at + 1 : at + 2])
            if isinstance(block, TextTable):
                end.addprevious(parse_xml(_table(block, ids["cell"], has_note)))
            elif isinstance(block, Image):
                pictures += 1
                bitmap = Bitmap.from_blob(block.png.result())
                part = ImagePart.from_image(bitmap, PackURI(f"/word/media/image{pictures}.png"))
                link = word.part.relate_to(part, RELATIONSHIP_TYPE.IMAGE)
                inline = CT_Inline.new_pic_inline(pictures, link, "image.png", Pt(PAGE_WIDTH), Pt(block.height))
                inline.attrib.update({"distL": "0", "distR": "0"})  # or LibreOffice indents it
                inline.docPr.set("descr", _CONTROL.sub("", block.words))
                (paragraph := write("picture")).r_lst[0].add_drawing(inline)
                paragraph.pPr.keepNext_val = has_note
            else:
                paragraph = write(*block)
                if number and not at:
                    paragraph.get_or_add_pPr().pageBreakBefore_val = True
    word.save(file := io.BytesIO())
    return file.getvalue()


def _blank(title: str, place: str) -> Document:
    word = docx.Document()
    about = word.core_properties
    about.title, about.comments = title[:255], ""
    about.author = about.last_modified_by = "Cohortia"
    about.created = about.modified = datetime.datetime.now(datetime.UTC)
    for mode in word.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")  # Word 2013 and all later; the template has 2010's
    paper = word.sections[0]
    paper.page_width, paper.page_height, paper.footer_distance = Mm(210), Mm(297), Mm(8)
    paper.left_margin = paper.right_margin = paper.top_margin = paper.bottom_margin = Pt(MARGIN)
    _set_styles(word)
    footer = paper.footer.paragraphs[0]
    footer.style, footer.text = word.styles[_NAMES["note"]], f"{place[:100]} · page "
    footer._p.append(parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'))
    return word


def _set_styles(word: Document) -> None:
    for key, name in _NAMES.items():
        style = word.styles[name] if name in word.styles else word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        for unwanted in style.element.xpath("w:rPr/w:rFonts | w:pPr/w:contextualSpacing"):  # the theme's would win
            unwanted.getparent().remove(unwanted)
        if key == "warning":
            shading = {qn("w:val"): "clear", qn("w:color"): "auto", qn("w:fill"): "FFF0C8"}
            style.element.get_or_add_pPr().append(OxmlElement("w:shd", shading))
        font, spacing, own = style.font, style.paragraph_format, STYLES[key]
        font.name, font.size, font.bold = "Arial", Pt(own.size), own.bold
        font.color.rgb = RGBColor.from_string((MUTED if key == "note" else INK)[1:].upper())
        # Lines of an exact height keep the summary on its page, whatever font a script falls back on.
        spacing.space_before, spacing.space_after = Pt(own.before), Pt(own.after)
        spacing.line_spacing, spacing.keep_with_next, spacing.widow_control = Pt(LEADING * own.size), own.bold, True
        if key == "bullet":
            spacing.left_indent, spacing.first_line_indent = Pt(INDENT), Pt(-INDENT)
            spacing.tab_stops.add_tab_stop(Pt(INDENT))
    spacing = word.styles.add_style("Picture", WD_STYLE_TYPE.PARAGRAPH).paragraph_format
    spacing.line_spacing, spacing.space_after = 1.0, Pt(2)


def _table(table: TextTable, style: str, has_note: bool) -> str:
    widths = [round(_TWIPS * width) for width in table.widths()]
    is_kept = len(table.rows) <= _MOST_ROWS_TOGETHER

    def row(texts: list[str], number: int) -> str:
        keep = "<w:keepNext/>" * (not number or (is_kept and (number < len(table.rows) or has_note)))
        rule = f'<w:tcBorders><w:bottom w:val="single" w:sz="6" w:color="{INK[1:]}"/></w:tcBorders>'
        head = f'{rule}<w:vAlign w:val="bottom"/>' * (not number)
        cells = "".join(
            f'<w:tc><w:tcPr><w:tcW w:type="dxa" w:w="{width}"/>{head}</w:tcPr><w:p><w:pPr><w:pStyle w:val="{style}"/>'
            f'{keep}<w:jc w:val="{"right" if at else "left"}"/></w:pPr>{_runs(text, not number)}</w:p></w:tc>'
            for at, (text, width) in enumerate(zip(texts, widths, strict=True))
        )
        return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * (not number)}</w:trPr>{cells}</w:tr>"

    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)  # LibreOffice goes by it, and Word by the cells
    rules = "".join(f'<w:{side} w:val="single" w:sz="4" w:color="C9CFD8"/>' for side in ("bottom", "insideH"))
    across, down = (round(_TWIPS * points) for points in CELL_PADDING)
    sides = {"top": down, "left": across, "bottom": down, "right": across}
    padding = "".join(f'<w:{side} w:type="dxa" w:w="{twips}"/>' for side, twips in sides.items())
    rows = "".join(row(texts, number) for number, texts in enumerate([table.header, *table.rows]))
    return (
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblW w:type="dxa" w:w="{sum(widths)}"/><w:tblBorders>{rules}</w:tblBorders>'
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{padding}</w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{rows}</w:tbl>"
    )


def _runs(text: str, bold: bool) -> str:
    """A second line, which is a band or a unit, is grey."""
    first, *rest = escape(_CONTROL.sub("", text)).split("\n")
    runs = f'<w:r>{"<w:rPr><w:b/></w:rPr>" * bold}<w:t xml:space="preserve">{first}</w:t></w:r>'
    grey = f'<w:rPr><w:color w:val="{MUTED[1:]}"/></w:rPr>'
    return runs + "".join(f"<w:r>{grey}<w:br/><w:t>{line}</w:t></w:r>" for line in rest)
