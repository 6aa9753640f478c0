"""Telling the service something. Each action is an ordinary event."""

from collections.abc import Hashable

import streamlit as st

from services.floor.handlers.orders import IS_CLOSED
from ui.data.feed import View
from ui.data.outgoing import Sent
from ui.forms import Desk, floor, orders
from ui.session import REFRESH, Visit
from ui.text import clock, counted, markdown

FORMS = {
    "Rush order": orders.rush,
    "Upload orders": orders.upload,
    "Due date": orders.due_date,
    "Cancel": orders.cancel,
    "Machine": floor.machine,
    "Start or finish": floor.report,
    "Pin": floor.pin,
}
MOST_REASONS = 5


def show(visit: Visit) -> None:
    if not visit.may_act() or not (view := visit.news().view):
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
    form, log = st.columns([3, 2], gap="large")
    with form:
        FORMS[name](Desk(visit, view))
    with log:
        _follow(visit, _choices(view) if name not in list(FORMS)[:2] else None)


def _choices(view: View) -> Hashable:
    """What the forms offer."""
    return (
        frozenset((own.order, own.due, len(own.pins)) for own in view.orders.orders),
        view.kpis.operations_done,
        len(view.plan.down),
    )


@st.fragment(run_every=REFRESH / 2)
def _follow(visit: Visit, offered: Hashable) -> None:
    view = visit.news().view
    if view and offered and offered != _choices(view):
        st.rerun()
    st.markdown("##### What you have sent")
    for action in reversed(st.session_state.get("sent", [])):
        _show_outcome(
            markdown(action.words), action.events, _prospect(view, action.events[0]) * (len(action.events) == 1)
        )
    if not st.session_state.get("sent"):
        st.caption("Nothing yet.")


def _prospect(view: View | None, sent: Sent) -> str:
    for own in view.plan.orders if view and view.shop.name == sent.shop else ():
        if view and own.order == sent.event.data.get("order"):
            return f" The order will be done on {clock(view.shop, own.end)}{', which is **late**' * own.late}."
    return ""


def _show_outcome(words: str, events: list[Sent], prospect: str) -> None:
    closed = sum(own.reason.endswith(IS_CLOSED) for own in events) if len(events) > 1 else 0
    reasons = [own.reason for own in events if own.reason and not (closed and own.reason.endswith(IS_CLOSED))]
    states = {own.state for own in events}
    if states & {"waiting", "sent"}:
        st.info(f"{words}: sent, but not yet answered.")
    elif reasons:
        share = f"{len(reasons):,} of {counted(len(events), 'event')} " * (len(events) > 1)
        causes = (markdown(own.removeprefix("data.").removeprefix("data: ")) for own in reasons[:MOST_REASONS])
        st.error(f"{words}: {share}rejected.  \n" + "  \n".join(causes))
    elif "accepted" in states:
        st.info(f"{words}: accepted, and being planned.")
    else:
        st.success(
            f"{words}: the plan has taken it in.{prospect}"
            + f" {counted(closed, 'order')} had closed already." * bool(closed)
        )
