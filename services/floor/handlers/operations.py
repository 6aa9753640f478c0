"""Operations start, go on, end or fail, and are pinned. The floor is the truth, whatever the plan said."""

from collections.abc import Callable
from dataclasses import replace

from aco_core.model.errors import shown
from aco_core.model.orders import Operation, Step
from aco_core.model.values import Json
from services.contract.events import (
    AboutOperation,
    OperationCompleted,
    OperationPinned,
    OperationProgressed,
    OperationStarted,
    read_data,
)
from services.contract.rejections import RejectionError
from services.floor.handlers.lookups import find_job, find_machine, find_moment, find_ticket, find_visits
from services.floor.handlers.machines import changed_over, freed, loaded, occupied_by, timed, working
from services.floor.handlers.orders import closed_if_done, reopened
from services.floor.progress import not_started, seconds_after, seconds_for
from services.floor.state import Happening, Lot, Pin, Progress, State, Ticket


def started(state: State, data: Json, at: int) -> State:
    start = read_data(OperationStarted, data)
    ticket, machine = find_ticket(state, start.order), find_machine(state, start.machine)
    operation, progress = _choose(ticket, start, _is_open)
    if at < progress.failed or (progress.ended is not None and at <= progress.ended):
        return state  # its failure or its completion came first
    job = find_job(ticket)
    state = changed_over(freed(working(state, machine, at), machine), machine, job.family)
    rest = not_started(job, progress)
    # With nothing left to start, or under the number of a running lot, this is that work again, perhaps elsewhere.
    again = _named_lot(progress, start.lot) if start.lot or not rest else None
    if again and again.machine == machine:
        return state
    rest += again.quantity if again else 0
    quantity = (min(rest, start.quantity) if job.split and start.quantity else rest) or job.quantity
    number = again.number if again else (job.split and start.lot) or progress.lots + 1
    lot = Lot(number, machine, quantity, at, at, seconds_for(state.shop, operation, machine, quantity))
    if ticket.cancelled or progress.ended is not None:
        return occupied_by(state, lot)
    progress = replace(progress, running=(*_others(progress, again), lot), lots=max(number, progress.lots), pin=None)
    return loaded(state, lot).with_ticket(ticket.with_step(operation.step, progress))


def progressed(state: State, data: Json, at: int) -> State:
    report = read_data(OperationProgressed, data)
    ticket = find_ticket(state, report.order)
    operation, progress = _choose(ticket, report, _is_running, _is_open)
    if ticket.cancelled or progress.ended is not None or at < progress.failed:
        return state
    if lot := _named_lot(progress, report.lot):
        if at < lot.timed:
            return state  # overtaken by later news
        done = report.done if find_job(ticket).split else max(0.0, report.done - progress.made)
        retimed = replace(lot, timed=at, left=seconds_after(state.shop, operation, lot, done))
        progress = replace(progress, running=(*_others(progress, lot), retimed))
    else:
        # Only a completion ends an operation, so a sliver of it stays open.
        progress = replace(progress, made=min(report.done, ticket.order.quantity * (1 - 1e-5)))
    return state.with_ticket(ticket.with_step(operation.step, progress))


def completed(state: State, data: Json, at: int) -> State:
    news = read_data(OperationCompleted, data)
    ticket, machine = find_ticket(state, news.order), news.machine and find_machine(state, news.machine)
    operation, progress = _choose(ticket, news, _is_running, _is_open)
    job, lot = find_job(ticket), _named_lot(progress, news.lot, machine)
    machine = machine or (lot.machine if lot else None)
    if ticket.cancelled or progress.ended is not None:
        return freed(state, machine) if machine else state
    if at < progress.failed:
        return state  # it has failed since
    if not lot and news.lot and job.split and news.lot <= progress.lots:
        return state  # that lot has already ended
    if machine and not (lot and lot.machine == machine):
        state = changed_over(state, machine, job.family)
    elif lot:
        state = timed(state, news.process, lot, at)
    made = progress.made + (lot.quantity if lot else not_started(job, progress))
    progress = replace(progress, running=_others(progress, lot), made=made)
    if not progress.running and not not_started(job, progress):
        progress = replace(progress, ended=at, pin=None)
    late = job.due is not None and at > job.due
    state = state.noting(replace(_happening(ticket, operation.step, lot, at), machine=machine, late=late))
    return closed_if_done(state.counting({"operations_done": 1}), ticket.with_step(operation.step, progress))


def failed(state: State, data: Json, at: int) -> State:
    news = read_data(AboutOperation, data)
    ticket = find_ticket(state, news.order)
    operation, progress = _choose(ticket, news, _is_running)
    if not progress.running:
        visits = find_visits(ticket, news)
        operation = next((visit for visit in reversed(visits) if not _is_open(ticket.progress(visit.step))), visits[0])
        progress = ticket.progress(operation.step)
    lot = _named_lot(progress, news.lot)
    if ticket.cancelled:
        return freed(state, lot.machine) if lot else state
    if at < (lot.start if lot else progress.failed):
        return state  # it has been started again, or has failed again, since
    if lot and find_job(ticket).split:
        progress = replace(progress, running=_others(progress, lot))
    else:
        progress = Progress(pin=progress.pin, failed=at, pinned=progress.pinned)
    if lot:
        state = state.noting(replace(_happening(ticket, operation.step, lot, at), kind="failed"))
    state, ticket = reopened(state.counting({"operations_failed": 1}), ticket)
    return state.with_ticket(ticket.with_step(operation.step, progress))


def pinned(state: State, data: Json, at: int) -> State:
    wish = read_data(OperationPinned, data)
    ticket, machine = find_ticket(state, wish.order), find_machine(state, wish.machine)
    operation, progress = _choose(ticket, wish, lambda progress: bool(not_started(find_job(ticket), progress)))
    if ticket.cancelled or not not_started(find_job(ticket), progress):
        why = "is cancelled" if ticket.cancelled else "is running" if progress.running else "is done"
        raise RejectionError(
            "cannot_pin", f"data: {operation.step} of {shown(wish.order)} {why}, so it cannot be pinned"
        )
    if machine not in operation.modes:
        raise RejectionError(
            "cannot_pin", f"data.machine: {machine} cannot do {operation.step}; {', '.join(operation.modes)} can"
        )
    pin = Pin(machine, find_moment(state, "start", wish.start, at))
    return _with_pin(state, ticket, operation.step, pin, at)


def unpinned(state: State, data: Json, at: int) -> State:
    wish = read_data(AboutOperation, data)
    ticket = find_ticket(state, wish.order)
    operation, _ = _choose(ticket, wish, lambda progress: progress.pin is not None)
    return _with_pin(state, ticket, operation.step, None, at)


def _with_pin(state: State, ticket: Ticket, step: Step, pin: Pin | None, at: int) -> State:
    if at < ticket.progress(step).pinned:
        return state  # overtaken by later news
    return state.with_ticket(ticket.with_step(step, replace(ticket.progress(step), pin=pin, pinned=at)))


def _is_open(progress: Progress) -> bool:
    return progress.ended is None


def _is_running(progress: Progress) -> bool:
    return bool(progress.running)


def _choose(ticket: Ticket, data: AboutOperation, *tests: Callable[[Progress], bool]) -> tuple[Operation, Progress]:
    """The first visit that passes the first test that any passes; failing that, the last visit."""
    visits = [(operation, ticket.progress(operation.step)) for operation in find_visits(ticket, data)]
    return next((visit for test in tests for visit in visits if test(visit[1])), visits[-1])


def _named_lot(progress: Progress, number: int | None, machine: str | None = None) -> Lot | None:
    """Without a number, the first running lot, preferring one on that machine."""
    lots = [lot for lot in progress.running if number in (None, lot.number)]
    return min(lots, key=lambda lot: (lot.machine != machine, lot.number), default=None)


def _others(progress: Progress, lot: Lot | None) -> tuple[Lot, ...]:
    return tuple(other for other in progress.running if other is not lot)


def _happening(ticket: Ticket, step: Step, lot: Lot | None, at: int) -> Happening:
    machine, start, number = (lot.machine, min(lot.start, at), lot.number) if lot else (None, None, 1)
    return Happening("completed", machine, start, at, ticket.order.order, *step, number, find_job(ticket).family)
