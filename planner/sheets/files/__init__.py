"""Turns a file into grids. The content decides the format, because names often lie."""

import io
import zipfile

from planner.sheets.files.cells import MAX_BYTES, MAX_UNPACKED_BYTES, Grid
from planner.sheets.files.delimited import read_delimited
from planner.sheets.files.encodings import decode
from planner.sheets.files.markup import MARKUP, read_markup
from planner.sheets.files.ods import read_ods
from planner.sheets.files.xls import read_xls
from planner.sheets.files.xlsx import read_xlsx
from planner.sheets.options import Findings
from solvers.formats.errors import InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = (b"%PDF-", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b", b"PAR1\x15", b"SQLite format")
NOT_A_SHEET = _("this is not a CSV, TSV, XLSX, XLS or ODS file")


def read_grids(content: bytes, findings: Findings) -> list[Grid]:
    if len(content) > MAX_BYTES:
        raise InputError(Message(_("the file is larger than {limit} MB; split it"), limit=MAX_BYTES // 2**20))
    if content.startswith(_OTHER_FORMATS):
        raise InputError(NOT_A_SHEET)
    if not content.startswith((_ZIP, _COMPOUND_FILE)):
        text = decode(content, findings)
        return read_markup(text) if MARKUP.match(text) else [read_delimited(text)]
    try:
        return _read_archive(content) if content.startswith(_ZIP) else read_xls(content)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A damaged file fails in many ways, and a Rust panic is no `Exception`.
        raise InputError(_("the workbook is damaged or has a password; open it and save a plain copy")) from error


def _read_archive(content: bytes) -> list[Grid]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            template = _("the workbook unpacks to more than {limit} MB; split it")
            raise InputError(Message(template, limit=MAX_UNPACKED_BYTES // 2**20))
        if "xl/workbook.xml" in archive.namelist():
            return read_xlsx(content, archive)
        if "content.xml" in archive.namelist():
            return read_ods(archive)
    raise InputError(NOT_A_SHEET)
