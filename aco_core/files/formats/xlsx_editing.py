"""Setting some cells of an xlsx file in its own XML.

To load and save it with openpyxl would drop every formula's result, so that the file could not be read again until a
spreadsheet had saved it, and would lose shapes and slicers. Here the parts that are not edited are copied as they are.
"""

import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Mapping
from datetime import datetime
from typing import Any
from xml.dom.minidom import parseString
from xml.sax.saxutils import escape, quoteattr

import openpyxl
from openpyxl.packaging.relationship import get_dependents, get_rels_path
from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries
from openpyxl.utils.datetime import to_excel

Cells = Mapping[int, Mapping[int, str | datetime]]  # by row from 1, and by column from 0
_STYLES = "xl/styles.xml"
_FIRST_CUSTOM_FORMAT = 164
_WIDTH = 22


def with_cells(content: bytes, sheet: str, cells: Cells, header_row: int, styled_like: int) -> bytes:
    """New cells look like those in the column `styled_like`. A filter or table that ends beside them is widened."""
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not needed
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, keep_links=False)
    page: Any = book[sheet]
    path, headers = page._worksheet_path, {at: str(text) for at, text in cells[header_row].items()}
    archive = zipfile.ZipFile(io.BytesIO(content))
    styles = _Styles(archive.read(_STYLES) if _STYLES in archive.namelist() else None, book.epoch)
    text = _with_rows(archive.read(path).decode(), cells, styles, styled_like)
    if max(headers) - min(headers) < len(headers):  # else someone has moved them apart, and chosen their widths
        text = _with_widths(text, min(headers), max(headers))
    parts = {path: _widened(text, header_row, headers)}
    parts |= {_STYLES: styles.document.toxml()} if styles.added else {}
    for table in _table_paths(archive, path):
        parts[table] = _wider_table(archive.read(table).decode(), header_row, headers)
    with zipfile.ZipFile(written := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as copy:
        for name in archive.namelist():
            copy.writestr(name, parts[name] if name in parts else archive.read(name))
    return written.getvalue()


class _Styles:
    """The workbook's cell styles. Each that is used for a time gets a twin, which shows the date and the hour."""

    def __init__(self, content: bytes | None, epoch: datetime) -> None:
        self.document: Any = parseString(content or "<styleSheet/>")
        self.epoch, self.added = epoch, dict[int, int]()
        self._list = next(iter(self._all("cellXfs")), None)
        self._styles = self._all("xf", self._list) if self._list else []
        self._format = ""

    def _all(self, name: str, parent: Any = None) -> list[Any]:
        return list((parent or self.document).getElementsByTagNameNS("*", name))

    def for_time(self, style: int) -> int | None:
        """None if the workbook has no styles to add to."""
        if style not in self.added and self._list and style < len(self._styles):
            self._format = self._format or self._add_format()
            twin = self._list.appendChild(self._styles[style].cloneNode(True))
            twin.setAttribute("numFmtId", self._format)
            twin.setAttribute("applyNumberFormat", "1")
            self.added[style] = len(self._styles) + len(self.added)
            self._list.setAttribute("count", str(len(self._styles) + len(self.added)))
        return self.added.get(style)

    def _add_format(self) -> str:
        root = self.document.documentElement

        def new(name: str) -> Any:
            return self.document.createElementNS(root.namespaceURI, f"{root.prefix}:{name}" if root.prefix else name)

        formats = next(iter(self._all("numFmts")), None) or root.insertBefore(new("numFmts"), root.firstChild)
        taken = [int(entry.getAttribute("numFmtId")) + 1 for entry in self._all("numFmt")]
        entry = formats.appendChild(new("numFmt"))
        entry.setAttribute("numFmtId", number := str(max([_FIRST_CUSTOM_FORMAT, *taken])))
        entry.setAttribute("formatCode", "yyyy-mm-dd hh:mm")
        formats.setAttribute("count", str(len(self._all("numFmt", formats))))
        return number


def _element(name: str) -> re.Pattern[str]:
    """Its groups are the element's prefix, its attributes, and its content."""
    return re.compile(rf"<((?:\w+:)?){name}((?:\s[^>]*?)?)(?:/>|>(.*?)</\1{name}>)", re.DOTALL)


_ROW, _CELL = _element("row"), _element("c")


def _attribute(attributes: str, name: str) -> str:
    return found[1] if (found := re.search(rf"""\s{name}=["']([^"']*)""", attributes)) else ""


def _with_rows(text: str, cells: Cells, styles: _Styles, styled_like: int) -> str:
    number = 0

    def edited(row: re.Match[str]) -> str:
        nonlocal number
        prefix, attributes, content = row.groups("")
        number = int(_attribute(attributes, "r") or number + 1)
        if number not in cells:
            return row[0]
        old = _cells_by_column(content)
        written = {at: cell[0] for at, cell in old.items()}
        for at, value in cells[number].items():
            like = old.get(at) or old.get(styled_like)
            style = int(_attribute(like[2], "s") or 0) if like else 0
            written[at] = _cell(prefix, f"{get_column_letter(at + 1)}{number}", value, style, styles)
        attributes = re.sub(r"""\sspans=["'][^"']*["']""", "", attributes)  # a hint, which would now be wrong
        return f"<{prefix}row{attributes}>{''.join(written[at] for at in sorted(written))}</{prefix}row>"

    return _ROW.sub(edited, text)


def _cells_by_column(content: str) -> dict[int, re.Match[str]]:
    cells, at = {}, -1
    for cell in _CELL.finditer(content):
        letters = _attribute(cell[2], "r").rstrip("0123456789")
        at = column_index_from_string(letters) - 1 if letters else at + 1
        cells[at] = cell
    return cells


def _cell(prefix: str, reference: str, value: str | datetime, style: int, styles: _Styles) -> str:
    if isinstance(value, datetime) and (time_style := styles.for_time(style)) is not None:
        days = to_excel(value, styles.epoch)  # type: ignore[no-untyped-call]
        number = f"<{prefix}v>{days}</{prefix}v>"
        return f'<{prefix}c r="{reference}" s="{time_style}">{number}</{prefix}c>'
    if not value:
        return f'<{prefix}c r="{reference}" s="{style}"/>'
    text = f"<{prefix}is><{prefix}t>{escape(str(value))}</{prefix}t></{prefix}is>"  # never a formula
    return f'<{prefix}c r="{reference}" s="{style}" t="inlineStr">{text}</{prefix}c>'


def _widened(text: str, header_row: int, headers: Mapping[int, str]) -> str:
    """Take the new columns into the sheet's size, and into a filter or table, or sorting would leave them behind."""

    def widen(match: re.Match[str]) -> str:
        left, top, right, bottom = (bound or 0 for bound in range_boundaries(match[3]))
        if right > max(headers) or (match[2] != "dimension" and (top, right) != (header_row, min(headers))):
            return match[0]
        return f"{match[1]}{get_column_letter(left)}{top}:{get_column_letter(max(headers) + 1)}{bottom}"

    return re.sub(r'(<(?:\w+:)?(dimension|autoFilter|table)\b[^>]*?\sref=")([A-Z]+\d+:[A-Z]+\d+)', widen, text)


def _with_widths(text: str, first: int, last: int) -> str:
    """Make the new columns wide enough for a time, which a spreadsheet would otherwise show as ####."""

    def column(prefix: str, attributes: str, low: int, high: int) -> str:
        others = re.sub(r"""\s(min|max)=["']\d+["']""", "", attributes)
        return f'<{prefix}col min="{low}" max="{high}"{others}/>' * (low <= high)

    if not (data := re.search(r"<((?:\w+:)?)sheetData\b", text)):
        return text
    prefix, head, before, after = data[1], text[: data.start()], "", ""
    for old in _element("col").finditer(head):
        low, high = int(_attribute(old[2], "min")), int(_attribute(old[2], "max"))
        before += column(prefix, old[2], low, min(high, first))
        after += column(prefix, old[2], max(low, last + 2), high)
    new = column(prefix, f' width="{_WIDTH}" customWidth="1"', first + 1, last + 1)
    return f"{_element('cols').sub('', head)}<{prefix}cols>{before}{new}{after}</{prefix}cols>{text[data.start() :]}"


def _table_paths(archive: zipfile.ZipFile, sheet_path: str) -> list[str]:
    if (path := get_rels_path(sheet_path)) not in archive.namelist():  # type: ignore[no-untyped-call]
        return []
    return [entry.target for entry in get_dependents(archive, path) if posixpath.basename(entry.Type) == "table"]


def _wider_table(text: str, header_row: int, headers: Mapping[int, str]) -> str:
    if (wider := _widened(text, header_row, headers)) == text:
        return text

    def longer(columns: re.Match[str]) -> str:
        prefix, _, content = columns.groups("")
        ids = [int(_attribute(column[2], "id")) for column in _element("tableColumn").finditer(content)]
        for number, at in enumerate(sorted(headers), max(ids) + 1):
            content += f'<{prefix}tableColumn id="{number}" name={quoteattr(headers[at])}/>'
        return f'<{prefix}tableColumns count="{len(ids) + len(headers)}">{content}</{prefix}tableColumns>'

    return _element("tableColumns").sub(longer, wider)
