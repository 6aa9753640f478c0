"""States and tickets as the journal stores them: by names alone, so that they outlive an edit of the shop file."""

import json
import logging
from dataclasses import replace
from datetime import date
from typing import Any

from aco_core.model.errors import InputError
from aco_core.model.orders import Job, Order, Step, make_job
from aco_core.model.shop import Shop
from aco_core.model.values import Json
from services.floor.observed_durations import Timing
from services.floor.state import Happening, Lot, Pin, Progress, Report, State, Station, Ticket

log = logging.getLogger("antfloor")


def encode_state(state: State) -> str:
    """All but the closed orders, which the journal keeps one by one."""
    return json.dumps(
        {
            "now": state.now,
            "since": state.since,
            "event_count": state.event_count,
            "last_event": state.last_event,
            "orders": [_ticket_fields(ticket) for ticket in state.orders.values()],
            "stations": {name: _fields(station) for name, station in state.stations.items()},
            "totals": state.totals,
            "timings": [[*key, *timing] for key, timing in state.timings.items()],
            "early": state.early,
            "history": [_fields(happening) for happening in state.history],
        }
    )


def decode_state(shop: Shop, text: str) -> State:
    stored = json.loads(text)
    tickets = (_ticket(shop, fields) for fields in stored.pop("orders"))
    stations = {name: Station(**fields) for name, fields in stored.pop("stations").items() if name in shop.machines}
    history = tuple(Happening(**fields) for fields in stored.pop("history"))
    orders = {ticket.order.order: ticket for ticket in tickets}
    timings = {(process, machine): Timing(*sums) for process, machine, *sums in stored.pop("timings")}
    early = tuple(Report(*report) for report in stored.pop("early", ()))
    return State(shop, orders=orders, timings=timings, stations=stations, history=history, early=early, **stored)


def encode_ticket(ticket: Ticket) -> str:
    return json.dumps(_ticket_fields(ticket))


def decode_ticket(shop: Shop, text: str) -> Ticket:
    return _ticket(shop, json.loads(text))


def _fields(item: Any) -> Json:
    """Many times as fast as `dataclasses.asdict`, which copies deeply."""
    return {name: getattr(item, name) for name in item.__slots__}


def _step_fields(step: Step, progress: Progress) -> Json:
    return step._asdict() | _fields(progress) | {"running": [_fields(lot) for lot in progress.running]}


def _ticket_fields(ticket: Ticket) -> Json:
    return {
        "order": {key: value.isoformat() if isinstance(value, date) else value for key, value in ticket.order},
        "arrival": ticket.arrival,
        "steps": [_step_fields(step, progress) for step, progress in ticket.steps.items()],
        "closed": ticket.closed,
        "cancelled": ticket.cancelled,
        "changed": ticket.changed,
    }


def _ticket(shop: Shop, fields: Json) -> Ticket:
    order, arrival = Order.model_validate(fields["order"]), fields["arrival"]
    steps = {Step(own["process"], own["visit"]): _progress(shop, own) for own in fields["steps"]}
    try:
        job: Job | str = make_job(shop, order, arrival)
    except InputError as error:
        job = str(error)
    if isinstance(job, Job):
        needed = {operation.step for operation in job.operations}
        steps = {step: own if step in needed else replace(own, running=()) for step, own in steps.items()}
    return Ticket(order, arrival, job, steps, fields["closed"], fields["cancelled"], fields["changed"])


def _progress(shop: Shop, fields: Json) -> Progress:
    """Work that ran on a machine that the shop no longer has is planned anew."""
    running = tuple(Lot(**lot) for lot in fields["running"] if lot["machine"] in shop.machines)
    lots = fields["lots"] if running or fields["made"] else 0
    for machine in {lot["machine"] for lot in fields["running"]} - shop.machines.keys():
        log.warning("The shop no longer has %r, so the %r that ran there is planned anew", machine, fields["process"])
    pin = Pin(*fields["pin"]) if fields["pin"] else None
    return Progress(running, fields["made"], lots, fields["ended"], pin, fields["failed"], fields["pinned"])
