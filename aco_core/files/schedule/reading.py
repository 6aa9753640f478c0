"""Reading a schedule back: JSON, or the tables that a planner may have edited."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from pydantic import ValidationError

from aco_core.files.formats.columns import Column, DateOrder, read_dates, read_names, read_numbers
from aco_core.files.formats.documents import Document
from aco_core.files.formats.needs_text import read_needs
from aco_core.files.formats.sheets import HEADER_SEARCH_ROWS, Row, Sheet, as_text
from aco_core.files.formats.text import File, FileName
from aco_core.files.formats.workbooks import read_sheets
from aco_core.files.formats.writing import unescape_formula
from aco_core.files.schedule.sheets import PLANNED_HEADERS, RESOURCE_COLUMNS, TIME_COLUMNS, WAIT_COLUMN
from aco_core.model.errors import InputError, explain, shown, unknown
from aco_core.model.schedule import BrokenWait, Schedule, ScheduledOperation, ScheduledResource
from aco_core.model.shop import Shop
from aco_core.model.spelling import fold, read_date
from aco_core.model.strict_json import parse_json
from aco_core.model.values import to_datetime, to_seconds

_EARLIEST = to_datetime(0)
_REQUIRED_HEADERS = {"order", "process", "start"}


def read_schedule(shop: Shop, path: FileName, start: datetime | None, dates: DateOrder | None) -> tuple[Schedule, bool]:
    """The schedule, and whether it came as tables rather than JSON."""
    file = File.at(path)
    encoding = "utf-8" if file.is_workbook else file.encoding([*shop.machines, *shop.processes])
    if not file.is_workbook and ((text := file.text(encoding)).lstrip()[0] in "{[" or file.name.endswith(".json")):
        schedule = Document(path, parse_json(text, file.name)).as_model(Schedule)
        return schedule.model_copy(update={"start": start or schedule.start}), False
    return _from_sheets(shop, read_sheets(file, _REQUIRED_HEADERS, encoding), start, dates), True


def _from_sheets(shop: Shop, sheets: list[Sheet], start: datetime | None, dates: DateOrder | None) -> Schedule:
    """An empty end is read as the start, which tells `fill_in_times` to work it out."""
    rows: list[tuple[ScheduledOperation, float]] = []
    faults: list[str] = []
    summary = {}
    for sheet in sheets:
        if header := next(filter(_heads_operations, sheet.rows[:HEADER_SEARCH_ROWS]), None):
            rows += _read_operations(shop, sheet, header, dates, faults)
        elif fold(sheet.name or "") == "summary":
            summary = {fold(as_text(row.cell(0))): row.cell(1) for row in sheet.rows}
    if not (rows or summary or faults):
        faults.append(f"{sheets[0].file}: holds no plan: no sheet has the columns order, process and start")
    if faults:
        raise InputError(*faults)
    begins = start or summary.get("plansstart")
    try:
        moment = read_date(begins) if isinstance(begins, str) else begins
    except ValueError as error:
        raise InputError(f"{sheets[0].file}, sheet Summary: the plan's start: {error}") from None
    if not isinstance(moment, date):
        raise InputError(f"{sheets[0].file}: does not say when the plan starts; pass --start")
    objective = [
        value for key, value in summary.items() if key.startswith("objective") and isinstance(value, int | float)
    ]
    waits = (BrokenWait(order=row.order, process=row.process, visit=row.visit, over=over) for row, over in rows if over)
    return Schedule(
        shop=shop.name,
        start=to_datetime(to_seconds(moment, shop.zone)),
        objective=objective,
        operations=[row for row, _ in rows],
        broken_waits=list(dict.fromkeys(waits)),
    )


def _heads_operations(row: Row) -> bool:
    """The copy of the orders file in a plan's workbook may have the same headers, but is no list of runs."""
    headers = {*map(fold, row.texts())}
    is_copy = all(any(header.startswith(fold(name)) for header in headers) for name in PLANNED_HEADERS)
    return headers >= _REQUIRED_HEADERS and not is_copy


def _read_operations(
    shop: Shop, sheet: Sheet, header: Row, dates: DateOrder | None, faults: list[str]
) -> Iterator[tuple[ScheduledOperation, float]]:
    """Each row, with the time by which it is said to break a longest wait."""
    body = sheet.below(header)
    columns = _read_columns(sheet, header, body, dates)
    for name, column in columns.items():
        faults += [f"{sheet.row_place(at)}, column {name}: {cause}" for at, cause in column.faults.items()]
    machine = next(
        (as_text(row.cell(1)) for row in sheet.rows[:1] if row.cell(0) == "Machine" and row is not header), sheet.name
    )
    for row in () if any(column.faults for column in columns.values()) else body:
        fields: dict[str, Any] = {
            name: column.cells[row.number] for name, column in columns.items() if row.number in column.cells
        }
        try:
            fields |= {name: _moment(shop, name, fields[name]) for name in TIME_COLUMNS if name in fields}
            fields["resources"] = [entry for name in RESOURCE_COLUMNS for entry in _resources(shop, name, fields)]
            if not isinstance(over := fields.get(WAIT_COLUMN, 0), int | float):
                raise ValueError(f"{WAIT_COLUMN}: must be a number, not {shown(over)}")
            defaults = {"machine": machine, "end": fields.get("start", _EARLIEST)}
            yield ScheduledOperation.model_validate(defaults | fields), over
        except ValueError as error:
            causes = explain(error) if isinstance(error, ValidationError) else [str(error)]
            faults += [f"{sheet.place}, row {row.number}, column {cause}" for cause in causes]


def _read_columns(sheet: Sheet, header: Row, body: list[Row], dates: DateOrder | None) -> dict[str, Column]:
    positions = [*map(fold, header.texts())]
    columns = {
        name: Column.of(name, body, positions.index(fold(name)))
        for name in (*ScheduledOperation.model_fields, *RESOURCE_COLUMNS, WAIT_COLUMN)
        if fold(name) in positions
    }
    read_dates([columns[name] for name in TIME_COLUMNS if name in columns], dates)
    read_numbers([column for name, column in columns.items() if name in ("quantity", WAIT_COLUMN)], None, "point")
    for name in {"order", "process", "machine", *RESOURCE_COLUMNS} & columns.keys():
        read_names(columns[name])
        columns[name].cells |= {
            at: unescape_formula(text) for at, text in columns[name].texts().items() if sheet.separator
        }
    return columns


def _resources(shop: Shop, column: str, fields: dict[str, Any]) -> list[ScheduledResource]:
    """A count that is not written is left unset, so that it can be taken from the need."""
    if column not in fields or not shop.resources:  # in a shop with none, such a column is the planner's own
        return []
    entries = []
    text = as_text(fields[column])
    for choices, amount, first in read_needs(text, shop.resources):
        if len(choices) > 1 or first or amount == 0:
            raise ValueError(f"{column}: must say who or what is used, as in 2 x {choices[0]}, not {shown(text)}")
        if choices[0] not in shop.resources:
            raise ValueError(f"{column}: {unknown('resource', choices[0], shop.resources)}")
        entry = ScheduledResource(resource=choices[0], during=RESOURCE_COLUMNS[column])
        entries.append(entry.model_copy(update={"count": amount}) if amount else entry)
    return entries


def _moment(shop: Shop, name: str, cell: Any) -> datetime:
    try:
        return to_datetime(to_seconds(cell if isinstance(cell, date) else read_date(as_text(cell)), shop.zone))
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
