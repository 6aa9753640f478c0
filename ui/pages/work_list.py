"""A list of next work in large type, for a tablet on the floor."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from html import escape

import streamlit as st

from aco_core.model.schedule import ScheduledOperation
from aco_core.model.wording import listed
from ui.charts.gantt_rows import LATE_MARK
from ui.data.order_status import statuses_by_order
from ui.data.view import ShopView
from ui.session import Session
from ui.text import short_time

MOST_NAMES = 24
STYLE = """<style>
.runs {width: 100%; border-collapse: collapse; font-size: clamp(1.3rem, 3.2vw, 2.6rem); line-height: 1.2}
.runs td {padding: .45em .5em; border-bottom: 1px solid #8886; vertical-align: top; overflow-wrap: anywhere}
.runs td:first-child {white-space: nowrap; width: 1%; font-variant-numeric: tabular-nums}
.runs small {display: block; font-size: .55em; opacity: .75; font-weight: 400}
.runs .running {background: #0072b22e; font-weight: 700}
</style>"""


def choose_by_address(
    session: Session, label: str, names: Iterable[str], key: str, placeholder: str, instead_of: str | None = None
) -> str | None:
    """A choice here clears the box with the key `instead_of`."""

    def clear_other() -> None:
        if instead_of and st.session_state[key] and st.session_state.get(instead_of):
            st.session_state[instead_of] = None

    name = st.selectbox(
        label,
        list(names),
        None,
        key=key,
        bind="query-params",
        placeholder=placeholder,
        help="The page's address keeps this choice, so a tablet on the floor can bookmark it.",
        on_change=clear_other,
        width=320,
    )
    if name and st.query_params.get("shop") != session.shop_name and len(session.feed.shops()) == 1:
        st.query_params["shop"] = session.shop_name  # the address must still hold when a second shop comes
    return name


def show_work_list(rows: Iterable[str]) -> None:
    st.html(f"{STYLE}<table class=runs>{''.join(rows) or '<tr><td>Nothing is planned here.'}</table>")


def work_row(view: ShopView, state: str, start: datetime, end: datetime, title: str, details: Iterable[str]) -> str:
    """One row of the list, as HTML."""
    begins, ends = (short_time(view.shop, moment, view.plan.start) for moment in (start, end))
    until = "ends" if state == "paused" else "until"
    when = f"{begins if state == 'planned' else state.capitalize()}<small>{until} {ends}</small>"
    return f"<tr class={state}><td>{when}<td>{escape(title)}<small>{escape(' · '.join(filter(None, details)))}</small>"


def order_names(view: ShopView, run: Sequence[ScheduledOperation]) -> str:
    statuses = view.cached(statuses_by_order)
    late = {row.order for row in run if row.order in statuses and statuses[row.order].status != "On time"}
    return listed([row.order + f" {LATE_MARK}\u00a0late" * (row.order in late) for row in run], MOST_NAMES)


def what_is_made(view: ShopView, run: Sequence[ScheduledOperation]) -> str:
    """The quantity and the product of a run of one order. It is empty for a batch."""
    if len(run) != 1 or not (status := view.cached(statuses_by_order).get(run[0].order)):
        return ""
    quantity = f"{run[0].quantity or 0:,.6g}"
    return f"{quantity} x {status.product}" if status.product else f"quantity {quantity}"
