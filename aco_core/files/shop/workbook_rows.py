"""A shop as the rows of its workbook's sheets."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from typing import Any

from aco_core.files.formats.needs_text import NOTHING, WrittenNeed, write_needs
from aco_core.files.formats.sheets import as_text
from aco_core.files.shop.layout import SETTINGS
from aco_core.model.dated_exceptions import DatedException
from aco_core.model.resources import Needs
from aco_core.model.shop import Shop
from aco_core.model.shop_file import Machine, Product, Wait
from aco_core.model.values import LARGEST_COUNT

Rows = list[list[Any]]


def workbook_rows(shop: Shop, table_sheets: Mapping[tuple[str, str], str]) -> dict[str, Rows]:
    """The rows of each sheet, in the order of its columns. `table_sheets` names the sheet of each changeover table."""
    products, calendars, processes = shop.products.items(), shop.calendars.items(), shop.processes.items()
    return {
        "Shop": [[key, getattr(shop, key)] for key in SETTINGS],
        "Objective": [[number, *pair] for number, level in enumerate(shop.objective, 1) for pair in level.items()],
        "Machines": [[name, *_machine_cells(machine)] for name, machine in shop.machines.items()],
        "Resources": list(_resource_rows(shop)),
        "Processes": list(_process_rows(shop)),
        "Waits": [[name, after, *_limits(wait)] for name, process in processes for after, wait in process.wait.items()],
        "Products": [[name, *_product_cells(product)] for name, product in products],
        "Routes": [[name, *row] for name, product in products for row in _route_rows(product)],
        "Shifts": [
            [name, ", ".join(shift.days), *list(shift.model_dump(mode="json").values())[1:]]
            for name, calendar in calendars
            for shift in calendar.weekly
            if shift.days
        ],
        "Holidays": [[name, day] for name, calendar in calendars for day in calendar.holidays],
        "Exceptions": [[name, *_exception_cells(exception)] for name, exception in shop.exceptions.items()],
        "Setups": [
            [
                *(name, table.default),
                *(table_sheets.get((name, kind)) for kind in ("time", "cost")),
                _needs_cell(table.needs or None),
            ]
            for name, table in shop.setups.items()
        ],
    }


def written_capacity(machine: Machine) -> int | None:
    """None where a volume alone limits a batch."""
    return None if machine.volume and machine.capacity == LARGEST_COUNT else machine.capacity


def _machine_cells(machine: Machine) -> list[Any]:
    keys = ("calendar", "off_shift", "setups", "initial_family", "volume")
    return [written_capacity(machine), *(getattr(machine, key) for key in keys)]


def _resource_rows(shop: Shop) -> Iterator[list[Any]]:
    for name, resource in shop.resources.items():
        yield from ([name, resource.kind, calendar, count] for calendar, count in resource.shifts.items())
        if not resource.shifts:
            yield [name, resource.kind, None, resource.count]


def _process_rows(shop: Shop) -> Iterator[list[Any]]:
    for name, process in shop.processes.items():
        after, needs = " + ".join(process.after), _needs_cell(process.needs or None)
        for machine, mode in process.machines.items():
            yield [name, after, machine, mode.duration, mode.rate, needs, _needs_cell(mode.needs)]


def _product_cells(product: Product) -> list[Any]:
    lots = (product.split.max_lots, product.split.min_lot) if product.split else (None, None)
    size = None if product.size == 1 else product.size
    return [product.family, " + ".join(product.processes), product.lead_time or None, *lots, size]


def _route_rows(product: Product) -> Iterator[list[Any]]:
    for number, step in enumerate(product.route, 1):
        modes: Rows = [[name, mode.duration, mode.rate, mode.needs] for name, mode in (step.machines or {}).items()]
        for *cells, needs in modes or [[None] * 4]:
            yield [number, step.process, *cells, _needs_cell(step.needs), _needs_cell(needs), *_limits(step.wait)]


def _limits(wait: Wait | None) -> tuple[float | None, float | None]:
    return (wait.min, wait.max) if wait else (None, None)


def _needs_cell(needs: Needs | None) -> str | None:
    if needs is None:
        return None
    written = (WrittenNeed(need.resource, need.count, as_text(need.first) if need.first else None) for need in needs)
    return write_needs(written) or NOTHING


def _exception_cells(exception: DatedException) -> list[Any]:
    subjects = (exception.calendar, exception.machine, exception.resource)
    is_open = None if exception.open is None else "yes" if exception.open else "no"
    return [*subjects, _moment_cell(exception.since), _moment_cell(exception.until), is_open, exception.count]


def _moment_cell(moment: date) -> date | str:
    """A spreadsheet's dates have no offset, and are read in whole seconds."""
    return moment.isoformat() if isinstance(moment, datetime) and (moment.tzinfo or moment.microsecond) else moment
