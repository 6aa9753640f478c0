"""Tables saved by other programs than ours."""

import csv
import io
from datetime import date, datetime

import openpyxl
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P


def as_text(rows, separator=",", encoding="utf-8"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue().encode(encoding)


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


def as_xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book)


def as_xls(**sheets):
    book = xlwt.Workbook()
    formats = {date: "DD.MM.YYYY", datetime: "DD.MM.YYYY hh:mm"}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell, xlwt.easyxf(num_format_str=formats.get(type(cell), "General")))
    return saved(book)


def as_ods(**sheets):
    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(table := Table(name=name))
        for row in rows:
            table.addElement(line := TableRow())
            for cell in row:
                line.addElement(_ods_cell(cell))
            line.addElement(TableCell(numbercolumnsrepeated=16_000))
        table.addElement(line := TableRow(numberrowsrepeated=1_000_000))
        line.addElement(TableCell(numbercolumnsrepeated=16_000))
    return saved(book)


def _ods_cell(value):
    if isinstance(value, date):
        cell = TableCell(valuetype="date", datevalue=value.isoformat())
    else:
        cell = TableCell(valuetype="float", value=value) if isinstance(value, int | float) else TableCell()
    cell.addElement(P(text="" if value is None else str(value)))
    return cell
