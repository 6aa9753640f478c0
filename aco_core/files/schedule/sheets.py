"""A schedule as tables to hand out."""

from collections.abc import Iterable
from typing import Any, Literal

from aco_core.files.formats.needs_text import WrittenNeed, write_needs
from aco_core.files.formats.writing import Page, local_time
from aco_core.files.schedule.resource_sheets import broken_wait_rows, resource_pages
from aco_core.model.orders import Job
from aco_core.model.schedule import Schedule, ScheduledOperation
from aco_core.model.shop import Shop
from aco_core.model.terms import TERMS_WITHOUT_UNIT

_OPERATION_COLUMNS = ("setup_start", "start", "end", "order", "product", "process", "quantity", "visit", "lot", "state")
TIME_COLUMNS = ("setup_start", "start", "end")
RESOURCE_COLUMNS: dict[str, Literal["work", "setup"]] = {"resources": "work", "setup_resources": "setup"}
WAIT_COLUMN = "wait_broken_by"
PLANNED_HEADERS = ("Planned machine", "Planned start", "Planned end")  # added to the rows of an orders file
_RESOURCE_ADVICE = (
    "Change people and tools on the machines' sheets too: their work lists are not read back.",
    "Resources that you clear are filled in where there is only one choice.",
)
_ADVICE = (
    "To try a change, edit the machines' sheets, and run `antfloor check` on this file.",
    "Move a row to another sheet to change its machine. An end or a setup start that you clear is worked out.",
)


def _title(name: str) -> str:
    return name.replace("_", " ").capitalize()


def operation_rows(shop: Shop, schedule: Schedule) -> list[list[Any]]:
    """A header, and then a row for each operation, by start time."""
    products = {order.order: order.product for order in schedule.orders}
    overruns = {(wait.order, wait.process, wait.visit): wait.over for wait in schedule.broken_waits}
    names = ["machine", *_OPERATION_COLUMNS, *_resource_columns(shop), *[WAIT_COLUMN] * bool(overruns)]
    rows: list[list[Any]] = [names]
    for row in sorted(schedule.operations, key=lambda row: row.start):
        fields: dict[str, Any] = dict(row) | {"product": products.get(row.order, "")}
        fields |= {name: fields[name] and local_time(fields[name], shop.zone) for name in TIME_COLUMNS}
        fields |= {name: _resources_text(row, during) for name, during in RESOURCE_COLUMNS.items()}
        fields[WAIT_COLUMN] = overruns.get((row.order, row.process, row.visit))
        rows.append([fields[name] for name in names])
    return rows


def _resource_columns(shop: Shop) -> list[str]:
    return ["resources"] * bool(shop.resources) + ["setup_resources"] * any(map(shop.setup_needs, shop.machines))


def _resources_text(row: ScheduledOperation, during: str) -> str:
    return write_needs(WrittenNeed([entry.resource], entry.count) for entry in row.resources if entry.during == during)


def order_rows(shop: Shop, schedule: Schedule) -> list[list[Any]]:
    """A header, and then a row for each order, with the most overdue first."""
    lateness = {
        order.order: (order.end - order.due).total_seconds() / shop.unit for order in schedule.orders if order.due
    }
    rows = [
        [
            *(
                order.order,
                order.product,
                order.due and local_time(order.due, shop.zone),
                local_time(order.end, shop.zone),
            ),
            *((round(lateness[order.order], 2), order.cause and order.cause.text) if order.late else (None, None)),
        ]
        for order in sorted(schedule.orders, key=lambda order: -lateness.get(order.order, float("-inf")))
    ]
    return [["Order", "Product", "Due", "Planned end", f"Late by, {shop.time_unit}s", "Because"], *rows]


def summary_rows(shop: Shop, schedule: Schedule) -> list[list[Any]]:
    return [
        ["Shop", shop.name],
        ["Plan's start", local_time(schedule.start, shop.zone)],
        ["Time zone", shop.timezone],
        ["Orders", len(schedule.orders)],
        ["Late orders", sum(order.late for order in schedule.orders)],
        *[["Broken waits", len(schedule.broken_waits)]] * bool(schedule.broken_waits),
        ["Bottleneck", schedule.bottleneck],
        *([f"Objective {number}", round(value, 6)] for number, value in enumerate(schedule.objective, 1)),
        *([term_title(shop, name), round(value, 2)] for name, value in schedule.kpis.items()),
    ]


def term_title(shop: Shop, term: str) -> str:
    if term == "late_orders":  # it is shown beside the plain count of late orders
        return "Late orders, by weight"
    return _title(term) + ("" if term in TERMS_WITHOUT_UNIT else f", {shop.time_unit}s")


def machine_pages(shop: Shop, schedule: Schedule) -> list[Page]:
    (_, *names), *rows = operation_rows(shop, schedule)
    runs: dict[str, list[list[Any]]] = {machine: [] for machine in shop.machines}
    for machine, *row in rows:
        runs[machine].append(row)
    text_columns = [at for at, name in enumerate(names) if name in ("order", *RESOURCE_COLUMNS)]
    return [
        Page(machine, [[*map(_title, names)], *rows], [["Machine", machine]], text_columns)
        for machine, rows in runs.items()
    ]


def plan_pages(shop: Shop, schedule: Schedule, jobs: Iterable[Job] = ()) -> list[Page]:
    """The summary, the orders, any broken waits, the machines, and then the people and tools."""
    advice = [*_ADVICE, *_RESOURCE_ADVICE * bool(shop.resources)]
    return [
        Page("Summary", summary_rows(shop, schedule), [[line] for line in advice]),
        Page("Orders", order_rows(shop, schedule)),
        *([Page("Broken waits", broken_wait_rows(shop, schedule))] if schedule.broken_waits else []),
        *machine_pages(shop, schedule),
        *resource_pages(shop, schedule, jobs),
    ]
