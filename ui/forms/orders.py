"""The forms that change an order's due date and cancel an order."""

from datetime import datetime

import streamlit as st

from services.client.order_sync import Update
from ui.data.order_status import statuses_by_order
from ui.forms.context import FormContext
from ui.forms.descriptions import describe
from ui.text import day_and_time, due_day_and_time, local


def change_due_date(form: FormContext) -> None:
    order, facts = form.choose_order("due-order"), st.empty()
    if status := form.view.cached(statuses_by_order).get(order or ""):
        due = due_day_and_time(form.view.shop, status.due) if status.due else "none"
        end = day_and_time(form.view.shop, status.end) if status.end else "none"
        facts.caption(f"Due date: {due}. Planned end: {end}.")
    ask_due_date(form, order, "due")


def ask_due_date(form: FormContext, order: str | None, key: str, due: datetime | None = None) -> None:
    new = form.ask_time("New due date", key, needed=True, default=local(form.view.shop, due) if due else None)
    st.caption("A day with no time means the end of that day.")
    update = Update("order.changed", {"order": order, "due": new})
    form.offer("Change it", describe(form.view.shop, *update), [update], bool(order and new), f"{key}:send")


def cancel_order(form: FormContext) -> None:
    order = form.choose_order("cancel-order")
    st.caption("The id of a cancelled order cannot be used again.")
    form.send_button("Cancel the order", f"Cancel {order}", "order.cancelled", {"order": order}, order)
