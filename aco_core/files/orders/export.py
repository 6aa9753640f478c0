"""An orders file before it is read: its sheets, and the headers of the one that holds the orders."""

from typing import NamedTuple

from aco_core.files.formats.sheets import Row, Sheet
from aco_core.files.formats.text import File
from aco_core.files.formats.workbooks import read_sheets
from aco_core.files.orders.columns.headers import find_header_row
from aco_core.files.orders.columns.sheet_choice import choose_sheet
from aco_core.files.orders.options import ReadOptions
from aco_core.files.orders.records import is_json, records_sheet
from aco_core.files.orders.words.header_spellings import KNOWN_HEADERS
from aco_core.model.shop import Shop
from aco_core.model.spelling import fold
from aco_core.model.strict_json import parse_json


class Top(NamedTuple):
    sheet: Sheet
    header: Row

    @property
    def headers(self) -> list[str]:
        return list(dict.fromkeys(filter(None, self.header.texts())))

    @property
    def body(self) -> list[Row]:
        return self.sheet.below(self.header)


class Export:
    """It parses the file once, however many ways to read it are tried."""

    def __init__(self, file: File, shop: Shop | None = None) -> None:
        self.file = file
        self._names = [*shop.products, *shop.processes, *shop.machines] if shop else []
        self._sheets: dict[str | None, list[Sheet]] = {}

    def encoding(self, options: ReadOptions) -> str:
        return options.encoding or self.file.encoding([*self._names, *options.columns.values()])

    def sheets(self, options: ReadOptions) -> list[Sheet]:
        encoding = self.encoding(options)
        if (key := None if self.file.is_workbook else encoding) not in self._sheets:
            self._sheets[key] = self._read(encoding, options)
        return self._sheets[key]

    def top(self, options: ReadOptions) -> Top:
        sheet = choose_sheet(self.sheets(options), options)
        return Top(sheet, find_header_row(sheet, options.columns))

    def _read(self, encoding: str, options: ReadOptions) -> list[Sheet]:
        if not is_json(self.file):
            return read_sheets(self.file, {*KNOWN_HEADERS, *map(fold, options.columns.values())}, encoding)
        data = parse_json(self.file.text(encoding), self.file.name)
        return [records_sheet(self.file.name, _records_in(data))]


def _records_in(data: object) -> object:
    """A web service wraps its list in an object, as OData does under "value"."""
    if not isinstance(data, dict):
        return data
    lists = [value for value in data.values() if isinstance(value, list) and value and isinstance(value[0], dict)]
    return data.get("orders", lists[0] if len(lists) == 1 and "route" not in data else None)
