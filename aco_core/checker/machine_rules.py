"""The rules for a machine: one batch at a time, which fits it, has its setup, and keeps to the open hours."""

from collections.abc import Iterator

from aco_core.checker.hours import Hours, seconds_in
from aco_core.checker.rows import Batch, Row
from aco_core.checker.wording import format_duration, format_moment
from aco_core.model.problem import Problem
from aco_core.model.resources import Staffing
from aco_core.model.shop import Shop

VOLUME_TOLERANCE = 1e-8  # relative: quantities and sizes are written in decimals


def machine_faults(problem: Problem, hours: Hours, machine: str, batches: list[Batch]) -> Iterator[str]:
    free, occupant = problem.machine_state(machine).free, "the machine is free"
    for batch in batches:
        first = batch.first
        faults = [*_batch_faults(problem.shop, batch.rows), *_hours_faults(hours, batch)]
        if any(row.begins > row.start for row in batch.rows):
            faults.append("its setup begins after its start")
        elif batch.begins < free and free > problem.start:
            faults.append(f"begins before {occupant}")
        elif batch.setup and seconds_in(batch.setup_spans(hours)) < batch.setup:
            faults.append(_no_room_for_setup(hours, batch))
        yield from (f"{first}: {fault}" for fault in faults)
        if first.end > free:
            free, occupant = first.end, f"{first.job.order} {first.operation.step} ends there, so the two overlap"


def _no_room_for_setup(hours: Hours, batch: Batch) -> str:
    first, length = batch.first, format_duration(hours.shop, batch.setup)
    fault = f"leaves no room for its setup of {length} from {batch.family_before} to {first.job.family}"
    if crews := _crews(hours.shop, batch.setup_staffing):
        worked, until = seconds_in(batch.setup_spans(hours)), format_moment(hours.shop, first.start)
        fault += f": with {crews} on shift, {format_duration(hours.shop, worked)} of it can be done by {until}"
    return fault


def _batch_faults(shop: Shop, rows: list[Row]) -> Iterator[str]:
    machine = shop.machines[rows[0].machine]
    if len(rows) > machine.capacity:
        yield f"{len(rows)} operations overlap, and the machine's capacity is {machine.capacity}"
    elif len({(row.operation.step.process, row.job.family) for row in rows}) > 1:
        yield "its batch mixes processes or families"
    elif len({row.job.order for row in rows}) < len(rows):
        yield "two lots of one operation share a batch"
    volume = sum(row.quantity * row.job.size for row in rows)
    if machine.volume and volume > machine.volume * (1 + VOLUME_TOLERANCE):
        takes = f"its {'batch' if len(rows) > 1 else 'run'} at {format_moment(shop, rows[0].start)} takes"
        yield f"{takes} a volume of {volume:,.10g}, and the machine holds {machine.volume:,.10g}"


def _hours_faults(hours: Hours, batch: Batch) -> Iterator[str]:
    shop, first = hours.shop, batch.first
    machine, start, end = first.machine, first.start, first.end
    if any(machine not in row.operation.work for row in batch.rows):
        yield "the machine cannot do this operation"
        return
    if first.is_endless:
        yield "ends more than 100 years after its start"
        return
    if not hours.open(machine, (), start, start + 1):
        yield "starts while the machine is closed"
    elif not hours.open(machine, first.staffing, start, start + 1):
        yield f"starts at {format_moment(shop, start)}, when {_off_shift(hours, first.staffing, start)}"
    needed = max(_work_seconds(shop, row) for row in batch.rows)
    given = seconds_in(hours.working(machine, first.staffing, start, end))
    # A lot's quantity is written in decimals, so its time may round either way.
    if abs(given - needed) > any(not row.is_whole for row in batch.rows):
        crews = _crews(shop, first.staffing) if shop.machines[machine].off_shift == "pause" else ""
        counted = f" with {crews} on shift" if crews else ""
        yield f"takes {format_duration(shop, needed)}, but is given {format_duration(shop, given)}{counted}"
    if shop.machines[machine].off_shift != "pause":
        yield from _interruption_faults(hours, first)


def _interruption_faults(hours: Hours, row: Row) -> Iterator[str]:
    """What work that cannot pause must not run into."""
    shop, machine, start, end = hours.shop, row.machine, row.start, row.end
    if maintenance := hours.maintenance(machine, start, end):
        since, until = (format_moment(shop, moment) for moment in maintenance[0])
        yield f"runs into the machine's maintenance from {since} to {until}"
    elif shop.machines[machine].off_shift == "avoid":
        if seconds_in(hours.open(machine, (), start, end)) < end - start:
            yield "runs into closed hours"
        elif seconds_in(staffed := hours.open(machine, row.staffing, start, end)) < end - start:
            stop = min({start, *(ends for _, ends in staffed)} - {begins for begins, _ in staffed})
            reason = _off_shift(hours, row.staffing, stop)
            yield f"cannot pause, but still runs at {format_moment(shop, stop)}, when {reason}"


def _off_shift(hours: Hours, staffing: Staffing, moment: int) -> str:
    counts = [(use, hours.present(use.resource, moment, moment + 1)[0][2]) for use in staffing]
    return " and ".join(
        f"it needs {use.amount} of {use.resource} and {present} {'is' if present == 1 else 'are'} there"
        for use, present in counts
        if present < use.amount
    )


def _crews(shop: Shop, staffing: Staffing) -> str:
    """The names of the people who are needed throughout."""
    names = (use.resource for use in staffing if use.first is None and not shop.is_tool(use.resource))
    return " and ".join(dict.fromkeys(names))


def _work_seconds(shop: Shop, row: Row) -> int:
    if row.is_whole:
        return row.operation.work[row.machine]
    return max(1, shop.seconds(row.operation.modes[row.machine].units(row.quantity)))
