"""Forms about machines and operations."""

import streamlit as st

from aco_core.model.errors import InputError
from aco_core.model.orders import Operation, Step, make_job
from aco_core.model.schedule import ScheduledOperation
from aco_core.model.values import Json
from ui.data.feed import View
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
    words, data = f"{data['order']} {data.get('process')}", data | {"lot": row.lot if row and row.quantity else None}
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
        desk.button("Pin it", f"Pin {words} to {data.get('machine')}", "operation.pinned", data | {"start": start}, row)
        for own in held:  # also those that keep the order from being planned, and so have no row
            named = {"order": data["order"], "process": own.process, "visit": own.visit}
            step = Step(own.process, own.visit)
            desk.button(markdown(f"Unpin {step}"), f"Unpin {data['order']} {step}", "operation.unpinned", named)


def _operation(desk: Desk, key: str) -> tuple[ScheduledOperation | None, Json]:
    order = desk.order(f"{key}-order")
    operations = _operations_of(desk.view, order)
    rows = sorted((row for row in desk.view.plan.operations if row.order == order), key=lambda row: row.start)
    if order in [own.order for own in desk.view.plan.unplanned]:
        rows = [_as_row(desk.view, str(order), own) for own in operations.values()]
    steps = {f"{Step(row.process, row.visit)}{f', lot {row.lot}' * (row.lot > 1)}": row for row in rows}
    step = desk.choose("Step", list(steps), f"{key}-step:{order}")
    if not (row := steps.get(step or "")):
        return None, {"order": order}
    known = operations.get(Step(row.process, row.visit))
    able = list(
        dict.fromkeys([*(known.modes if known else desk.view.shop.processes[row.process].machines), row.machine])
    )
    machine = st.selectbox("Machine", able, able.index(row.machine), key=desk.key(f"{key}-machine:{order}:{step}"))
    return row, {"order": order, "process": row.process, "visit": row.visit, "machine": machine}


def _operations_of(view: View, name: str | None) -> dict[Step, Operation]:
    try:
        jobs = [make_job(view.shop, own.as_order(), 0) for own in view.orders.orders if own.order == name]
    except InputError as error:
        st.warning(markdown(f"The shop can no longer make it: {error}"))
        return {}
    return {operation.step: operation for job in jobs for operation in job.operations}


def _as_row(view: View, order: str, operation: Operation) -> ScheduledOperation:
    """For an order that cannot be planned: the floor may still work on it."""
    now, machine = view.plan.start, next(iter(operation.modes))
    return ScheduledOperation(order=order, **operation.step._asdict(), machine=machine, start=now, end=now)
