"""Forms about machines and operations."""

import streamlit as st

from aco_core.orders import Step
from aco_core.schedule import ScheduledOperation
from aco_core.values import Json
from ui.forms import Desk
from ui.text import markdown


def machine(desk: Desk) -> None:
    name = desk.choose("Machine", list(desk.view.shop.machines), "machine")
    if down := [own.machine for own in desk.view.plan.down]:
        st.caption(markdown(f"Down now: {', '.join(down)}"))
    until = desk.moment("Expected back", "until")
    st.caption("With no estimate, a machine that is down gets no work until you mark it up.")
    with st.container(horizontal=True):
        desk.button("Mark it down", f"{name} is down", "machine.down", {"machine": name, "until": until}, name)
        desk.button("Mark it up", f"{name} is up", "machine.up", {"machine": name}, name)


def report(desk: Desk) -> None:
    row, data = _operation(desk, "report")
    words, data = f"{data['order']} {data.get('process')}", data | {"lot": row and row.lot}
    with st.container(horizontal=True):
        desk.button(
            "It has started", f"{words} started", "operation.started", data | {"quantity": row and row.quantity}, row
        )
        desk.button("It is finished", f"{words} finished", "operation.completed", data, row)


def pin(desk: Desk) -> None:
    row, data = _operation(desk, "pin")
    start, words = desk.moment("Start", "start"), f"{data['order']} {data.get('process')}"
    st.caption("With no start, only the machine is pinned.")
    held = [own for order in desk.view.orders.orders if order.order == data["order"] for own in order.pins]
    with st.container(horizontal=True):
        desk.button("Pin it", f"Pin {words}", "operation.pinned", data | {"start": start}, row)
        for own in held:  # also those that keep the order from being planned, and so have no row
            named = {"order": data["order"], "process": own.process, "visit": own.visit}
            step = Step(own.process, own.visit)
            desk.button(markdown(f"Unpin {step}"), f"Unpin {data['order']} {step}", "operation.unpinned", named)


def _operation(desk: Desk, key: str) -> tuple[ScheduledOperation | None, Json]:
    order, shop = desk.order(f"{key}-order"), desk.view.shop
    rows = sorted((row for row in desk.view.plan.operations if row.order == order), key=lambda row: row.start)
    steps = {f"{Step(row.process, row.visit)}{f', lot {row.lot}' * (row.lot > 1)}": row for row in rows}
    step = desk.choose("Step", list(steps), f"{key}-step:{order}")
    if not (row := steps.get(step or "")):
        return None, {"order": order}
    product = shop.products.get(next((own.product for own in desk.view.plan.orders if own.order == order), ""))
    routed = [
        name for own in (product.route if product else ()) if own.process == row.process for name in own.machines or ()
    ]
    able = list(dict.fromkeys([*(routed or shop.processes[row.process].machines), row.machine]))
    machine = st.selectbox("Machine", able, able.index(row.machine), key=desk.key(f"{key}-machine:{order}:{step}"))
    return row, {"order": order, "process": row.process, "visit": row.visit, "machine": machine}
