"""The forms that report an operation as started or finished, and that pin it."""

import streamlit as st

from aco_core.model.errors import InputError
from aco_core.model.jobs import make_job
from aco_core.model.orders import Operation, Step
from aco_core.model.schedule import ScheduledOperation
from aco_core.model.values import Json
from ui.data.view import ShopView
from ui.forms.context import FormContext
from ui.forms.descriptions import describe
from ui.text import markdown


def start_or_finish(form: FormContext) -> None:
    row, data = _choose_operation(form, "report")
    description = f"{data['order']} {Step(row.process, row.visit)}" if row else "The step"
    data |= {"lot": row.lot if row and row.quantity else None}
    with st.container():
        resources = _choose_resources(form, row, data["machine"]) if row and form.view.shop.resources else {}
    start = data | {"quantity": row and row.quantity} | (resources or {})
    can_start = row and row.state == "planned" and resources is not None
    form.send_button("It has started", f"{description} started", "operation.started", start, can_start)
    form.send_button("It is finished", f"{description} finished", "operation.completed", data, row)


def _choose_resources(form: FormContext, row: ScheduledOperation, machine: str) -> Json | None:
    """Ask who or what does the work, for each need that leaves a choice. None while one is unanswered."""
    step = Step(row.process, row.visit)
    operation = _operations_of(form.view, row.order).get(step)
    needs = operation.needs.get(machine, ()) if operation else ()
    planned = dict(enumerate(used.resource for used in row.resources if used.during == "work"))
    chosen = []
    for number, need in enumerate(needs):
        name: str | None = planned[number] if planned.get(number) in need.resource else need.resource[0]
        if len(need.resource) > 1:
            label = "With which tool" if all(map(form.view.shop.is_tool, need.resource)) else "Who does it"
            key = f"report-need:{row.order}:{step}:{row.lot}:{machine}:{number}"
            name = form.choose(label, need.resource, key, name)
        chosen.append({"resource": name, "count": need.count})
    if not all(entry["resource"] for entry in chosen):
        return None
    return {"resources": chosen} if chosen else {}


def pin_or_unpin(form: FormContext) -> None:
    row, data = _choose_operation(form, "pin")
    pin = data | {"start": form.ask_time("Start", "start")}
    st.caption("With no start, only the machine is pinned.")
    form.send_button("Pin it", describe(form.view.shop, "operation.pinned", pin), "operation.pinned", pin, row)
    pins = [pinned for order in form.view.orders.orders if order.order == data["order"] for pinned in order.pins]
    is_pinned = row and (row.process, row.visit) in [(pinned.process, pinned.visit) for pinned in pins]
    named = {key: value for key, value in data.items() if key != "machine"}
    description = describe(form.view.shop, "operation.unpinned", named)
    form.send_button("Unpin it", description, "operation.unpinned", named, is_pinned)
    if pins:
        listing = ", ".join(f"{Step(pinned.process, pinned.visit)} to {pinned.machine}" for pinned in pins)
        st.caption(markdown(f"Pinned now: {listing}"))


def _choose_operation(form: FormContext, key: str) -> tuple[ScheduledOperation | None, Json]:
    with st.container():  # its warnings come and go, and must not displace the widgets that follow
        order = form.choose_order(f"{key}-order")
        rows = sorted((row for row in form.view.plan.operations if row.order == order), key=lambda row: row.start)
        if order in [unplanned.order for unplanned in form.view.plan.unplanned]:
            rows = [_as_row(form.view, str(order), each) for each in _operations_of(form.view, order).values()]
        whole = next((entry.quantity for entry in form.view.orders.orders if entry.order == order), None)
        steps = {_step_label(row, whole): row for row in rows}
        step = form.choose("Step", list(steps), f"{key}-step:{order}")
        row = steps.get(step or "")
        if not row or not (machine := choose_machine(form, row, f"{key}-machine:{order}:{step}")):
            return None, {"order": order}
    return row, {"order": order, "process": row.process, "visit": row.visit, "machine": machine}


def _step_label(row: ScheduledOperation, whole: float | None) -> str:
    """A new plan may cut the lots anew. With its size in the label, a lot that changes is no longer the one chosen."""
    step, is_part = Step(row.process, row.visit), row.quantity and whole and row.quantity != whole
    return f"{step}, lot {row.lot} ({row.quantity:,.10g})" if is_part else f"{step}{f', lot {row.lot}' * (row.lot > 1)}"


def choose_machine(form: FormContext, row: ScheduledOperation, key: str) -> str | None:
    """One of the machines that can do the operation: at first, the plan's."""
    known = _operations_of(form.view, row.order).get(Step(row.process, row.visit))
    process = form.view.shop.processes.get(row.process)  # an order's own route may name one that the shop lacks
    eligible = list(dict.fromkeys([*(known.modes if known else process.machines if process else ()), row.machine]))
    machine = form.choose("Machine", eligible, key, row.machine)
    st.caption(markdown(f"It {'runs' if row.state == 'running' else 'is planned'} on {row.machine}."))
    return machine


def _operations_of(view: ShopView, name: str | None) -> dict[Step, Operation]:
    try:
        jobs = [make_job(view.shop, order.as_order(), 0) for order in view.orders.orders if order.order == name]
    except InputError as error:
        st.warning(markdown(f"The shop can no longer make it: {error}"))
        return {}
    return {operation.step: operation for job in jobs for operation in job.operations}


def _as_row(view: ShopView, order: str, operation: Operation) -> ScheduledOperation:
    """A placeholder row for an order that cannot be planned, since the floor may still work on it."""
    now, machine = view.plan.start, next(iter(operation.modes))
    return ScheduledOperation(order=order, **operation.step._asdict(), machine=machine, start=now, end=now)
