"""Encodings, separators, what workbooks hide in their formats, and the limits."""

import io
import zipfile
from datetime import date

import openpyxl
import pytest
import xlwt

from planner.sheets.files import cells
from planner.sheets.options import Options, SheetError
from planner.sheets.reader import read_forecast
from planner.sheets.writing import Table, to_csv, to_xlsx
from tests.planner.sheets.files import FORMATS, WORKBOOKS, by_sku, ods_with, saved

NAMES = {
    "Müsli Größe": ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman"],
    "Crème brûlée": ["cp1252", "mac_roman"],
    "Piña añeja": ["cp1252"],
    "Feijão e limões": ["cp1252"],
    "Tűzálló fedő": ["cp1250", "cp852"],
    "Őszibarack": ["cp1250"],
}


def edited_workbook(edit):
    book, content = openpyxl.load_workbook(io.BytesIO(saved("SKU|W1|W2\nA|1|2\nB|3|4", "xlsx"))), io.BytesIO()
    edit(book.active)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(("name", "encoding"), [(name, each) for name, some in NAMES.items() for each in some])
def test_encodings(name, encoding):
    assert read_forecast(f"SKU;W1;W2\r\n{name};1;2\r\n".encode(encoding)).skus == [name]


def test_an_unclear_encoding_is_asked():
    content = "SKU;W1\nГайка;1\n".encode("cp1251")
    with pytest.raises(SheetError) as caught:
        read_forecast(content)
    assert "Гайка" in caught.value.questions[0].choices["cp1251"]
    assert read_forecast(content, Options(encoding="cp1251")).skus == ["Гайка"]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|", " ; ", ", ", "   "])
def test_separators_line_ends_and_padding(separator, end):
    text = end.join(separator.join(row) for row in (["SKU", "W1", "W2"], ["A 1", "1", "2.5"], ["B", "3", "4"]))
    assert by_sku(read_forecast(text.encode())) == {"A 1": [1, 2.5], "B": [3, 4]}


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(
    "figure", ["1,234.5", "1.234,5", "1 234,5", "1\u00a0234,5", "1\u202f234,50", "1'234.5", "1.2345E3", "1234,5 kg"]
)
def test_decimal_and_thousands_marks(figure, form):
    assert by_sku(read_forecast(saved(f"SKU|W1|W2|W3\nA|{figure}|–|", form))) == {"A": [1234.5, 0, 0]}


def test_a_number_format_keeps_its_zeros_and_its_percent_sign():
    def edit(sheet):
        sheet["A2"], sheet["D1"], sheet["D2"], sheet["D3"] = 42, "SD", 0.5, 0.25
        sheet["A2"].number_format = "00000"
        sheet["D2"].number_format = sheet["D3"].number_format = "0%"

    assert by_sku(read_forecast(edited_workbook(edit)), "sd") == {"00042": [0.5, 1], "B": [0.75, 1]}


@pytest.mark.parametrize(("value", "shown"), [("#DIV/0!", "#DIV/0!"), ("=B2*2", "a formula that was never calculated")])
def test_an_error_or_a_formula_without_a_result_is_not_a_zero(value, shown):
    with pytest.raises(SheetError, match=shown):
        read_forecast(edited_workbook(lambda sheet: sheet.cell(3, 3, value)))


def test_a_merged_name_stands_in_each_of_its_rows():
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Plan")
    for down, row in enumerate([["SKU", "Week", "Qty"], [None, 1, 5], [None, 2, 7]]):
        for across, cell in enumerate(row):
            if cell:
                sheet.write(down, across, cell)
    sheet.write_merge(1, 2, 0, 0, "A")
    book.save(content)
    assert by_sku(read_forecast(content.getvalue())) == {"A": [5, 7]}


def test_a_web_page_saved_as_xls():
    page = """<html><body><h1>Forecast</h1><table><tr><th>SKU<th>Week<th>Qty
        <tr><td rowspan=2>R&amp;D&nbsp;</td><td>1</td><td><b>5</b></td></tr><tr><td>2<td>7</table>"""
    assert by_sku(read_forecast(page.encode())) == {"R&D": [5, 7]}
    with pytest.raises(SheetError, match="no whole table"):
        read_forecast(page.removesuffix("</table>").encode())


def test_excel_2003_xml():
    page = """<?xml version="1.0"?><Workbook><Worksheet ss:Name="Plan"><Table>
        <Row><Cell><Data ss:Type="String">SKU</Data></Cell>
        <Cell><Data ss:Type="DateTime">2027-01-04T00:00:00.000</Data></Cell>
        <Cell><Data ss:Type="DateTime">2027-01-11T00:00:00.000</Data></Cell></Row>
        <Row><Cell><Data ss:Type="String">007</Data><Comment><ss:Data>new</ss:Data></Comment></Cell>
        <Cell ss:Index="3"><Data ss:Type="Number">1.200</Data></Cell></Row></Table></Worksheet></Workbook>"""
    forecast = read_forecast(page.encode())
    assert (by_sku(forecast), forecast.start, forecast.layout.sheet) == ({"007": [0, 1.2]}, date(2027, 1, 4), "Plan")


@pytest.mark.parametrize("write", [to_csv, lambda table: to_xlsx([table])])
def test_what_is_written_loads_again_and_text_stays_text(write):
    names = ["=1+1", "+49", "-A", "@sum", "'=x", "007", 'a "b", c; d', "Győr"]
    content = write(Table("Forecast", ["SKU", "W1", "W2"], [[name, 1.125, 2000.0] for name in names]))
    assert by_sku(read_forecast(content)) == {name: [1.125, 2000] for name in names}
    if content.startswith(b"PK"):
        assert openpyxl.load_workbook(io.BytesIO(content)).active["A2"].data_type == "s"
    else:
        assert b"\n'=1+1," in content


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"SKU,W1\n", "no rows of data"),
        (b"%PDF-1.7", "not a CSV"),
        (b'SKU,W1,W2\n"A,1,2\nB,3,4\n', "row 2: a quotation mark is not closed"),
        (b"SKU,W1,W2\nA,1,200,5\nB,3,4\n", "row 2, column A: has 4 cells, but the header has 3"),
        *((saved("SKU|W1\nA|1", form)[:300], "damaged") for form in WORKBOOKS),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_is_refused_with_the_cause(content, message):
    with pytest.raises(SheetError) as caught:
        read_forecast(content)
    assert message in str(caught.value)


def packed_zeros():
    content = io.BytesIO()
    with (
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/workbook.xml", "w") as member,
    ):
        for _megabyte in range(cells.MAX_UNPACKED_BYTES // 2**20 + 1):
            member.write(bytes(2**20))
    return content.getvalue()


def repeated_rows():
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    row = f'<table:table-row table:number-rows-repeated="999999999">{cell}</table:table-row>'
    return ods_with(f"<table:table>{row}</table:table>")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: bytes(cells.MAX_BYTES + 1), "larger than 50 MB"),
        (packed_zeros, "unpacks to more than 300 MB"),
        (lambda: b"A,1\n" * (cells.MAX_ROWS + 1), "more than 1,100,000 rows"),
        (repeated_rows, "more than 1,100,000 rows"),
        (lambda: edited_workbook(lambda sheet: sheet.cell(900_000, 16_000, 1)), "more than 10,000,000 cells"),
        (lambda: b"<table><tr><td colspan=999999999>1</table>", "more than 10,000,000 cells"),
    ],
    ids=["size", "unpacked", "rows", "repeated rows", "a far cell", "a wide cell"],
)
def test_limits(make, message):
    with pytest.raises(SheetError, match=message):
        read_forecast(make())


@pytest.mark.parametrize(("last", "message"), [("C3", None), ("XFD900000", "more than 10,000,000 cells")])
def test_the_size_that_a_large_sheet_declares_is_checked(last, message):
    source, content = zipfile.ZipFile(io.BytesIO(saved("SKU|W1|W2\nA|1|2\nB|3|4", "xlsx"))), io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in source.namelist():
            xml = source.read(name).replace(b"A1:C3", b"A1:C10000").replace(b'r="C3"', b'r="%b"' % last.encode())
            archive.writestr(name, xml.replace(b"</sheetData>", b" " * 11 * 2**20 + b"</sheetData>"))
    if message:
        with pytest.raises(SheetError, match=message):
            read_forecast(content.getvalue())
    else:
        assert by_sku(read_forecast(content.getvalue())) == {"A": [1, 2], "B": [3, 4]}
