"""Reading orders from a file, a list or a data frame into rows whose keys are the fields of `Order`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any, TypeAlias

from aco_core.files.formats.columns import Column
from aco_core.files.formats.flag_advice import FlagFault, located
from aco_core.files.formats.python_data import plain_value
from aco_core.files.formats.sheets import Row, Sheet, is_total, sheet_named
from aco_core.files.formats.text import File, FileName
from aco_core.files.formats.workbooks import read_sheets
from aco_core.files.orders.cells import DATES, read_cells
from aco_core.files.orders.header_spellings import KNOWN_HEADERS
from aco_core.files.orders.headers import REQUIRED, fields_in, find_columns, find_header_row, time_column
from aco_core.files.orders.options import ROUTE_FIELDS, ReadOptions
from aco_core.files.orders.past_columns import find_past_columns
from aco_core.files.orders.source import Closed, Source, StepRow
from aco_core.model.errors import InputError, shown
from aco_core.model.shop import Shop
from aco_core.model.spelling import fold
from aco_core.model.strict_json import parse_json

if TYPE_CHECKING:
    from pandas import DataFrame

Orders: TypeAlias = "FileName | Iterable[Mapping[str, Any]] | DataFrame"
_MISSING_COLUMN_NOTES = {
    "quantity": "no column is read as the quantity, so each is 1",
    "due": "no column is read as the due date",
}
_JSON = re.compile(rb'[\xbb-\xff]*\s*(\[\s*[]{]|\{\s*")')  # after any byte-order mark


@dataclass(frozen=True)
class OrderTable:
    rows: dict[str, Any]  # by place, such as "orders.csv, row 4"
    headers: dict[str, str] = field(default_factory=dict)  # of the fields that it has
    notes: list[str] = field(default_factory=list)  # on what was read as what, and what was passed over
    faults: list[str] = field(default_factory=list)  # of whole columns
    cell_faults: dict[str, dict[str, str]] = field(default_factory=dict)  # by place and field
    may_have_missed_column: bool = False  # a column that was not used may hold the quantity or the due date
    steps: dict[str, list[StepRow]] = field(default_factory=dict)  # by place, if the table has a row to an operation
    closed: dict[str, Closed] = field(default_factory=dict)  # the orders that their status leaves out, by id
    source: Source | None = None


def read_order_table(shop: Shop, orders: "Orders | File", options: ReadOptions | None = None) -> OrderTable:
    options = options or ReadOptions()
    if hasattr(orders, "itertuples"):
        return _read_table(shop, _from_frame(orders, options), options, [])
    if not isinstance(orders, File | str) and not hasattr(orders, "__fspath__"):
        return _from_records(shop, "orders", orders, options)
    file = orders if isinstance(orders, File) else File.at(orders)  # type: ignore[arg-type]
    encoding = options.encoding or file.encoding([*shop.products, *shop.processes, *options.columns.values()])
    if _JSON.match(file.content[:400].replace(b"\0", b"")):
        data = parse_json(file.text(encoding), file.name)
        return _from_records(shop, file.name, data.get("orders") if isinstance(data, dict) else data, options)
    sheets = read_sheets(file, {*KNOWN_HEADERS, *map(fold, options.columns.values())}, encoding)
    sheet = _choose_sheet(sheets, options)
    notes = [f"read as {encoding}; if that garbles it, pass --encoding"] * (
        sheet.name is None and "utf" not in encoding.lower()
    )
    return _read_table(shop, sheet, options, notes)


def read_without_shop(orders: "Orders | File", options: ReadOptions | None = None) -> OrderTable:
    """Read a table to draft a shop from. Any machine, process or product is taken as it is written."""
    return read_order_table(Shop.model_construct(name="", machines={}, processes={}, products={}), orders, options)


def _from_frame(frame: Any, options: ReadOptions) -> Sheet:
    """A named index is read as a column. An error names a row by its label too, unless the labels only count rows."""
    labels = frame.index.tolist()
    sheet = Sheet("orders", labels=[] if labels == list(range(len(labels))) else labels)
    if levels := [name for name in frame.index.names if name and name not in frame.columns]:
        frame = frame.reset_index(levels)
    elif labels and all(isinstance(label, str) for label in labels):
        header = Row(0, list(map(str, frame.columns)), len(frame.columns))
        frame = frame if "order" in fields_in(header, options.columns) else frame.reset_index(names="order")
    sheet.add(0, map(str, frame.columns))
    for number, row in enumerate(frame.astype(object).itertuples(index=False), 1):
        sheet.add(number, map(_plain, row))
    return sheet


def _plain(value: Any) -> Any:
    return "" if (value := plain_value(value)) is None else value


def _from_records(shop: Shop, name: str, records: Any, options: ReadOptions) -> OrderTable:
    """Read a list of dicts. A program wrote them, so bare numbers are offsets and a midnight is not a whole day."""
    return _read_table(shop, _records_sheet(name, records), options, [])


def _records_sheet(name: str, records: Any) -> Sheet:
    if not isinstance(records, Iterable) or isinstance(records, str | Mapping):
        raise InputError(f'{name}: must be a list of orders, or hold one under "orders"')
    rows = dict(enumerate(records, 1))
    if wrong := [number for number, row in rows.items() if not (row and isinstance(row, Mapping))]:
        raise InputError(*(f"{name}, row {at}: must hold an order's fields, not {shown(rows[at])}" for at in wrong))
    keys, sheet = (
        list(dict.fromkeys(key for row in rows.values() for key in row)),
        Sheet(name, separator=",", from_program=True),
    )
    sheet.add(0, map(str, keys or REQUIRED))
    for number, row in rows.items():
        values = (_plain(row.get(key)) for key in keys)
        sheet.add(number, (value.isoformat() if isinstance(value, datetime) else value for value in values))
    return sheet


def _choose_sheet(sheets: list[Sheet], options: ReadOptions) -> Sheet:
    if options.sheet is not None:
        return sheet_named(sheets, options.sheet)
    filled = [sheet for sheet in sheets if sheet.rows and not sheet.hidden] or sheets[:1]
    found = {at: fields_in(find_header_row(sheet, options.columns), options.columns) for at, sheet in enumerate(filled)}
    fitting = [filled[at] for at, fields in found.items() if fields.issuperset(REQUIRED)]
    fitting = [sheet for sheet in fitting if fold(sheet.name or "") == "orders"] or fitting
    if len(fitting) > 1:
        names = ", ".join(shown(sheet.name) for sheet in fitting)
        cause = f"{sheets[0].file}: the sheets {names} may each hold the orders"
        raise InputError(FlagFault(cause, "; choose one with --sheet"))
    return fitting[0] if fitting else filled[max(found, key=lambda at: len(found[at]))]


def _read_table(shop: Shop, sheet: Sheet, options: ReadOptions, notes: list[str]) -> OrderTable:
    header = sheet.rows[0] if sheet.rows and not sheet.rows[0].number else find_header_row(sheet, options.columns)
    below = [row for row in sheet.rows if row.number > header.number]
    routes = _route_columns(header, below)
    if routes and "product" not in fields_in(header, options.columns):  # beside a route, it is only a label
        header = header._replace(cells=[*header.cells, "product"])
    texts = header.texts()
    past = find_past_columns(sheet.place, texts, options.columns) if options.past else {}
    named = {**options.columns, **{name: texts[at] for name, at in past.items()}}
    positions = find_columns(shop, sheet.place, header, below, named) | routes | past
    body = [row for row in below if _has_route(row, routes) or not _is_header_or_total(row, header, positions)]
    time_columns = {name: time_column(texts, positions[name]) for name in DATES if name in positions}
    positions |= {f"{name} time": at for name, at in time_columns.items() if at is not None}
    columns = {name: Column.of(texts[at], body, at) for name, at in positions.items()}
    rows: dict[int, dict[str, Any]] = {row.number: {} for row in body}
    for number, weight in read_cells(shop, columns, options, sheet, header).items():
        rows[number]["weight"] = weight
    table = OrderTable(
        {sheet.row_place(number): row for number, row in rows.items()},
        {name: column.header for name, column in columns.items()},
        [f"{sheet.place}: {note}" for note in (*_notes(sheet, header, body, columns, positions), *notes)],
        _overlong_rows(sheet, header, body),
        may_have_missed_column=bool(_possibly_missed(header, positions)),
        source=Source(sheet, header, positions, {sheet.row_place(number): [number] for number in rows}),
    )
    for name, column in columns.items():
        for number, cell in column.cells.items():
            rows[number][name] = cell
        for at, cause in column.faults.items():
            if at is None:
                table.faults.append(located(f"{sheet.place}, column {column.header}", cause))
            else:
                table.cell_faults.setdefault(sheet.row_place(at), {})[name] = cause
    return table


def _route_columns(header: Row, body: list[Row]) -> dict[str, int]:
    """The positions of `route` and `family`, if some route is a list. A text under Route is a lorry's, or a code."""
    found = {text: at for at, text in enumerate(header.texts()) if text in ROUTE_FIELDS}
    return found if "route" in found and any(_has_route(row, found) for row in body) else {}


def _has_route(row: Row, positions: dict[str, int]) -> bool:
    route: object = row.cell(positions.get("route"))
    return isinstance(route, list | tuple)


def _is_header_or_total(row: Row, header: Row, positions: dict[str, int]) -> bool:
    """Whether the row repeats the header, as on a report's later pages, or is a line of totals."""
    first = next(cell for cell in row.cells if cell != "")
    is_header = all(row.cell(positions[name]) == header.cell(positions[name]) for name in REQUIRED)
    return is_header or (
        row.cell(positions["product"]) in ("", first)
        and row.cell(positions["order"]) in ("", first)
        and is_total(first)
    )


def _overlong_rows(sheet: Sheet, header: Row, body: list[Row]) -> list[str]:
    """A fault for each row with more cells than headers: an unquoted separator has shifted its values."""
    return [
        f"{sheet.place}, row {row.number}: has {len(row.cells)} cells under {header.width} headers, the last "
        f"being {shown(row.cells[-1])}; put a value that holds {sheet.separator!r} in quotes, or name the column"
        for row in body
        if sheet.separator and len(row.cells) > header.width
    ]


def _unused_headers(header: Row, positions: dict[str, int]) -> list[str]:
    return [text for at, text in enumerate(header.texts()) if text and at not in positions.values()]


def _possibly_missed(header: Row, positions: dict[str, int]) -> list[str]:
    """The important fields that have no column, if some column is left that might hold them."""
    return [name for name in _MISSING_COLUMN_NOTES if name not in positions and _unused_headers(header, positions)]


def _notes(
    sheet: Sheet, header: Row, body: list[Row], columns: dict[str, Column], positions: dict[str, int]
) -> list[str]:
    """Tell the user which column was read as which field, and what was left out."""
    read = [
        (name if column.header == name else f"{shown(column.header)} as {name}")
        + f" ({', '.join(column.remarks)})" * bool(column.remarks)
        for name, column in columns.items()
    ]
    unused = _unused_headers(header, positions)
    kept = {header.number, *(row.number for row in body)}
    skipped = [str(row.number) for row in sheet.rows if row.number not in kept]
    blank = [str(row.number) for row in body if "quantity" in positions and row.cell(positions["quantity"]) == ""]
    return [
        f"read {', '.join(read)}",
        *(_MISSING_COLUMN_NOTES[name] for name in _possibly_missed(header, positions)),
        *[f"the quantity is empty, and so 1, in rows {', '.join(blank[:20])}{', ...' * (len(blank) > 20)}"]
        * bool(blank),
        *[f"columns not used: {', '.join(unused)}"] * bool(unused),
        *[f"rows passed over as titles, headers or totals: {', '.join(skipped)}"] * bool(skipped),
    ]
