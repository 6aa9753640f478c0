"""The Act page: a form, and beside it the draft and the last actions."""

from collections.abc import Hashable

import streamlit as st

from ui.data.view import ShopView
from ui.forms import hours, machines, operations, orders, rush_order, upload
from ui.forms.context import FormContext
from ui.forms.recent_actions import show_actions
from ui.forms.sending import sent_actions, show_outcome
from ui.forms.tray import show_tray
from ui.session import REFRESH, Session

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
STEADY_FORMS = ("Rush order", "Upload orders")  # what these offer does not change as the floor moves on
MOST_ACTIONS = 10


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
        show_tray(session, with_outcome=False)
        _follow(session, None if name in STEADY_FORMS else _choices(view))
        show_actions(session, MOST_ACTIONS)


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
    for action in sent_actions(session)[-1:]:
        show_outcome(session, action)
