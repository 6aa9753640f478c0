"""One order's panel: its facts, why it is late and what would help, and its actions."""

import streamlit as st

from aco_core.model.orders import PRIORITY_WEIGHTS, Step
from aco_core.model.values import Json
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
from ui.text import day_and_time, duration, markdown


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
        _show_facts(view, status, booked)
        if not session.can_act:
            return
        form = FormContext(session, session.state().view or view)
        with st.container(gap="xsmall"):  # always there, so that an open menu below outlasts a change of status
            if status.status == "Late":
                show_remedies(form, order)
        if booked:
            _offer_changes(form, booked, status)
            _offer_pins(form, booked, step)


def _show_facts(view: ShopView, status: OrderStatus, booked: OpenOrder | None) -> None:
    shop, name = view.shop, status.order
    what = f"{booked.quantity:,.10g} x {status.product or 'its own route'}" if booked else status.product
    facts = [f"Due {day_and_time(shop, status.due)}" if status.due else "No due date"]
    facts += [f"done {day_and_time(shop, status.end)}"] if status.end else []
    facts += [f"{status.on_time:.0%} chance of being on time"] if status.on_time is not None else []
    st.markdown(f"**{markdown(name.strip())}** :gray[{markdown(what)}]  \n{', '.join(facts)}.")
    if not status.end:
        st.error(markdown(f"{name} cannot be planned: {status.because}."))
    elif status.status == "Late":
        because = f", because {status.because}" * bool(status.because)
        st.warning(markdown(f"{name} will be {duration(-(status.slack or 0))} late{because}."))
    elif status.slack is not None:
        st.success(markdown(f"{name} will be on time, with {duration(status.slack)} to spare."))
    else:
        st.info(markdown(f"{name} cannot be late."))


def _offer_changes(form: FormContext, order: OpenOrder, status: OrderStatus) -> None:
    name = order.order
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        usual = next((word for word, weight in PRIORITY_WEIGHTS.items() if weight == order.weight), None)
        st.markdown(f"Priority: **{usual or f'weight {order.weight:,.10g}'}**", width=120)
        for word in reversed(PRIORITY_WEIGHTS):
            if st.button(word.capitalize(), key=form.key(f"priority:{name}:{word}"), disabled=word == usual):
                _try(form, "order.changed", {"order": name, "priority": word})
    with st.container(horizontal=True, gap="xsmall"):
        with st.popover("Due date", key=_menu_key(form, f"due:{name}")):
            ask_due_date(form, name, f"panel-due:{name}", status.due)
        with st.popover("Cancel order", key=_menu_key(form, f"cancel:{name}")):
            st.markdown(f"Cancel **{markdown(name.strip())}**? This cannot be undone.")
            cancellation = f"Cancel {name}", [Update("order.cancelled", {"order": name})]
            with st.container(horizontal=True):
                if st.button("Yes, cancel it", key=form.key(f"cancel:{name}"), type="primary"):
                    form.send(*cancellation)
                if st.button("Preview", key=form.key(f"cancel:{name}:preview")):
                    form.preview(*cancellation)


def _offer_pins(form: FormContext, order: OpenOrder, clicked: Step | None) -> None:
    name, pins = order.order, {Step(pin.process, pin.visit): pin for pin in order.pins}
    planned = [row for row in form.view.plan.operations if row.order == name and row.state == "planned"]
    rows = {Step(row.process, row.visit): row for row in sorted(planned, key=lambda row: row.start, reverse=True)}
    steps = {str(step): step for step in [*sorted(rows, key=lambda step: rows[step].start), *pins]}
    default = str(clicked) if str(clicked) in steps else next(iter(steps), None)
    step = steps.get(form.choose("Step", list(steps), f"panel-step:{name}:{clicked}", default) or "")
    row, pin = (rows.get(step), pins.get(step)) if step else (None, None)
    named, key = {"order": name} | (step._asdict() if step else {}), f"panel-pin:{name}:{step}"
    with st.container(horizontal=True, gap="xsmall"):
        if st.button("Pin in place", key=form.key(key), disabled=not row) and row:
            _try(form, "operation.pinned", named | {"machine": row.machine, "start": row.start.isoformat()})
        with st.popover("Move", key=_menu_key(form, key), disabled=not row):
            if row:
                data = named | {"machine": choose_machine(form, row, f"{key}:machine")}
                data["start"] = form.ask_time("Start", f"{key}:start")
                description = describe(form.view.shop, "operation.pinned", data)
                form.offer(
                    "Pin it", description, [Update("operation.pinned", data)], bool(data["machine"]), f"{key}:to"
                )
        if st.button("Unpin", key=form.key(f"{key}:unpin"), disabled=not pin) and pin:
            _try(form, "operation.unpinned", named)
    if pin:
        start = f" at {day_and_time(form.view.shop, pin.start)}" if pin.start else ""
        st.caption(markdown(f"Pinned to {pin.machine}{start}."))
    elif row:
        st.caption(markdown(f"Planned on {row.machine} at {day_and_time(form.view.shop, row.start)}."))


def _try(form: FormContext, type: str, data: Json) -> None:
    form.preview(describe(form.view.shop, type, data), [Update(type, data)])


def _menu_key(form: FormContext, name: str) -> str:
    """It changes with the draft, which closes the menu, so that it does not hide the preview."""
    return form.key(f"{name}:menu-{draft.current(form.session).version}")
