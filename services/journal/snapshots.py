"""The state and its orders as the journal stores them: by names alone, so that they outlive an edit of the shop file.

The keys here, and the field names of `Lot`, `Progress`, `MachineStatus` and `HistoryRecord`, are stored data.
Renaming one needs a migration. Named tuples are stored as lists, so their fields must keep their places.
"""

import json
import logging
from dataclasses import replace
from typing import Any

from aco_core.model.dated_exceptions import DatedException
from aco_core.model.errors import InputError
from aco_core.model.jobs import make_job
from aco_core.model.orders import Job, Operation, Order, Step
from aco_core.model.resources import Staffing, Use
from aco_core.model.shop import Shop
from aco_core.model.values import Json
from services.floor.hours import with_hours
from services.floor.observed_durations import DurationSums, ObservedRun, stand_ins
from services.floor.progress import restaffed_lot
from services.floor.staffing import Named, kept_staffing
from services.floor.state import (
    Aside,
    Count,
    Failure,
    FinishedLot,
    HeldEvent,
    HistoryRecord,
    Holding,
    HoursChange,
    Lot,
    MachineStatus,
    OrderState,
    Pin,
    Progress,
    RecentOrder,
    ResourceSums,
    State,
)
from services.journal.migrations import without_later_keys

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
            "recent_runs": state.recent_runs,
            "recent_orders": [[arrival, order.model_dump(mode="json")] for arrival, order in state.recent_orders],
            "early": state.held_events,
            "history": [_fields(record) for record in state.history],
            "hours": {
                name: [at, entry and entry.model_dump(mode="json")] for name, (at, entry) in state.hours_changes.items()
            },
            "resource_use": state.resource_use,
        }
    )


def decode_state(shop: Shop, text: str) -> State:
    """Keys that an older format did not have may be missing."""
    stored = json.loads(text)
    order_states = (_read_order(shop, fields) for fields in stored["orders"])
    statuses = ((name, fields) for name, fields in stored["stations"].items() if name in shop.machines)
    durations = {(process, machine): DurationSums(*sums) for process, machine, *sums in stored["timings"]}
    state = State(
        shop,
        **{name: stored[name] for name in ("now", "since", "event_count", "last_event", "totals") if name in stored},
        orders={order_state.order.order: order_state for order_state in order_states},
        machine_statuses={name: _machine_status(shop, name, fields) for name, fields in statuses},
        history=tuple(map(_history_record, stored["history"])),
        durations=durations,
        recent_runs=tuple(ObservedRun(*run) for run in stored.get("recent_runs", ())) or stand_ins(durations),
        recent_orders=tuple(RecentOrder(at, Order.model_validate(it)) for at, it in stored.get("recent_orders", ())),
        held_events=_held_events(stored),
        resource_use={name: ResourceSums(*sums) for name, sums in stored.get("resource_use", {}).items()},
    )
    changes = {
        name: HoursChange(at, fields and DatedException.model_validate(fields))
        for name, (at, fields) in stored.get("hours", {}).items()
    }
    return with_hours(state, changes) if changes else state


def _history_record(fields: Json) -> HistoryRecord:
    staffed: Json = fields | {"staffing": _staffing(fields.get("staffing", ()))}
    return HistoryRecord(**staffed)


def _held_events(stored: Json) -> tuple[HeldEvent, ...]:
    held = tuple(HeldEvent(*fields) for fields in stored.get("early", ()))
    if "hours" not in stored:  # written before format 4
        return tuple(event._replace(data=without_later_keys(event.type, event.data)) for event in held)
    return held


def encode_order(order_state: OrderState) -> str:
    return json.dumps(_order_fields(order_state))


def decode_order(shop: Shop, text: str) -> OrderState:
    return _read_order(shop, json.loads(text))


def _fields(item: Any) -> Json:
    """Many times as fast as `dataclasses.asdict`, which copies deeply."""
    return {name: getattr(item, name) for name in item.__slots__}


def _step_fields(step: Step, progress: Progress) -> Json:
    lots = {name: [_fields(lot) for lot in getattr(progress, name)] for name in ("running", "dropped")}
    return step._asdict() | _fields(progress) | lots


def _order_fields(order_state: OrderState) -> Json:
    return {
        "order": order_state.order.model_dump(mode="json"),
        "arrival": order_state.arrival,
        "steps": [_step_fields(step, progress) for step, progress in order_state.steps.items()],
        "closed": order_state.closed,
        "cancelled": order_state.cancelled,
        "changed": order_state.changed,
    }


def _read_order(shop: Shop, fields: Json) -> OrderState:
    order, arrival = Order.model_validate(fields["order"]), fields["arrival"]
    try:
        job: Job | str = make_job(shop, order, arrival)
    except InputError as error:
        job = str(error)
    needed = {operation.step: operation for operation in job.operations} if isinstance(job, Job) else {}
    stored = {Step(step["process"], step["visit"]): step for step in fields["steps"]}
    steps = {
        step: _progress(shop, needed.get(step), _in_format_5(progress, order, job)) for step, progress in stored.items()
    }
    if isinstance(job, Job):
        steps |= {step: replace(steps[step], running=()) for step in steps.keys() - needed}
    return OrderState(order, arrival, job, steps, fields["closed"], fields["cancelled"], fields["changed"])


def _in_format_5(fields: Json, order: Order, job: Job | str) -> Json:
    """The fields of a step, with those that were not stored before format 5."""
    if "finished" in fields:
        return fields
    made, end = fields["made"], fields["ended"]
    fields = fields | {"scrapped": 0, "waived": 0, "finished": [], "aside": [], "failure": None, "dropped": []}
    if end is not None:
        return fields | {"waived": max(0, order.quantity - made), "finished": [[1, None, None, end, 0, made, 0, True]]}
    if not made or (isinstance(job, Job) and job.split):
        return fields
    if fields["running"]:
        return fields | {"running": [lot | {"carried": made} for lot in fields["running"]]}
    return fields | {"aside": [[1, made, max(0, order.quantity - made)]]}


def _staffing(stored: list[list[Any]]) -> Staffing:
    return tuple(Use(*use) for use in stored)


def _named(stored: list[list[Any]]) -> tuple[Named, ...]:
    return tuple(Named(*entry) for entry in stored)


def _machine_status(shop: Shop, machine: str, fields: Json) -> MachineStatus:
    if not fields.get("holding"):
        return MachineStatus(**fields)
    since, during, staffing, named, mounted, is_mounted_named = fields["holding"]
    staffing, mounted = (kept_staffing(shop, machine, _staffing(stored)) for stored in (staffing, mounted))
    holding = Holding(since, during, staffing, _named(named), mounted, is_mounted_named)
    return replace(MachineStatus(**fields), holding=holding)


def _stored_lot(fields: Json) -> Lot:
    return replace(Lot(**fields), named=_named(fields.get("named", ())), staffing=_staffing(fields.get("staffing", ())))


def _progress(shop: Shop, operation: Operation | None, fields: Json) -> Progress:
    """Work that ran on a machine that the shop no longer has is planned anew."""
    kept = (_stored_lot(lot) for lot in fields["running"] if lot["machine"] in shop.machines)
    running = tuple(restaffed_lot(shop, operation, lot) for lot in kept)
    lots = fields["lots"] if running or fields["made"] or not fields["running"] else 0
    for machine in {lot["machine"] for lot in fields["running"]} - shop.machines.keys():
        log.warning("The shop no longer has %r, so the %r that ran there is planned anew", machine, fields["process"])
    pin = Pin(*fields["pin"]) if fields["pin"] else None
    return Progress(
        running,
        lots=lots,
        pin=pin,
        finished=tuple(FinishedLot(*lot) for lot in fields["finished"]),
        aside=tuple(Aside(*lot) for lot in fields["aside"]),
        counted=Count(*fields["counted"]) if fields.get("counted") else None,
        failure=fields["failure"] and Failure(*fields["failure"]),
        dropped=tuple(_stored_lot(lot) for lot in fields["dropped"] if lot["machine"] in shop.machines),
        **{name: fields[name] for name in ("made", "ended", "failed", "pinned", "scrapped", "waived")},
    )
