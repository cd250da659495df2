import datetime
import io
import json
import tracemalloc
import zipfile

import openpyxl
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from data.tables import delimited, read_bundle, read_table
from data.tables.reading import read_grids
from engine.errors import InputError


def rows_of(content):
    (grid,) = read_grids(content, "file").values()
    return [row for index in range(len(grid.columns[0].codes)) if any(row := grid.row(index))]


def zipped(parts):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def xlsx(cells, merged=()):
    """`cells` maps a row and a column to a value, or to a value and its format."""
    book = openpyxl.Workbook()
    for (row, column), cell in cells.items():
        value, shown_as = cell if isinstance(cell, tuple) else (cell, None)
        written = book.active.cell(row + 1, column + 1, value)
        written.number_format = shown_as or written.number_format
    for top, left, bottom, right in merged:
        book.active.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.create_sheet("hidden").sheet_state = "hidden"
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def xls(cells, merged=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for (row, column), cell in cells.items():
        value, shown_as = cell if isinstance(cell, tuple) else (cell, "General")
        sheet.write(row, column, value, xlwt.easyxf(num_format_str=shown_as))
    for top, left, bottom, right in merged:
        sheet.merge(top, bottom, left, right)
    book.add_sheet("hidden").visibility = 1
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def ods(rows):
    parts = ("office", "table", "text", "style")
    names = " ".join(f'xmlns:{part}="urn:oasis:names:tc:opendocument:xmlns:{part}:1.0"' for part in parts)
    content = f"""<office:document-content {names}>
        <style:style style:name="off"><style:table-properties table:display="false"/></style:style>
        <table:table table:name="Sheet">{rows}</table:table>
        <table:table table:name="hidden" table:style-name="off"/></office:document-content>"""
    content = content.replace("<row", "<table:table-row").replace("</row", "</table:table-row")
    content = content.replace("<cell", "<table:table-cell").replace("</cell", "</table:table-cell")
    return zipped({"content.xml": content, "META-INF/manifest.xml": ""})


def at_places(rows):
    return {(r, c): cell for r, row in enumerate(rows) for c, cell in enumerate(row) if cell is not None}


CELLS = at_places(
    [
        ["area", "date", "rate (%)"],
        [(301, "0000"), (datetime.date(2020, 7, 1), "dd/mm/yyyy"), (0.05, "0.0%")],
        [None, 1.234, (7, '0"%"')],
    ]
)
WORKBOOKS = {
    "2003.xls": b"""<?xml version="1.0" encoding="UTF-8"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
        xmlns:s="urn:schemas-microsoft-com:office:spreadsheet"><Style s:ID="p"><NumberFormat s:Format="Percent"/>
        </Style><Worksheet s:Name="Sheet"><Table><Row><Cell><Data>area</Data></Cell><Cell><Data>date</Data></Cell>
        <Cell><Data>rate (%)</Data></Cell></Row><Row><Cell s:MergeDown="1"><Data>0301</Data></Cell>
        <Cell><Data s:Type="DateTime">2020-07-01T00:00:00</Data></Cell>
        <Cell s:StyleID="p"><Data s:Type="Number">0.05</Data></Cell></Row>
        <Row><Cell s:Index="2"><Data s:Type="Number">1.234</Data></Cell><Cell><Data s:Type="Number">7</Data></Cell>
        </Row></Table></Worksheet></Workbook>""",
    "xlsx": xlsx(CELLS, [(1, 0, 2, 0)]),
    "xls": xls(CELLS, [(1, 0, 2, 0)]),
    "ods": ods(
        """<row><cell><text:p>area</text:p></cell><cell><text:p>date</text:p></cell>
        <cell><text:p>rate<text:s/>(%)</text:p><office:annotation><text:p>a remark</text:p></office:annotation></cell>
        <cell table:number-columns-repeated="16381"/></row>
        <row><cell office:value-type="float" office:value="301" table:number-rows-spanned="2"><text:p>0301</text:p>
        </cell><cell office:value-type="date" office:date-value="2020-07-01"/>
        <cell office:value-type="percentage" office:value="0.05"><text:p>5,0 %</text:p></cell></row>
        <row><table:covered-table-cell/><cell office:value-type="float" office:value="1.234"><text:p>1,2</text:p></cell>
        <cell office:value-type="float" office:value="7"><text:p>7%</text:p></cell></row>
        <row table:number-rows-repeated="1048573"><cell table:number-columns-repeated="16384"/></row>"""
    ),
}


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_every_kind_of_workbook_gives_the_same_cells(kind):
    expected = [["area", "date", "rate (%)"], ["0301", "2020-07-01", "5%"], ["", "1.234e0", "7"]]
    assert rows_of(WORKBOOKS[kind]) == expected
    assert read_grids(WORKBOOKS[kind], "file")["Sheet"].unmerged().row(2) == ["0301", "1.234e0", "7"]
    (table,) = read_bundle({f"rates.{kind}": WORKBOOKS[kind]}).values()
    assert table.numbers("rate").tolist() == [0.05, 0.07]


@pytest.mark.parametrize("write", [xlsx, xls])
def test_a_number_merged_over_two_rows_is_reported_as_merged(write):
    table = read_table(write(at_places([["age", "count"], [0, 5], [1]]), [(1, 1, 2, 1)]))
    with pytest.raises(InputError, match=r"row 3: .*is empty, since it is merged"):
        table.numbers("count")


@pytest.mark.parametrize("stored", [b"", b"<v>0</v>"])
def test_a_formula_that_was_never_calculated_is_neither_empty_nor_zero(stored):
    with zipfile.ZipFile(io.BytesIO(xlsx(at_places([["age", "count"], [0, 3], [1, "=B2*2"]])))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = parts["xl/worksheets/sheet1.xml"].replace(b"<v />", b"").replace(b"<v></v>", b"").replace(b"<v/>", b"")
    parts["xl/worksheets/sheet1.xml"] = sheet.replace(b"</f>", b"</f>" + stored)
    with pytest.raises(InputError, match=r"row 3: .*never calculated"):
        read_table(zipped(parts)).numbers("count", optional=True)
    parts["xl/worksheets/sheet1.xml"] = sheet.replace(b"</f>", b"</f><v>6</v>")
    assert read_table(zipped(parts)).numbers("count").tolist() == [3, 6]


@pytest.mark.parametrize(
    ("write", "place", "named"),
    [(xlsx, (999_999, 0), "A1000000"), (xlsx, (1_048_575, 16_383), "XFD1048576"), (xls, (65_535, 255), "IV65536")],
)
def test_a_stray_far_cell_is_left_out_and_takes_no_memory(write, place, named):
    content = write(at_places([["age", "count"], *([age, 10] for age in range(10))]) | {place: 7})
    tracemalloc.start()
    table = read_table(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert table.numbers("count").sum() == 100 and named in table.notes[0]
    assert peak < (20e6 if write is xls else 2e6)


def test_rows_beyond_a_long_gap_are_kept_with_their_numbers():
    content = xlsx(at_places([["age", "count"], [0, 1]]) | {(499_999, 0): 1, (499_999, 1): 2})
    (grid,) = read_grids(content, "file").values()
    assert (grid.row(3), grid.row_number(3)) == (["1", "2"], 500_000)


def test_a_web_page_is_laid_out_as_a_browser_shows_it():
    page = """<html><head><style>td {color: red}</style></head><body><h1>People</h1><table>
        <tr><th rowspan=2>Area<th colspan="2">2020<tr><th>Men<th>Women
        <tr><td>B&aelig;rum<td>1&nbsp;234<sup>1</sup></td><td><b>56</b></td></tr></table>"""
    assert rows_of(page) == [["People", "", ""], ["Area", "2020", ""], ["", "Men", "Women"], ["Bærum", "1 234", "56"]]
    assert read_grids(page, "file")[""].unmerged().row(1) == ["Area", "2020", "2020"]


def test_fixed_width_keeps_names_titles_and_empty_cells_whole():
    text = """Population on 1 January 2020

Area              Age        Men   Women
----------------  ------  ------  ------
Bristol, City of  0 to 4  12,345  11,987
Bath              5 to 9             987
Isles of Scilly   85+         12       9
Source: the office"""
    assert rows_of(text) == [
        ["Population on 1 January 2020", "", "", ""],
        ["Area", "Age", "Men", "Women"],
        ["Bristol, City of", "0 to 4", "12,345", "11,987"],
        ["Bath", "5 to 9", "", "987"],
        ["Isles of Scilly", "85+", "12", "9"],
        ["Source: the office", "", "", ""],
    ]


@pytest.mark.parametrize(
    "text", ["age sex  count\n 9 F  5\n10 M  7", "age,  sex,  count\n9,    F,    5\n10,   M,    7"]
)
def test_padding_is_not_taken_for_fixed_width(text):
    assert rows_of(text) == [["age", "sex", "count"], ["9", "F", "5"], ["10", "M", "7"]]


CELL = st.sampled_from(["", "a", " ø ", "1", '"x;y"', '"two\nlines"', '"a ""b"""', "'=1", '="01"', '5"x5"'])


@given(st.lists(st.lists(CELL, max_size=3).map(";".join), min_size=1, max_size=6).map(lambda rows: "\n".join(rows)))
def test_the_fast_way_for_long_files_gives_the_same_cells(text):
    fast = delimited._split_regular(text, ";", 3)
    for ours, plain in zip(fast or [], delimited._split(text, "file", ";", 3), strict=False):
        assert (ours.texts.tolist(), ours.codes.tolist()) == (plain.texts.tolist(), plain.codes.tolist())


PC_AXIS = """CHARSET="ANSI";\r\nCODEPAGE="windows-1257";LANGUAGES="lv","en";TITLE="People; by "\r\n"region";
UNITS="thousands";STUB="region (old)";STUB[en]="other";HEADING="year";
VALUES("region (old)")="Rīga","Cēsis, town";VALUES[en]("other")="a","b";VALUES("year")="2020","2021";
TIMEVAL("year")=TLIST(A1),"2020","2021";CODES("region (old)")="01","02";"""


@pytest.mark.parametrize(
    "data",
    ['DATA=\n1.234 ".."\n"-" 4;', 'KEYS("region (old)")=CODES;DATA=\n"01",1.234 ".."\n"02",0 4;'],
)
def test_pc_axis_is_laid_out_long(data):
    content = (PC_AXIS + data).encode("cp1257")
    assert rows_of(content) == [
        ["region (old)", "region (old) code", "year", "unit", "value"],
        ["Rīga", "01", "2020", "thousands", "1.234e0"],
        ["Rīga", "01", "2021", "thousands", ".."],
        ["Cēsis, town", "02", "2020", "thousands", "0"],
        ["Cēsis, town", "02", "2021", "thousands", "4"],
    ]
    cube = read_grids(content, "file")[""].cube
    assert (cube.title, cube.roles) == ("People; by region", {"year": "time"})


DIMENSIONS = {
    "s": {"label": "sex", "category": {"index": {"2": 1, "1": 0}, "label": {"2": "Women", "1": "Men"}}},
    "m": {"category": {"label": {"P": "P"}, "unit": {"P": {"base": "people", "multiplier": 3}}}},
}
SHAPE = {"id": ["m", "s"], "size": [1, 2], "role": {"metric": ["m"]}}
DATASET = {"class": "dataset", "dimension": DIMENSIONS, "value": [5, 6.5], **SHAPE}


@pytest.mark.parametrize(
    "document",
    [
        DATASET,
        DATASET | {"value": {"1": 6.5, "0": 5}},
        {"dataset": {"dimension": DIMENSIONS | SHAPE, "value": [5, 6.5]}},
        {"class": "collection", "link": {"item": [DATASET]}},
    ],
)
def test_json_stat_is_laid_out_long(document):
    content = json.dumps(document).encode()
    assert rows_of(content) == [
        ["m", "sex", "sex code", "unit", "value"],
        ["P", "Men", "1", "people (x 1000)", "5"],
        ["P", "Women", "2", "people (x 1000)", "6.5"],
    ]
    assert read_grids(content, "file")[""].cube.powers == {"people (x 1000)": 3}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PC_AXIS + "DATA=1 2 3", "make 4 cells, but it holds 3"),
        (PC_AXIS, "ends before its data"),
        (json.dumps(DATASET)[:-9], "cut short"),
        (json.dumps(DATASET | {"id": ["x"]}), "incomplete"),
        ('{"type": "FeatureCollection"}', "not JSON-stat"),
        (WORKBOOKS["xls"][:900], "damaged"),
        (ods("<row>"), "damaged"),
        (ods('<row table:number-rows-repeated="999999999"><cell><text:p>1</text:p></cell></row>'), "MB unpacked"),
    ],
    ids=range(8),
)
def test_a_broken_file_names_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        read_grids(content, "file")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "Tromsø Bærum Ålesund"),
        ("cp1252", "Ardèche Rhône Isère Côte-d’Or"),
        ("cp1252", "Köln Málaga Besançon Tromsø Setúbal Forlì"),
        ("cp1252", "Ísafjörður Þingeyjarsveit Mýrdalshreppur"),
        ("cp1250", "Łódź Gdańsk Białystok Poznań"),
        ("iso8859-2", "Plzeň Děčín Přerov Žďár Šumperk"),
        ("cp1250", "Győr Pécs Hódmezővásárhely"),
        ("cp1257", "Šiauliai Panevėžys Klaipėda Plungė"),
        ("cp1254", "İstanbul Şanlıurfa Muğla Çankırı"),
        ("cp1251", "Москва Казань Новосибирск"),
        ("koi8-r", "Москва Казань Новосибирск"),
        ("cp1253", "Αθήνα Θεσσαλονίκη Πάτρα"),
        ("cp932", "北海道 青森県 さいたま市 東京都"),
        ("gbk", "北京市 天津市 河北省 山西省 内蒙古自治区"),
        ("big5", "臺北市 新北市 桃園市 高雄市"),
        ("cp949", "서울특별시 부산광역시 경기도"),
    ],
)
def test_older_code_pages_keep_their_letters(encoding, names):
    text = "area;count\n" + "".join(f"{name};1\n" for name in names.split())
    assert list(read_table(text.encode(encoding)).labels("area")) == names.split()


@pytest.mark.parametrize(
    ("file", "row"),
    [
        ("hmd_norway.txt", ["1846", "0", "17990.00", "18382.00", "36372.00"]),
        ("ine_example.px", ["Ambos sexos", "Total", "000", "Total", "personas", "95258"]),
    ],
)
def test_offices_own_files(shared_data, file, row):
    assert row in rows_of((shared_data / "checks/exports" / file).read_bytes())[:4]
