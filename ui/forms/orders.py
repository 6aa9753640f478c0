"""The forms that change an order's due date and cancel an order."""

import streamlit as st

from ui.data.order_status import order_statuses
from ui.forms.context import FormContext
from ui.text import day_and_time


def change_due_date(form: FormContext) -> None:
    order = form.choose_order("due-order")
    for status in (row for row in form.view.cached(order_statuses) if row.order == order):
        due, end = (day_and_time(form.view.shop, at) if at else "none" for at in (status.due, status.end))
        st.caption(f"Due date: {due}. Planned end: {end}.")
    new = form.ask_time("New due date", "due", needed=True)
    st.caption("A day with no time means the end of that day.")
    form.send_button(
        "Change it",
        f"{order} is due {(new or '').replace('T', ' ')[:16]}",
        "order.changed",
        {"order": order, "due": new},
        order and new,
    )


def cancel_order(form: FormContext) -> None:
    order = form.choose_order("cancel-order")
    st.caption("This cannot be undone, and the order's id cannot be used again.")
    form.send_button("Cancel the order", f"Cancel {order}", "order.cancelled", {"order": order}, order)
