"""The sheets and columns of a shop workbook, and how a sheet's cells are read.

Planners keep sheets and columns of their own beside these. So a workbook is held to the names for people, tools, dated
hours, waits and volumes only as far as it shows that it uses them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from aco_core.files.formats.columns import Column, read_dates, read_names, read_numbers
from aco_core.files.formats.flag_advice import without_flag_advice
from aco_core.files.formats.sheets import HEADER_SEARCH_ROWS, Row, Sheet, seconds_in
from aco_core.model.errors import InputError, nearest, shown
from aco_core.model.spelling import fold

LAYOUT = {  # the columns of each sheet; the sheets are read in this order
    "Shop": ("setting", "value"),
    "Objective": ("level", "term", "weight"),
    "Machines": ("machine", "capacity", "calendar", "off_shift", "setups", "initial_family", "batch_volume"),
    "Resources": ("resource", "kind", "calendar", "count"),
    "Processes": ("process", "after", "machine", "duration", "rate", "needs", "machine_needs"),
    "Waits": ("process", "after", "min_wait", "max_wait"),
    "Products": ("product", "family", "processes", "lead_time", "max_lots", "min_lot", "unit_volume"),
    "Routes": (
        *("product", "step", "process", "machine", "duration", "rate"),
        *("needs", "machine_needs", "min_wait", "max_wait"),
    ),
    "Shifts": ("calendar", "days", "from", "to"),
    "Holidays": ("calendar", "date"),
    "Exceptions": ("exception", "calendar", "machine", "resource", "from", "to", "open", "count"),
    "Setups": ("table", "default", "time_sheet", "cost_sheet", "needs"),
}
SETTINGS = ("version", "name", "timezone", "time_unit", "direction")
NEEDS_COLUMNS = ("needs", "machine_needs")
_REQUIRED_SHEETS = ("Shop", "Machines", "Processes", "Products")
_CONSTRAINT_SHEETS = ("Resources", "Waits", "Exceptions")
_CONSTRAINT_COLUMNS = (*NEEDS_COLUMNS, "batch_volume", "unit_volume", "min_wait", "max_wait")
_OTHER_WORDS = {  # headers that are not read, and the column that each is likely to mean
    "volume": "batch_volume",
    "size": "unit_volume",
    "min": "min_wait",
    "max": "max_wait",
    "shift": "calendar",
    "shifts": "calendar",
    "headcount": "count",
    "type": "kind",
}
_TIME_COLUMNS = ("duration", "lead_time", "default", "min_wait", "max_wait")
_NUMBER_COLUMNS = (
    *_TIME_COLUMNS,
    *("level", "weight", "capacity", "rate", "max_lots", "min_lot", "step", "count", "batch_volume", "unit_volume"),
)
Fields = dict[str, Any]


@dataclass
class ShopSheets:
    """Finds the sheets of the layout in a workbook, and reads their rows."""

    sheets: dict[str, Sheet] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def find(self, sheets: list[Sheet]) -> None:
        by_name = {fold(sheet.name or ""): sheet for sheet in sheets}
        if missing := [name for name in _REQUIRED_SHEETS if fold(name) not in by_name]:
            advice = "`antfloor init --out shop.xlsx` writes one to begin from"
            raise InputError(
                f"{sheets[0].file}: is no shop, because it lacks the sheets {', '.join(missing)}; {advice}"
            )
        other_sheets = [name for name in by_name if name not in map(fold, LAYOUT)]
        unreadable = []
        for name in LAYOUT:
            sheet = by_name.get(fold(name)) or by_name.get(nearest(fold(name), other_sheets, 0.85) or "?")
            if not sheet:
                continue
            if name in _CONSTRAINT_SHEETS and not _header_row(sheet, name):
                unreadable += [(sheet, name)] * bool(sheet.rows)
            elif fold(sheet.name or "") == fold(name):
                self.sheets[name] = sheet
            else:
                self.faults.append(f"{sheet.place}: is this the sheet {name}? Then give it that name")
        for sheet, name in unreadable:
            if self._uses_constraints and fold(sheet.name or "") == fold(name):
                self.faults.append(f"{sheet.place}: {_lacks_header(name)}; if it is a sheet of your own, rename it")
            else:
                self.notes.append(f"{sheet.place}: not used, as it {_lacks_header(name)}")

    @property
    def _uses_constraints(self) -> bool:
        return any(name in self.sheets for name in _CONSTRAINT_SHEETS)

    def rows(self, name: str, unit: int) -> Iterator[tuple[str, Fields]]:
        """The place and the filled cells of each row. `unit` is the shop's, in seconds."""
        sheet = self.sheets[name]
        if not (header := _header_row(sheet, name)):
            self.faults += [f"{sheet.place}: {_lacks_header(name)}"] * bool(sheet.rows)
            return
        body = sheet.below(header)
        columns = self._columns(name, header, body)
        _read_values(name, columns, unit)
        for column in columns.values():
            for number, cause in column.faults.items():
                self.faults.append(f"{sheet.row_place(number)}, column {column.header}: {cause}")
        for row in body:
            if cells := {
                key: column.cells[row.number] for key, column in columns.items() if row.number in column.cells
            }:
                yield f"{sheet.place}, row {row.number}", cells

    def _columns(self, name: str, header: Row, body: list[Row]) -> dict[str, Column]:
        names, place, columns = LAYOUT[name], self.sheets[name].place, dict[str, Column]()
        reserved = tuple(key for key in names if self._uses_constraints or key not in _CONSTRAINT_COLUMNS)
        for at, text in enumerate(header.texts()):
            key = next((key for key in names if fold(key) == fold(text) and key not in columns), None)
            if key in NEEDS_COLUMNS and not self._uses_constraints:
                self.notes.append(f"{place}: column not used, as there is no sheet Resources: {text}")
            elif key:
                columns[key] = Column.of(text, body, at)
            elif _meant_column(text, reserved) or (
                name in _CONSTRAINT_SHEETS and _OTHER_WORDS.get(fold(text)) in names
            ):
                self.faults.append(
                    f"{place}, row {header.number}: the column {shown(text)} is none of {', '.join(names)}"
                )
            elif text and fold(text) not in ("note", "notes"):
                meant = _meant_column(text, names) or _OTHER_WORDS.get(fold(text))
                self.notes.append(f"{place}: column not used: {text}" + f"; did you mean {meant}?" * (meant in names))
        return columns


def _header_row(sheet: Sheet, name: str) -> Row | None:
    """The first row with the sheet's first column. A sheet of constraints must show a second one."""
    first, *others = map(fold, LAYOUT[name])
    for row in sheet.rows[:HEADER_SEARCH_ROWS]:
        headers = {*map(fold, row.texts())}
        if first in headers and (name not in _CONSTRAINT_SHEETS or not headers.isdisjoint(others)):
            return row
    return None


def _lacks_header(name: str) -> str:
    return f"has no header row with {', '.join(LAYOUT[name])}"


def _meant_column(text: str, names: tuple[str, ...]) -> str | None:
    """The column that this header is likely to be a misspelling of."""
    begun = next((name for name in names if fold(text).startswith(fold(name))), None)
    return (nearest(text, names, 0.75) or begun) if text else None


def _read_values(sheet: str, columns: dict[str, Column], unit: int) -> None:
    for column in (columns[name] for name in _TIME_COLUMNS if name in columns):
        column.cells |= {
            row: seconds / unit for row, cell in column.cells.items() if (seconds := seconds_in(cell)) is not None
        }
    dates = ("from", "to") if sheet == "Exceptions" else ("date",)
    read_numbers([column for name, column in columns.items() if name in _NUMBER_COLUMNS], None)
    read_dates([column for name, column in columns.items() if name in dates], None)
    for name, column in columns.items():
        if None in column.faults:  # the flags apply to orders only
            column.faults[None] = without_flag_advice(column.faults[None]) + "; enter it as a value, not as text"
        if name not in (*_NUMBER_COLUMNS, "date", "from", "to"):
            read_names(column)
