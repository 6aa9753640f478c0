"""Writing tables as CSV and as workbooks. Text is never turned into a formula, whatever it begins with."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any

FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class Page:
    """One worksheet to be written."""

    name: str
    rows: Sequence[Sequence[Any]]  # the first is the header
    above: Sequence[Sequence[Any]] = ()  # lines before the table
    text_columns: Sequence[int] = ()  # formatted as text, so that a code typed there later keeps its zeros


def local_time(moment: datetime, zone: tzinfo) -> datetime | str:
    """The moment as local time. In the hour that repeats when clocks go back, it is text with its offset."""
    local = moment.astimezone(zone)
    return (
        local.replace(tzinfo=None)
        if local.replace(fold=1 - local.fold).utcoffset() == local.utcoffset()
        else str(local)
    )


def as_csv(rows: Sequence[Sequence[Any]]) -> bytes:
    """CSV with a byte-order mark, which Excel needs for accents. Text like a formula gets a leading apostrophe."""

    def escaped(cell: Any) -> Any:
        if isinstance(cell, str):
            return escape_formula(cell)
        return int(cell) if isinstance(cell, float) and cell.is_integer() else cell

    text = io.StringIO()
    csv.writer(text).writerows(map(escaped, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def escape_formula(text: str) -> str:
    return f"'{text}" if text.lstrip("' ").startswith(FORMULA_MARKS) else text


def unescape_formula(text: str) -> str:
    """Remove the apostrophe that `as_csv` puts before text that looks like a formula."""
    return text[1:] if text.startswith("'") and text.lstrip("' ").startswith(FORMULA_MARKS) else text


def sheet_names(wanted: Sequence[str]) -> list[str]:
    """Make the names valid in Excel: unique, at most 31 characters long, and without forbidden signs."""
    names: dict[str, str] = {"history": ""}  # Excel reserves this name
    for name in wanted:
        plain = unique = re.sub(r"[][:*?/\\]", "_", name)[:31].strip("' ") or "_"
        count = 1
        while unique.lower() in names:
            unique = f"{plain[:25]} ({(count := count + 1)})"
        names[unique.lower()] = unique
    return list(names.values())[1:]


def as_workbook(pages: Sequence[Page]) -> bytes:
    import xlsxwriter

    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        styles = {
            "header": {"bold": True, "bg_color": "#dde6f1", "bottom": 1},
            "above": {"italic": True, "font_color": "#44546a"},
            "text": {"num_format": "@"},
            "moment": {"num_format": "ddd yyyy-mm-dd hh:mm", "align": "left"},
            "span": {"num_format": "[h]:mm:ss"},
            "day": {"num_format": "yyyy-mm-dd", "align": "left"},
        }
        formats = {name: book.add_format(style) for name, style in styles.items()}
        for page, name in zip(pages, sheet_names([page.name for page in pages]), strict=True):
            _write_page(book.add_worksheet(name), page, formats)
    return content.getvalue()


def _write_page(sheet: Any, page: Page, formats: dict[str, Any]) -> None:
    top = len(page.above) + bool(page.above)
    for number, row in [*enumerate(page.above), *enumerate(page.rows, top)]:
        for column, cell in enumerate(row):
            if isinstance(cell, str) and cell:
                style = "above" if number < top else "header" if number == top else "text"
                sheet.write_string(number, column, cell, formats[style])
            elif isinstance(cell, date):
                sheet.write_datetime(number, column, cell, formats["moment" if isinstance(cell, datetime) else "day"])
            elif isinstance(cell, time | timedelta):
                sheet.write_datetime(number, column, cell, formats["span"])
            elif cell not in (None, ""):
                sheet.write_number(number, column, cell)
    for column in range(max(map(len, page.rows[:200]))):
        cells = [row[column] for row in page.rows[:200] if column < len(row)]
        width = max(len(f"{cell:.8g}" if isinstance(cell, float) else str(cell)) for cell in cells)
        sheet.set_column(
            column, column, min(70, max(10, width + 4)), formats["text"] if column in page.text_columns else None
        )
    sheet.freeze_panes(top + 1, 0)
    sheet.repeat_rows(top)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
