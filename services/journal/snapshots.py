"""The state and its orders as the journal stores them: by names alone, so that they outlive an edit of the shop file.

The keys here, and the field names of `Lot`, `Progress`, `MachineStatus` and `HistoryRecord`, are stored data.
Renaming one needs a migration.
"""

import json
import logging
from dataclasses import replace
from datetime import date
from typing import Any

from aco_core.model.errors import InputError
from aco_core.model.jobs import make_job
from aco_core.model.orders import Job, Order, Step
from aco_core.model.shop import Shop
from aco_core.model.values import Json
from services.floor.observed_durations import DurationSums
from services.floor.state import HeldEvent, HistoryRecord, Lot, MachineStatus, OrderState, Pin, Progress, State

log = logging.getLogger("antfloor")


def encode_state(state: State) -> str:
    """All but the closed orders, which the journal keeps one by one."""
    return json.dumps(
        {
            "now": state.now,
            "since": state.since,
            "event_count": state.event_count,
            "last_event": state.last_event,
            "orders": [_order_fields(order_state) for order_state in state.orders.values()],
            "stations": {name: _fields(status) for name, status in state.machine_statuses.items()},
            "totals": state.totals,
            "timings": [[*key, *sums] for key, sums in state.durations.items()],
            "early": state.held_events,
            "history": [_fields(record) for record in state.history],
        }
    )


def decode_state(shop: Shop, text: str) -> State:
    stored = json.loads(text)
    order_states = (_read_order(shop, fields) for fields in stored.pop("orders"))
    machine_statuses = {
        name: MachineStatus(**fields) for name, fields in stored.pop("stations").items() if name in shop.machines
    }
    history = tuple(HistoryRecord(**fields) for fields in stored.pop("history"))
    orders = {order_state.order.order: order_state for order_state in order_states}
    durations = {(process, machine): DurationSums(*sums) for process, machine, *sums in stored.pop("timings")}
    held = tuple(HeldEvent(*fields) for fields in stored.pop("early", ()))
    return State(
        shop,
        orders=orders,
        durations=durations,
        machine_statuses=machine_statuses,
        history=history,
        held_events=held,
        **stored,
    )


def encode_order(order_state: OrderState) -> str:
    return json.dumps(_order_fields(order_state))


def decode_order(shop: Shop, text: str) -> OrderState:
    return _read_order(shop, json.loads(text))


def _fields(item: Any) -> Json:
    """Many times as fast as `dataclasses.asdict`, which copies deeply."""
    return {name: getattr(item, name) for name in item.__slots__}


def _step_fields(step: Step, progress: Progress) -> Json:
    return step._asdict() | _fields(progress) | {"running": [_fields(lot) for lot in progress.running]}


def _order_fields(order_state: OrderState) -> Json:
    return {
        "order": {key: value.isoformat() if isinstance(value, date) else value for key, value in order_state.order},
        "arrival": order_state.arrival,
        "steps": [_step_fields(step, progress) for step, progress in order_state.steps.items()],
        "closed": order_state.closed,
        "cancelled": order_state.cancelled,
        "changed": order_state.changed,
    }


def _read_order(shop: Shop, fields: Json) -> OrderState:
    order, arrival = Order.model_validate(fields["order"]), fields["arrival"]
    steps = {Step(step["process"], step["visit"]): _progress(shop, step) for step in fields["steps"]}
    try:
        job: Job | str = make_job(shop, order, arrival)
    except InputError as error:
        job = str(error)
    if isinstance(job, Job):
        needed = {operation.step for operation in job.operations}
        steps = steps | {step: replace(steps[step], running=()) for step in steps.keys() - needed}
    return OrderState(order, arrival, job, steps, fields["closed"], fields["cancelled"], fields["changed"])


def _progress(shop: Shop, fields: Json) -> Progress:
    """Work that ran on a machine that the shop no longer has is planned anew."""
    running = tuple(Lot(**lot) for lot in fields["running"] if lot["machine"] in shop.machines)
    lots = fields["lots"] if running or fields["made"] else 0
    for machine in {lot["machine"] for lot in fields["running"]} - shop.machines.keys():
        log.warning("The shop no longer has %r, so the %r that ran there is planned anew", machine, fields["process"])
    pin = Pin(*fields["pin"]) if fields["pin"] else None
    return Progress(running, fields["made"], lots, fields["ended"], pin, fields["failed"], fields["pinned"])
