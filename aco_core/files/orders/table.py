"""Orders as a planner keeps them, turned into rows under the fields' own names."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import TYPE_CHECKING, Any, TypeAlias

from aco_core.files.formats import columns as cells
from aco_core.files.formats.columns import Column
from aco_core.files.formats.documents import parse_json
from aco_core.files.formats.read_options import Reading
from aco_core.files.formats.sheets import Row, Sheet, is_total, sheet_named
from aco_core.files.formats.text import File, FileName
from aco_core.files.formats.workbooks import read_sheets
from aco_core.files.orders.headers import KNOWN, REQUIRED, fields_in, find_columns, header_of, time_column
from aco_core.model.errors import InputError, shown
from aco_core.model.shop import Shop
from aco_core.model.spelling import fold

if TYPE_CHECKING:
    from pandas import DataFrame

Orders: TypeAlias = "FileName | Iterable[Mapping[str, Any]] | DataFrame"
_LACKS = {"quantity": "no column is read as the quantity, so each is 1", "due": "no column is read as the due date"}
_JSON = re.compile(rb'[\xbb-\xff]*\s*(\[\s*[]{]|\{\s*")')  # after any byte-order mark


@dataclass(frozen=True)
class OrderTable:
    rows: dict[str, Any]  # by place, such as "orders.csv, row 4"
    headers: dict[str, str] = field(default_factory=dict)  # of the fields that it has
    notes: list[str] = field(default_factory=list)  # on what was read as what, and what was passed over
    faults: list[str] = field(default_factory=list)  # of whole columns
    cell_faults: dict[str, dict[str, str]] = field(default_factory=dict)  # by place and field

    @property
    def doubts(self) -> list[str]:
        """The notes, if a column that was passed over might have been needed."""
        return self.notes if any(note.endswith(tuple(_LACKS.values())) for note in self.notes) else []


def read_order_table(shop: Shop, orders: "Orders | File", reading: Reading | None = None) -> OrderTable:
    reading = reading or Reading()
    if hasattr(orders, "itertuples"):
        return _table(shop, _from_frame(orders), reading, [])
    if not isinstance(orders, File | str) and not hasattr(orders, "__fspath__"):
        return _from_records(shop, "orders", orders, reading)
    file = orders if isinstance(orders, File) else File.at(orders)  # type: ignore[arg-type]
    encoding = reading.encoding or file.encoding([*shop.products, *shop.processes, *reading.columns.values()])
    if _JSON.match(file.content[:400].replace(b"\0", b"")):
        data = parse_json(file.text(encoding), file.name)
        return _from_records(shop, file.name, data.get("orders") if isinstance(data, dict) else data, reading)
    sheets = read_sheets(file, {*KNOWN, *map(fold, reading.columns.values())}, encoding)
    sheet = _choose(sheets, reading)
    notes = [f"read as {encoding}; if that garbles it, pass --encoding"] * (
        sheet.name is None and "utf" not in encoding.lower()
    )
    return _table(shop, sheet, reading, notes)


def _from_frame(frame: Any) -> Sheet:
    frame = frame.reset_index() if any(frame.index.names) else frame
    sheet = Sheet("orders")
    sheet.add(0, map(str, frame.columns))
    for number, row in enumerate(frame.astype(object).where(frame.notna(), "").itertuples(index=False), 1):
        sheet.add(number, map(_plain, row))
    return sheet


def _plain(value: Any) -> Any:
    """Without the types of pandas and numpy."""
    if hasattr(value, "to_pydatetime"):
        return value.to_pydatetime()
    return "" if value is None else value.item() if hasattr(value, "item") else value


def _from_records(shop: Shop, name: str, records: Any, reading: Reading) -> OrderTable:
    """A program wrote these, so numbers are offsets and a midnight is a moment."""
    if not isinstance(records, Iterable) or isinstance(records, str | Mapping):
        raise InputError(f'{name}: must be a list of orders, or hold one under "orders"')
    rows = dict(enumerate(records, 1))
    if wrong := [number for number, row in rows.items() if not (row and isinstance(row, Mapping))]:
        raise InputError(*(f"{name}, row {at}: must hold an order's fields, not {shown(rows[at])}" for at in wrong))
    keys, sheet = list(dict.fromkeys(key for row in rows.values() for key in row)), Sheet(name, separator=",")
    sheet.add(0, map(str, keys or REQUIRED))
    for number, row in rows.items():
        values = (_plain(row.get(key)) for key in keys)
        sheet.add(number, (own.isoformat() if isinstance(own, datetime) else own for own in values))
    return _table(shop, sheet, replace(reading, numbers=reading.numbers or "offsets"), [])


def _choose(sheets: list[Sheet], reading: Reading) -> Sheet:
    if reading.sheet is not None:
        return sheet_named(sheets, reading.sheet)
    filled = [own for own in sheets if own.rows and not own.hidden] or sheets[:1]
    found = {at: fields_in(header_of(own, reading.columns), reading.columns) for at, own in enumerate(filled)}
    fitting = [filled[at] for at, fields in found.items() if fields.issuperset(REQUIRED)]
    fitting = [own for own in fitting if fold(own.name or "") == "orders"] or fitting
    if len(fitting) > 1:
        names = ", ".join(shown(own.name) for own in fitting)
        raise InputError(f"{sheets[0].file}: the sheets {names} may each hold the orders; choose one with --sheet")
    return fitting[0] if fitting else filled[max(found, key=lambda at: len(found[at]))]


def _table(shop: Shop, sheet: Sheet, reading: Reading, notes: list[str]) -> OrderTable:
    header = sheet.rows[0] if sheet.rows and not sheet.rows[0].number else header_of(sheet, reading.columns)
    below, texts = [row for row in sheet.rows if row.number > header.number], header.texts()
    positions = find_columns(shop, sheet.place, header, below, reading.columns)
    body = [row for row in below if not _is_furniture(row, header, positions)]
    clocks = {name: time_column(texts, positions[name]) for name in ("release", "due") if name in positions}
    positions |= {f"{name} time": at for name, at in clocks.items() if at is not None}
    columns = {name: Column.of(texts[at], body, at) for name, at in positions.items()}
    rows: dict[int, dict[str, Any]] = {row.number: {} for row in body}
    for number, weight in _read_values(shop, columns, reading, "point" if sheet.separator == "," else None).items():
        rows[number]["weight"] = weight
    table = OrderTable(
        {f"{sheet.place}, row {number}": row for number, row in rows.items()},
        {name: column.header for name, column in columns.items()},
        [f"{sheet.place}: {note}" for note in (*_notes(sheet, header, body, columns, positions), *notes)],
        _overflows(sheet, header, body),
    )
    for name, column in columns.items():
        for number, cell in column.cells.items():
            rows[number][name] = cell
        for at, cause in column.faults.items():
            if at is None:
                table.faults.append(f"{sheet.place}, column {column.header}: {cause}")
            else:
                table.cell_faults.setdefault(f"{sheet.place}, row {at}", {})[name] = cause
    return table


def _is_furniture(row: Row, header: Row, positions: dict[str, int]) -> bool:
    """A report's header on a later page, or its line of totals."""
    first = next(cell for cell in row.cells if cell != "")
    is_header = all(row.cell(positions[name]) == header.cell(positions[name]) for name in REQUIRED)
    return is_header or (
        row.cell(positions["product"]) in ("", first)
        and row.cell(positions["order"]) in ("", first)
        and is_total(first)
    )


def _overflows(sheet: Sheet, header: Row, body: list[Row]) -> list[str]:
    """In a text file, a separator inside a value shifts all that follows it."""
    return [
        f"{sheet.place}, row {row.number}: has {len(row.cells)} cells under {header.width} headers, the last "
        f"being {shown(row.cells[-1])}; put a value that holds {sheet.separator!r} in quotes, or name the column"
        for row in body
        if sheet.separator and len(row.cells) > header.width
    ]


def _read_values(shop: Shop, columns: dict[str, Column], reading: Reading, usual: str | None) -> dict[int, float]:
    """Returns the weights that numeric priorities stand for."""

    def among(*names: str) -> list[Column]:
        return [columns[name] for name in names if name in columns]

    for column in among("order", "product", "skip"):
        cells.read_names(column)
    for column in among("release", "due"):
        cells.refuse_half_read_dates(column, reading.dates)
        cells.read_midnights(column)
    cells.read_numbers(among("quantity", "weight", "priority", "release", "due"), reading.decimal, usual)
    cells.read_dates(among("release", "due"), reading.dates)
    for column in among("release", "due"):
        cells.read_day_numbers(column, reading.numbers, shop)
    for name in ("release", "due"):
        if times := columns.pop(f"{name} time", None):
            cells.add_times(columns[name], times)
    return cells.weights_of(columns["priority"], reading.priority) if "priority" in columns else {}


def _notes(sheet: Sheet, header: Row, body: list[Row], columns: dict[str, Column], at: dict[str, int]) -> list[str]:
    read = [
        (name if column.header == name else f"{shown(column.header)} as {name}")
        + f" ({', '.join(column.remarks)})" * bool(column.remarks)
        for name, column in columns.items()
    ]
    unused = [text for number, text in enumerate(header.texts()) if text and number not in at.values()]
    kept = {header.number, *(row.number for row in body)}
    passed = [str(row.number) for row in sheet.rows if row.number not in kept]
    blank = [str(row.number) for row in body if "quantity" in at and row.cell(at["quantity"]) == ""]
    lacking = [words for name, words in _LACKS.items() if name not in columns and unused]
    return [
        f"read {', '.join(read)}",
        *lacking,
        *[f"the quantity is empty, and so 1, in rows {', '.join(blank[:20])}{', ...' * (len(blank) > 20)}"]
        * bool(blank),
        *[f"columns not used: {', '.join(unused)}"] * bool(unused),
        *[f"rows passed over as titles, headers or totals: {', '.join(passed)}"] * bool(passed),
    ]
