"""A schedule as tables to hand out."""

from typing import Any

from aco_core.files.formats.writing import Page, local_time
from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
from aco_core.model.terms import TERMS_WITHOUT_UNIT

_OPERATION_COLUMNS = ("setup_start", "start", "end", "order", "product", "process", "quantity", "visit", "lot", "state")
TIME_COLUMNS = ("setup_start", "start", "end")
_ADVICE = (
    "To try a change, edit the machines' sheets, and run `antfloor check` on this file.",
    "Move a row to another sheet to change its machine. An end or a setup start that you clear is worked out.",
)


def _title(name: str) -> str:
    return name.replace("_", " ").capitalize()


def operation_rows(shop: Shop, schedule: Schedule) -> list[list[Any]]:
    """A header, and then a row for each operation, by start time."""
    products, names = {order.order: order.product for order in schedule.orders}, ("machine", *_OPERATION_COLUMNS)
    rows: list[list[Any]] = [list(names)]
    for row in sorted(schedule.operations, key=lambda row: row.start):
        fields: dict[str, Any] = dict(row) | {"product": products.get(row.order, "")}
        rows.append(
            [
                fields[name] and local_time(fields[name], shop.zone) if name in TIME_COLUMNS else fields[name]
                for name in names
            ]
        )
    return rows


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
        ["Bottleneck", schedule.bottleneck],
        *([f"Objective {number}", round(value, 6)] for number, value in enumerate(schedule.objective, 1)),
        *([term_title(shop, name), round(value, 2)] for name, value in schedule.kpis.items()),
    ]


def term_title(shop: Shop, term: str) -> str:
    return _title(term) + ("" if term in TERMS_WITHOUT_UNIT else f", {shop.time_unit}s")


def plan_pages(shop: Shop, schedule: Schedule) -> list[Page]:
    runs: dict[str, list[list[Any]]] = {machine: [] for machine in shop.machines}
    for machine, *row in operation_rows(shop, schedule)[1:]:
        runs[machine].append(row)
    return [
        Page("Summary", summary_rows(shop, schedule), [[line] for line in _ADVICE]),
        Page("Orders", order_rows(shop, schedule)),
        *(
            Page(machine, [[*map(_title, _OPERATION_COLUMNS)], *rows], [["Machine", machine]], [3])
            for machine, rows in runs.items()
        ),
    ]
