"""The Act page: a form, and beside it what became of the events that were sent."""

from collections.abc import Hashable

import streamlit as st

from ui.data.outgoing import SentEvent
from ui.data.view import ShopView
from ui.forms import hours, machines, operations, orders, rush_order, upload
from ui.forms.context import FormContext
from ui.session import REFRESH, Session
from ui.text import counted, day_and_time, markdown

FORMS = {
    "Rush order": rush_order.rush_order,
    "Upload orders": upload.upload_orders,
    "Due date": orders.change_due_date,
    "Cancel": orders.cancel_order,
    "Machine": machines.mark_down_or_up,
    "Hours": hours.change_hours,
    "Start or finish": operations.start_or_finish,
    "Pin": operations.pin_or_unpin,
}
MOST_REASONS = 5


def show(session: Session) -> None:
    if not session.may_act() or not (view := session.state().view):
        return
    name = st.segmented_control(
        "Action",
        list(FORMS),
        default="Rush order",
        required=True,
        key="action",
        persist_state="session",
        label_visibility="collapsed",
    )
    form_column, log_column = st.columns([3, 2], gap="large")
    with form_column:
        FORMS[name](FormContext(session, view))
    with log_column:
        _follow(session, _choices(view) if name not in list(FORMS)[:2] else None)


def _choices(view: ShopView) -> Hashable:
    """A fingerprint of what the forms offer. When it changes, they are drawn again."""
    return (
        frozenset((order.order, order.due, len(order.pins)) for order in view.orders.orders),
        view.kpis.operations_done,
        len(view.plan.down),
        tuple(view.shop.exceptions.items()),
    )


@st.fragment(run_every=REFRESH / 2)
def _follow(session: Session, offered: Hashable) -> None:
    view = session.state().view
    if view and offered and offered != _choices(view):
        st.rerun()
    st.markdown("##### What you have sent")
    for action in reversed(st.session_state.get("sent", [])):
        _show_outcome(
            markdown(action.description),
            action.events,
            _planned_end(view, action.events[0]) * (len(action.events) == 1),
        )
    if not st.session_state.get("sent"):
        st.caption("Nothing yet.")


def _planned_end(view: ShopView | None, sent: SentEvent) -> str:
    for order in view.plan.orders if view and view.shop.name == sent.shop else ():
        if view and order.order == sent.event.data.get("order"):
            return (
                f" The order will be done on {day_and_time(view.shop, order.end)}{', which is **late**' * order.late}."
            )
    return ""


def _arrived_after_closing(sent: SentEvent) -> bool:
    """An uploaded file often still lists orders that are done. That is counted, and is no error."""
    return sent.event.type == "order.arrived" and sent.code == "order_closed"


def _show_outcome(description: str, events: list[SentEvent], planned_end: str) -> None:
    closed = sum(_arrived_after_closing(sent) for sent in events) if len(events) > 1 else 0
    reasons = [sent.reason for sent in events if sent.reason and not (closed and _arrived_after_closing(sent))]
    states = {sent.state for sent in events}
    if states & {"waiting", "sent"}:
        st.info(f"{description}: sent, but not yet answered.")
    elif reasons:
        share = f"{len(reasons):,} of {counted(len(events), 'event')} " * (len(events) > 1)
        causes = (markdown(reason.removeprefix("data.").removeprefix("data: ")) for reason in reasons[:MOST_REASONS])
        st.error(f"{description}: {share}rejected.  \n" + "  \n".join(causes))
    elif "accepted" in states:
        st.info(f"{description}: accepted, and being planned.")
    else:
        st.success(
            f"{description}: the plan has taken it in.{planned_end}"
            + f" {counted(closed, 'order')} had closed already." * bool(closed)
        )
