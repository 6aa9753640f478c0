"""HTML reports of a schedule, and of a trade-off front."""

from collections.abc import Sequence
from datetime import datetime
from html import escape

from aco_core.files.schedule.sheets import order_rows, plan_pages, summary_rows, term_title
from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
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


def plan_page(shop: Shop, schedule: Schedule) -> str:
    late = sum(order.late for order in schedule.orders)
    lists = (
        f"<details><summary>{escape(sheet.name)}</summary>{_text_table(sheet.rows)}</details>"
        for sheet in plan_pages(shop, schedule)[2:]
    )
    return page(
        f"The plan for {shop.name}",
        f"<p>Late: {late:,} of {len(schedule.orders):,} orders. Times are in {escape(shop.timezone)}.</p>",
        chart(schedule_gantt(shop, schedule)),
        f"<h2>Orders</h2>{_text_table(order_rows(shop, schedule))}<h2>Machines</h2>{''.join(lists)}",
        f"<h2>Summary</h2>{_text_table(summary_rows(shop, schedule))}",
    )


def _text_table(rows: Sequence[Sequence[object]]) -> str:
    def as_text(cell: object) -> str:
        if isinstance(cell, datetime | float):
            return f"{cell:%a %Y-%m-%d %H:%M}" if isinstance(cell, datetime) else f"{cell:,.10g}"
        return "" if cell is None else str(cell)

    return table([[as_text(cell) for cell in row] for row in rows], left_aligned=True)
