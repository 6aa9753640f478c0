"""HTML files that need no network."""

from collections.abc import Sequence
from datetime import datetime
from html import escape

import plotly.graph_objects as go

from aco_core.files.schedule.sheets import order_rows, plan_pages, summary_rows, term_title
from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
from ui.charts.front import front_chart
from ui.charts.gantt import whole_gantt

STYLE = """
body {font: 15px system-ui, sans-serif; max-width: 1200px; margin: 2em auto; padding: 0 1em; color: #222}
table {border-collapse: collapse; margin-bottom: 1em}
td, th {padding: .3em .8em; text-align: right; white-space: nowrap}
tr {border-bottom: 1px solid #ddd} tr > :first-child, .words td, .words th {text-align: left}
.words td {white-space: normal} summary {cursor: pointer; padding: .3em 0}
"""


def table(rows: Sequence[Sequence[str]], words: bool = False) -> str:
    """The first row is the header."""
    lines = ("".join(f"<t{'d' if at else 'h'}>{escape(cell)}" for cell in row) for at, row in enumerate(rows))
    return f"<table{' class=words' * words}>{''.join(f'<tr>{line}' for line in lines)}</table>"


def chart(figure: go.Figure) -> str:
    return str(figure.update_layout(template="plotly_white").to_html(full_html=False, config={"displaylogo": False}))


def page(title: str, *parts: str) -> str:
    head = f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{escape(title)}</title><style>{STYLE}</style>'
    return f"{head}<h1>{escape(title)}</h1>{''.join(parts)}"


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
        f"<details><summary>{escape(own.name)}</summary>{_spelt(own.rows)}</details>"
        for own in plan_pages(shop, schedule)[2:]
    )
    return page(
        f"The plan for {shop.name}",
        f"<p>Late: {late:,} of {len(schedule.orders):,} orders. Times are in {escape(shop.timezone)}.</p>",
        chart(whole_gantt(shop, schedule)),
        f"<h2>Orders</h2>{_spelt(order_rows(shop, schedule))}<h2>Machines</h2>{''.join(lists)}",
        f"<h2>Summary</h2>{_spelt(summary_rows(shop, schedule))}",
    )


def _spelt(rows: Sequence[Sequence[object]]) -> str:
    def spelt(cell: object) -> str:
        if isinstance(cell, datetime | float):
            return f"{cell:%a %Y-%m-%d %H:%M}" if isinstance(cell, datetime) else f"{cell:,.10g}"
        return "" if cell is None else str(cell)

    return table([[spelt(cell) for cell in row] for row in rows], words=True)
