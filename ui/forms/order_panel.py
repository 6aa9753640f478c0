"""One order's panel: its facts, its actions, why it is late, and what would help."""

import uuid
from collections.abc import Callable
from datetime import timedelta
from functools import partial

import streamlit as st

from aco_core.model.orders import PRIORITY_WEIGHTS, Step
from services.client.order_sync import Update
from services.contract.order_book import OpenOrder
from ui.data.order_status import OrderStatus, statuses_by_order
from ui.data.view import ShopView
from ui.forms import draft
from ui.forms.context import FormContext
from ui.forms.descriptions import describe
from ui.forms.operations import choose_machine
from ui.forms.orders import ask_due_date
from ui.forms.remedies import show_remedies
from ui.session import REFRESH, Session
from ui.text import day_and_time, due_day_and_time, duration, local, markdown, priority


@st.fragment(run_every=REFRESH)
def show_order(session: Session, order: str, step: Step | None = None) -> None:
    """`step` is the operation that its pins are about, until the viewer chooses another."""
    if not (view := session.view()):
        return
    with st.container(key="order-panel", gap="xsmall"):
        if not (status := view.cached(statuses_by_order).get(order)):
            st.info(markdown(f"{order} is no longer open."))
            return
        booked = next((entry for entry in view.orders.orders if entry.order == order), None)
        form = FormContext(session, session.state().view or view)
        _show_facts(view, status, booked)
        if booked and session.can_act:  # above the remedies, which would else push them away as they arrive
            with st.container(horizontal=True, gap="xxsmall", key="order-actions"):
                _menu(form, order, "Priority", partial(_offer_priorities, form, booked))
                _menu(form, order, "Due date", partial(ask_due_date, form, order, due=status.due))
                _menu(form, order, "Pin", partial(_offer_pin, form, booked, step))
                _menu(form, order, "Cancel order", partial(_offer_cancellation, form, order))
        _show_verdict(status)
        if status.status == "Late" and session.can_act:
            show_remedies(form, order)


def _show_facts(view: ShopView, status: OrderStatus, booked: OpenOrder | None) -> None:
    shop, what = view.shop, status.product
    if booked:
        what = f"{booked.quantity:,.10g} x {status.product or 'its own route'}, {priority(booked.weight)}"
    facts = [f"Due {due_day_and_time(shop, status.due)}" if status.due else "No due date"]
    facts += [f"planned to end {day_and_time(shop, status.end)}"] if status.end else []
    st.markdown(f"**{markdown(status.order.strip())}** :gray[{markdown(what)}]  \n{', '.join(facts)}")


def _show_verdict(status: OrderStatus) -> None:
    name = status.order
    chance = "" if status.on_time is None else f" It has a {status.on_time:.0%} chance of being on time."
    if not status.end:
        st.error(markdown(f"{name} cannot be planned: {status.because}."))
    elif status.status == "Late":
        because = f", because {status.because}" * bool(status.because)
        st.warning(markdown(f"{name} will be {duration(-(status.slack or 0))} late{because}."))
    elif status.slack is not None:
        st.success(markdown(f"{name} is planned on time, with {duration(status.slack)} to spare.{chance}"))


def _menu(form: FormContext, order: str, label: str, draw: Callable[[str], None]) -> None:
    """`draw` gets a key that is new each time the menu opens: it starts from the plan of that moment, and keeps to it.

    A change of the draft closes the menu, which would hide the preview.
    """
    name = f"menu:{order}:{label}:{draft.current(form.session).version}"
    menu = st.popover(label, key=form.key(name), on_change="rerun")
    if not menu.open:
        form.forget(name)
        return
    with menu, st.container(gap="xsmall"):
        draw(form.first_seen(name, uuid.uuid4().hex))


def _offer(form: FormContext, label: str, update: Update, is_ready: object, key: str) -> None:
    form.offer(label, describe(form.view.shop, *update), [update], bool(is_ready), f"{key}:{label}")


def _offer_priorities(form: FormContext, order: OpenOrder, key: str) -> None:
    for word, weight in PRIORITY_WEIGHTS.items():
        update = Update("order.changed", {"order": order.order, "priority": word})
        _offer(form, f"Make it {word}", update, weight != order.weight, key)


def _offer_cancellation(form: FormContext, order: str, key: str) -> None:
    st.markdown(f"Cancel **{markdown(order.strip())}**? This cannot be undone.")
    cancellation = f"Cancel {order}", [Update("order.cancelled", {"order": order})]
    with st.container(horizontal=True):
        if st.button("Yes, cancel it", key=form.key(key), type="primary"):
            form.send(*cancellation)
        if st.button("Preview", key=form.key(f"{key}:preview")):
            form.preview(*cancellation)


def _offer_pin(form: FormContext, order: OpenOrder, clicked: Step | None, key: str) -> None:
    """It starts with the step's planned machine and time, so one more click pins it where it is."""
    shop, pins = form.view.shop, {Step(pin.process, pin.visit): pin for pin in order.pins}
    planned = [row for row in form.view.plan.operations if row.order == order.order and row.state == "planned"]
    rows = {Step(row.process, row.visit): row for row in sorted(planned, key=lambda row: row.start, reverse=True)}
    steps = {str(step): step for step in [*sorted(rows, key=lambda step: rows[step].start), *pins]}
    default = str(clicked) if str(clicked) in steps else next(iter(steps), None)
    if not (step := steps.get(form.choose("Step", list(steps), key, default) or "")):
        st.caption("Choose a step that has not started.")
        return
    named, key = {"order": order.order} | step._asdict(), f"{key}:{step}"
    if row := rows.get(step):
        machine = choose_machine(form, row, f"{key}:machine")
        next_minute = local(shop, row.start + timedelta(seconds=59)).replace(second=0)
        data = named | {"machine": machine, "start": form.ask_time("Start", f"{key}:start", default=next_minute)}
        _offer(form, "Pin it", Update("operation.pinned", data), machine, key)
    if pin := pins.get(step):
        start = f" at {day_and_time(shop, pin.start)}" if pin.start else ""
        st.caption(markdown(f"Pinned to {pin.machine}{start}."))
        _offer(form, "Unpin it", Update("operation.unpinned", named), True, key)
