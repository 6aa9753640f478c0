"""Reading xlsx, xls and ods. A cell's format counts too: it tells a date from midnight, and 007 from 7."""

import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from datetime import date, datetime, time, timedelta
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from aco_core.files.formats.sheets import EPOCH_1904, Cell, Sheet, check_table_size, read_delimited
from aco_core.files.formats.text import LARGEST_FILE, File
from aco_core.files.formats.xlsx_formulas import formulas_without_result
from aco_core.model.errors import InputError

NO_RESULT = "#UNCALCULATED"  # stands for a formula that no spreadsheet has worked out
_ENCRYPTED_ZIP_MEMBER = 0x1
_ENCRYPTED_XLSX = "EncryptedPackage".encode("utf-16-le")  # the name of the stream that holds the workbook
# The record that begins a workbook (BOF), perhaps one for write protection, and then the password's (FILEPASS).
_ENCRYPTED_XLS = re.compile(rb"\x09\x08(\x10\x00.{16}|\x08\x00.{8})(\x86\x00\x00\x00)?\x2f\x00", re.DOTALL)
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)["']""")
_ELAPSED_FORMAT = re.compile(r"(?i)\[(h+|m+|s+)\]")  # as in [h]:mm, which goes on past 24 hours
_ODS_DURATION = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)


def read_sheets(file: File, known_headers: Collection[str], encoding: str) -> list[Sheet]:
    """The sheets of a workbook, or a text file as one sheet. The content decides which it is, not the extension."""
    if not file.is_workbook:
        sheet = read_delimited(file.name, file.text(encoding, "name its encoding with --encoding"), known_headers)
        sheet.encoding = encoding
        return [sheet]
    return read_workbook(file)


def read_workbook(file: File) -> list[Sheet]:
    try:
        sheets = list(_read_zipped(file) if file.content.startswith(b"PK") else _read_xls(file))
    except InputError:
        raise
    except Exception as error:  # the libraries raise all kinds for a damaged file
        if _ENCRYPTED_XLSX in file.content or _ENCRYPTED_XLS.search(file.content):
            raise _password_error(file) from None
        raise InputError(f"{file.name}: is damaged, or is no xlsx, xls or ods workbook ({error})") from None
    if not sheets:
        raise InputError(f"{file.name}: has no sheet")
    return sheets


def _password_error(file: File) -> InputError:
    return InputError(f"{file.name}: has a password; save a copy without one")


def _read_zipped(file: File) -> Iterator[Sheet]:
    archive = zipfile.ZipFile(io.BytesIO(file.content))
    if any(member.flag_bits & _ENCRYPTED_ZIP_MEMBER for member in archive.infolist()):
        raise _password_error(file)
    if sum(member.file_size for member in archive.infolist()) > LARGEST_FILE:
        raise InputError(f"{file.name}: unpacks to more than the limit of {LARGEST_FILE // 1_000_000} MB")
    return _read_ods(file, archive) if "content.xml" in archive.namelist() else _read_xlsx(file, archive)


def _typed_cell(value: object, number_format: str) -> Cell:
    if isinstance(value, datetime):
        value = (value + timedelta(seconds=0.5)).replace(microsecond=0)  # a day's fraction is never exact
        shows_time = "h" in re.sub(r'"[^"]*"|\[[^]]*\]', "", number_format).lower()
        return value if shows_time or value.time() != time() else value.date()
    if isinstance(value, bool) or value is None:
        return "" if value is None else str(value).upper()
    if isinstance(value, int | float):
        is_code = re.fullmatch("00+", number_format) and float(value).is_integer()
        return f"{value:0{len(number_format)}.0f}" if is_code else value
    return value if isinstance(value, date | time | timedelta) else str(value)


def _read_xlsx(file: File, archive: zipfile.ZipFile) -> Iterator[Sheet]:
    from openpyxl.reader.excel import ExcelReader

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not needed
        reader: Any = ExcelReader(io.BytesIO(file.content), read_only=True, data_only=True, keep_links=False)
        reader.read()
        workbook_xml = archive.read(reader.parser.workbook_part_name)  # a part may have any name
        pages = reader.wb.worksheets
        return iter([_xlsx_sheet(file, page, archive.read(page._worksheet_path), workbook_xml) for page in pages])


def _xlsx_sheet(file: File, page: Any, xml: bytes, workbook_xml: bytes) -> Sheet:
    from openpyxl.utils import range_boundaries

    rows, size = xml.count(b"c></row>") + xml.count(b":c></x:row>"), xml.count(b"</c>") + xml.count(b":c>")
    check_table_size(file.name, rows, size)  # far quicker than reading it
    sheet = Sheet(file.name, page.title, page.sheet_state != "visible", epoch=page.parent.epoch)
    lacking = formulas_without_result(xml, workbook_xml)
    page.reset_dimensions()  # the size that a file states may be wrong
    for number, row in enumerate(page.rows, 1):
        cells = [_typed_cell(cell.value, cell.number_format or "") for cell in row]
        for column in lacking.get(number, ()):
            cells[column - 1] = NO_RESULT
        sheet.add(number, cells)
    bounds = (range_boundaries(reference.decode()) for reference in _MERGE.findall(xml))
    sheet.fill_down((first or 0, last or 0, (left or 1) - 1) for left, first, _, last in bounds)
    return sheet


def _read_xls(file: File) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=file.content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def read(cell: Any) -> Cell:
        value, style = cell.value, book.format_map.get(book.xf_list[cell.xf_index].format_key)
        number_format = (style and style.format_str) or ""
        if cell.ctype in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER) and _ELAPSED_FORMAT.search(number_format):
            value = timedelta(days=value)
        elif cell.ctype == xlrd.XL_CELL_DATE:
            value = timedelta(days=value) if value < 1 else xlrd.xldate_as_datetime(value, book.datemode)
        elif cell.ctype in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_BOOLEAN):
            value = xlrd.error_text_from_code[value] if cell.ctype == xlrd.XL_CELL_ERROR else bool(value)
        return _typed_cell(value, number_format)

    for page in book.sheets():
        sheet = Sheet(file.name, page.name, bool(page.visibility))
        sheet.epoch = EPOCH_1904 if book.datemode else sheet.epoch
        for at in range(page.nrows):
            sheet.add(at + 1, map(read, page.row(at)))
        sheet.fill_down((first + 1, end, left) for first, end, left, _ in page.merged_cells)
        yield sheet


def _read_ods(file: File, archive: zipfile.ZipFile) -> Iterator[Sheet]:
    """Read an ods file as a stream: a row or cell can be repeated a million times, and libraries expand them all."""
    sheet, number = Sheet(file.name), 0
    merges: list[tuple[int, int, int]] = []
    for event, element in iterparse(archive.open("content.xml"), ("start", "end")):
        if element.tag == f"{_TABLE}null-date" and (day := element.get(f"{_TABLE}date-value")):
            sheet.epoch = datetime.fromisoformat(day)
        elif element.tag == f"{_TABLE}table" and event == "start":
            sheet, number = Sheet(file.name, element.get(f"{_TABLE}name", ""), epoch=sheet.epoch), 0
            merges.clear()
        elif element.tag == f"{_TABLE}table":
            sheet.fill_down(merges)
            yield sheet
        elif element.tag == f"{_TABLE}table-row" and event == "end":
            (cells, spans), repeats = _ods_row(sheet, element), int(element.get(f"{_TABLE}number-rows-repeated", 1))
            merges += [(number + 1, number + span, column) for column, span in spans.items()]
            for repeat in range(repeats if cells else 0):
                sheet.add(number + 1 + repeat, cells)
            number += repeats
            element.clear()


def _ods_row(sheet: Sheet, row: Element) -> tuple[list[Cell], dict[int, int]]:
    """The row's cells, and the number of rows that each merged cell spans, by column."""
    cells: list[Cell] = []
    width, spans = 0, {}
    for element in row:
        before, width = width, width + int(element.get(f"{_TABLE}number-columns-repeated", 1))
        if (cell := _ods_cell(element)) != "":
            check_table_size(sheet.place, 0, width)
            cells += [""] * (before - len(cells)) + [cell] * (width - before)
            if span := element.get(f"{_TABLE}number-rows-spanned"):
                spans[before] = int(span)
    return cells, spans


def _ods_cell(cell: Element) -> Cell:
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " " * min(100, int(space.get(f"{_TEXT}c", 1)))
    text = "\n".join("".join(line.itertext()) for line in cell.findall(f"{_TEXT}p"))
    if text.startswith(("#", "Err:")) or re.fullmatch(r"0\d+", text):
        return text
    if moment := cell.get(f"{_OFFICE}date-value"):
        return _typed_cell(datetime.fromisoformat(moment), "h" * (":" in (text or moment)))
    if span := _ODS_DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
        days, hours, minutes, seconds = map(float, span.groups("0"))
        return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    if number := cell.get(f"{_OFFICE}value"):
        return float(number)
    if cell.get(f"{_TABLE}formula") and not cell.get(f"{_OFFICE}value-type") and cell.find(f"{_TEXT}p") is None:
        return NO_RESULT
    return text or cell.get(f"{_OFFICE}string-value", "")
