"""The forms that report an operation as started or finished, and that pin it."""

import streamlit as st

from aco_core.model.errors import InputError
from aco_core.model.jobs import make_job
from aco_core.model.orders import Operation, Step
from aco_core.model.schedule import ScheduledOperation
from aco_core.model.values import Json
from ui.data.view import ShopView
from ui.forms.context import FormContext
from ui.text import markdown


def start_or_finish(form: FormContext) -> None:
    row, data = _choose_operation(form, "report")
    description = f"{data['order']} {data.get('process')}"
    data |= {"lot": row.lot if row and row.quantity else None}
    resources = _choose_resources(form, row, data["machine"]) if row and form.view.shop.resources else {}
    with st.container(horizontal=True):
        form.send_button(
            "It has started",
            f"{description} started",
            "operation.started",
            data | {"quantity": row and row.quantity} | resources,
            row,
        )
        form.send_button("It is finished", f"{description} finished", "operation.completed", data, row)


def _choose_resources(form: FormContext, row: ScheduledOperation, machine: str) -> Json:
    """Ask who or what does the work, for each need that leaves a choice. The plan's choice comes first."""
    step = Step(row.process, row.visit)
    operation = _operations_of(form.view, row.order).get(step)
    needs = operation.needs.get(machine, ()) if operation else ()
    planned = dict(enumerate(used.resource for used in row.resources if used.during == "work"))
    chosen = []
    for number, need in enumerate(needs):
        name = planned[number] if planned.get(number) in need.resource else need.resource[0]
        if len(need.resource) > 1:
            label = "With which tool" if all(map(form.view.shop.is_tool, need.resource)) else "Who does it"
            key = form.key(f"report-need:{row.order}:{step}:{row.lot}:{machine}:{number}")
            name = st.selectbox(label, need.resource, need.resource.index(name), key=key)
        chosen.append({"resource": name, "count": need.count})
    return {"resources": chosen} if chosen else {}


def pin_or_unpin(form: FormContext) -> None:
    row, data = _choose_operation(form, "pin")
    start, description = form.ask_time("Start", "start"), f"{data['order']} {data.get('process')}"
    st.caption("With no start, only the machine is pinned.")
    held = [pinned for order in form.view.orders.orders if order.order == data["order"] for pinned in order.pins]
    with st.container(horizontal=True):
        form.send_button(
            "Pin it", f"Pin {description} to {data.get('machine')}", "operation.pinned", data | {"start": start}, row
        )
        for pinned in held:  # also those that keep the order from being planned, and so have no row
            named = {"order": data["order"], "process": pinned.process, "visit": pinned.visit}
            step = Step(pinned.process, pinned.visit)
            form.send_button(markdown(f"Unpin {step}"), f"Unpin {data['order']} {step}", "operation.unpinned", named)


def _choose_operation(form: FormContext, key: str) -> tuple[ScheduledOperation | None, Json]:
    order = form.choose_order(f"{key}-order")
    operations = _operations_of(form.view, order)
    rows = sorted((row for row in form.view.plan.operations if row.order == order), key=lambda row: row.start)
    if order in [unplanned.order for unplanned in form.view.plan.unplanned]:
        rows = [_as_row(form.view, str(order), operation) for operation in operations.values()]
    steps = {f"{Step(row.process, row.visit)}{f', lot {row.lot}' * (row.lot > 1)}": row for row in rows}
    step = form.choose("Step", list(steps), f"{key}-step:{order}")
    if not (row := steps.get(step or "")):
        return None, {"order": order}
    known = operations.get(Step(row.process, row.visit))
    process = form.view.shop.processes.get(row.process)  # an order's own route may name one that the shop lacks
    eligible = list(dict.fromkeys([*(known.modes if known else process.machines if process else ()), row.machine]))
    machine = st.selectbox(
        "Machine", eligible, eligible.index(row.machine), key=form.key(f"{key}-machine:{order}:{step}")
    )
    return row, {"order": order, "process": row.process, "visit": row.visit, "machine": machine}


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
