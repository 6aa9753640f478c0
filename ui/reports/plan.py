"""HTML reports of a schedule, and of a trade-off front."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from html import escape

from aco_core.analysis.wording import format_duration
from aco_core.files.formats.writing import Page
from aco_core.files.schedule.resource_sheets import broken_wait_rows, resource_pages
from aco_core.files.schedule.sheets import machine_pages, order_rows, summary_rows, term_title
from aco_core.model.orders import Job
from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
from aco_core.model.wording import due_text
from ui.charts.gantt import schedule_gantt
from ui.charts.trade_offs import front_chart
from ui.reports.markup import chart, page, table


def front_rows(shop: Shop, terms: tuple[str, str], plans: Sequence[Schedule]) -> list[list[str]]:
    rows = [
        [str(number), *(f"{plan.kpis[term]:,.2f}" for term in terms), f"{sum(order.late for order in plan.orders):,}"]
        for number, plan in enumerate(plans, 1)
    ]
    return [["Plan", *(term_title(shop, term) for term in terms), "Late orders"], *rows]


def front_page(shop: Shop, terms: tuple[str, str], plans: Sequence[Schedule]) -> str:
    return page(
        f"Trade-offs in {shop.name}", chart(front_chart(shop, terms, plans)), table(front_rows(shop, terms, plans))
    )


def plan_page(shop: Shop, schedule: Schedule, jobs: Collection[Job] = ()) -> str:
    """`jobs` tell the needs and families of orders that have their own route."""
    late = sum(order.late for order in schedule.orders)
    waits = f" Broken waits: {len(schedule.broken_waits):,}." * bool(schedule.broken_waits)
    resources = resource_pages(shop, schedule, jobs)
    return page(
        f"The plan for {shop.name}",
        f"<p>Late: {late:,} of {len(schedule.orders):,} orders.{waits} Times are in {escape(shop.timezone)}.</p>",
        chart(schedule_gantt(shop, schedule, jobs)),
        f"<h2>Broken waits</h2>{_text_table(_wait_rows(shop, schedule))}" if waits else "",
        f"<h2>Orders</h2>{_text_table(_order_rows(shop, schedule))}",
        f"<h2>Machines</h2>{_work_lists(machine_pages(shop, schedule))}",
        f"<h2>People and tools</h2>{_text_table(resources[0].rows)}{_work_lists(resources[1:])}" if resources else "",
        f"<h2>Summary</h2>{_text_table(summary_rows(shop, schedule))}",
    )


def _order_rows(shop: Shop, schedule: Schedule) -> list[list[object]]:
    """The workbook's rows, with the due dates and the lateness as people say them."""
    _, *rows = order_rows(shop, schedule)
    orders = {order.order: order for order in schedule.orders}
    worded: list[list[object]] = [["Order", "Product", "Due", "Planned end", "Late by", "Because"]]
    for name, product, due, end, _, cause in rows:
        order = orders[name]
        late = format_duration((order.end - order.due).total_seconds()) if order.late and order.due else None
        worded.append([name, product, due_text(due) if isinstance(due, datetime) else due, end, late, cause])
    return worded


def _wait_rows(shop: Shop, schedule: Schedule) -> list[list[object]]:
    (*header, _), *rows = broken_wait_rows(shop, schedule)
    return [[*header, "Waits too long by"], *([*row, format_duration(over * shop.unit)] for *row, over in rows)]


def _work_lists(sheets: Iterable[Page]) -> str:
    return "".join(
        f"<details><summary>{escape(sheet.name)}</summary>{_text_table(sheet.rows)}</details>" for sheet in sheets
    )


def _text_table(rows: Sequence[Sequence[object]]) -> str:
    def as_text(cell: object) -> str:
        if isinstance(cell, datetime | float):
            return f"{cell:%a %Y-%m-%d %H:%M}" if isinstance(cell, datetime) else f"{cell:,.10g}"
        return "" if cell is None else str(cell)

    return table([[as_text(cell) for cell in row] for row in rows], left_aligned=True)
