"""Reading a schedule back: JSON, or the tables that a planner may have edited."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from pydantic import ValidationError

from aco_core.files.formats.columns import Column, read_dates, read_names, read_numbers
from aco_core.files.formats.documents import Document, parse_json
from aco_core.files.formats.read_options import DateOrder
from aco_core.files.formats.sheets import TOP, Row, Sheet, as_text
from aco_core.files.formats.text import File, FileName
from aco_core.files.formats.workbooks import read_sheets
from aco_core.files.formats.writing import without_guard
from aco_core.files.schedule.sheets import TIMES
from aco_core.model.errors import InputError, explain
from aco_core.model.orders import Step, work_seconds
from aco_core.model.problem import Problem
from aco_core.model.schedule import Schedule, ScheduledOperation
from aco_core.model.shop import Shop
from aco_core.model.spelling import by_loose_spelling, fold, loosely, read_date
from aco_core.model.values import to_datetime, to_seconds

_EARLIEST = to_datetime(0)
_NEEDED = {"order", "process", "start"}


def read_schedule(shop: Shop, path: FileName, start: datetime | None, dates: DateOrder | None) -> tuple[Schedule, bool]:
    """And whether it came as tables."""
    file = File.at(path)
    encoding = "utf-8" if file.is_workbook else file.encoding([*shop.machines, *shop.processes])
    if not file.is_workbook and ((text := file.text(encoding)).lstrip()[0] in "{[" or file.name.endswith(".json")):
        schedule = Document(path, parse_json(text, file.name)).as_model(Schedule)
        return schedule.model_copy(update={"start": start or schedule.start}), False
    return _from_sheets(shop, read_sheets(file, _NEEDED, encoding), start, dates), True


def _from_sheets(shop: Shop, sheets: list[Sheet], start: datetime | None, dates: DateOrder | None) -> Schedule:
    """An end that is left empty is read as the start; `filled_in` works it out."""
    rows: list[ScheduledOperation] = []
    faults: list[str] = []
    facts = {}
    for sheet in sheets:
        if header := next((row for row in sheet.rows[:TOP] if {*map(fold, row.texts())} >= _NEEDED), None):
            rows += _read_runs(shop, sheet, header, dates, faults)
        elif fold(sheet.name or "") == "summary":
            facts = {fold(as_text(row.cell(0))): row.cell(1) for row in sheet.rows}
    if not (rows or facts or faults):
        faults.append(f"{sheets[0].file}: holds no plan: no sheet has the columns order, process and start")
    if faults:
        raise InputError(*faults)
    begins = start or facts.get("plansstart")
    try:
        moment = read_date(begins) if isinstance(begins, str) else begins
    except ValueError as error:
        raise InputError(f"{sheets[0].file}, sheet Summary: the plan's start: {error}") from None
    if not isinstance(moment, date):
        raise InputError(f"{sheets[0].file}: does not say when the plan starts; pass --start")
    objective = [
        value for key, value in facts.items() if key.startswith("objective") and isinstance(value, int | float)
    ]
    return Schedule(
        shop=shop.name, start=to_datetime(to_seconds(moment, shop.zone)), objective=objective, operations=rows
    )


def _read_runs(
    shop: Shop, sheet: Sheet, header: Row, dates: DateOrder | None, faults: list[str]
) -> Iterator[ScheduledOperation]:
    body, positions = [row for row in sheet.rows if row.number > header.number], [*map(fold, header.texts())]
    columns = {
        name: Column.of(name, body, positions.index(fold(name)))
        for name in ScheduledOperation.model_fields
        if fold(name) in positions
    }
    read_dates([columns[name] for name in TIMES if name in columns], dates)
    read_numbers([own for name, own in columns.items() if name == "quantity"], None, "point")
    for name in {"order", "process", "machine"} & columns.keys():
        read_names(columns[name])
        columns[name].cells |= {at: without_guard(own) for at, own in columns[name].texts().items() if sheet.separator}
    for name, column in columns.items():
        faults += [
            f"{sheet.place}{f', row {at}' * bool(at)}, column {name}: {cause}" for at, cause in column.faults.items()
        ]
    machine = next(
        (as_text(row.cell(1)) for row in sheet.rows[:1] if row.cell(0) == "Machine" and row is not header), sheet.name
    )
    for row in () if any(column.faults for column in columns.values()) else body:
        own: dict[str, Any] = {name: one.cells[row.number] for name, one in columns.items() if row.number in one.cells}
        try:
            own |= {name: _moment(shop, name, own[name]) for name in TIMES if name in own}
            yield ScheduledOperation.model_validate({"machine": machine, "end": own.get("start", _EARLIEST)} | own)
        except ValueError as error:
            causes = explain(error) if isinstance(error, ValidationError) else [str(error)]
            faults += [f"{sheet.place}, row {row.number}, column {cause}" for cause in causes]


def _moment(shop: Shop, name: str, cell: Any) -> datetime:
    try:
        return to_datetime(to_seconds(cell if isinstance(cell, date) else read_date(as_text(cell)), shop.zone))
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def filled_in(problem: Problem, schedule: Schedule) -> Schedule:
    """With the ends and setup starts that the planner left empty."""
    shop, jobs = problem.shop, {job.order: job for job in problem.jobs}
    rows: list[ScheduledOperation] = []
    modes = {(job.order, own.step): own.modes for job in problem.jobs for own in job.operations}
    runs: dict[tuple[datetime, str], list[ScheduledOperation]] = defaultdict(list)
    loose = by_loose_spelling(jobs)  # a spreadsheet drops leading zeros
    for row in schedule.operations:
        if row.order not in jobs:
            row = row.model_copy(update={"order": loose.get(loosely(row.order), row.order)})
        is_known = row.machine in modes.get((row.order, Step(row.process, row.visit)), ())
        (runs[row.start, row.machine] if is_known else rows).append(row)
    standings = {name: problem.machine_state(name) for name in shop.machines}
    for (start, machine), batch in sorted(runs.items()):
        (free, family), begins = standings[machine], int(start.timestamp())
        work = max(
            work_seconds(
                shop, modes[row.order, Step(row.process, row.visit)], row.quantity or jobs[row.order].quantity
            )[machine]
            for row in batch
        )
        end, new = to_datetime(shop.clock(machine).end(begins, work)), jobs[batch[0].order].family
        needs_setup = shop.setup_seconds(machine, family, new) and not any(row.setup_start for row in batch)
        for row in batch:
            setup_start = to_datetime(min(free, begins)) if needs_setup else row.setup_start
            rows.append(
                row.model_copy(update={"end": end if row.end == start else row.end, "setup_start": setup_start})
            )
        standings[machine] = standings[machine]._replace(free=int(rows[-1].end.timestamp()), family=new or family)
    return schedule.model_copy(update={"operations": rows})
