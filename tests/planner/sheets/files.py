"""Small tables typed as text, and saved as a spreadsheet program would save them."""

import csv
import io
import re
import zipfile
from datetime import date, datetime
from functools import cache
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import openpyxl
import xlwt

FORMATS = ("csv", "tsv", "xlsx", "xls", "ods")
WORKBOOKS = FORMATS[2:]


def rows_of(text):
    """Cells stand between bars. Plain numbers become number cells and @2027-01-04 a date cell."""
    return [[_typed(cell.strip()) for cell in line.split("|")] for line in text.strip("\n").split("\n")]


@cache
def saved(text, form="csv"):
    if form in WORKBOOKS:
        return workbook({"Sheet1": text}, form)
    rows, out = rows_of(text), io.StringIO()
    width = max(map(len, rows))
    csv.writer(out, delimiter="," if form == "csv" else "\t").writerows(row + [""] * (width - len(row)) for row in rows)
    return out.getvalue().encode()


def workbook(sheets, form="xlsx"):
    content = io.BytesIO()
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[form]({name: rows_of(text) for name, text in sheets.items()}, content)
    return content.getvalue()


def ods_with(tables):
    content = io.BytesIO()
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
    return content.getvalue()


def by_sku(reading, table="quantity"):
    """A table's rows by SKU, with None for a missing figure."""
    rows = getattr(reading, table).round(6).tolist()
    return {sku: [None if np.isnan(x) else x for x in row] for sku, row in zip(reading.skus, rows, strict=True)}


def _typed(cell):
    if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d\d?)?", cell):
        return float(cell) if "." in cell else int(cell)
    if re.fullmatch(r"@\d{4}-.*", cell):
        return (datetime if ":" in cell else date).fromisoformat(cell[1:])
    return cell


def _xlsx(sheets, content):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(content)


def _xls(sheets, content):
    book, day = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                if cell != "":
                    sheet.write(down, across, cell, *[day] * isinstance(cell, date))
    book.save(content)


def _ods(sheets, content):
    tables = ""
    for name, rows in sheets.items():
        lines = "".join(f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>" for row in rows)
        tables += f"<table:table table:name={quoteattr(name)}>{lines}</table:table>"
    content.write(ods_with(tables))


def _ods_cell(cell):
    if cell == "":
        return "<table:table-cell/>"
    if isinstance(cell, date):
        kind = f'"date" office:date-value="{cell.isoformat()}"'
    else:
        kind = '"string"' if isinstance(cell, str) else f'"float" office:value="{cell}"'
    return f"<table:table-cell office:value-type={kind}><text:p>{escape(str(cell))}</text:p></table:table-cell>"
