"""When a live plan takes each crew and tool, and the payloads of `resources/<name>`."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

from aco_core.model.intervals import Interval
from aco_core.model.orders import Job, Run, Step
from aco_core.model.problem import Problem
from aco_core.model.resources import Needs, Staffing, Use
from aco_core.model.shop import Shop
from aco_core.model.values import Json, to_datetime
from services.contract.encoding import NEXT_RUNS, to_json
from services.floor.staffing import times_needed


class PlanRun(NamedTuple):
    """One run of the plan: an operation, a lot or a batch."""

    rows: list[Json]
    job: Job  # of the first row
    family_before: str | None


class Booking(NamedTuple):
    """One need of one run, or a hold, which has no rows."""

    resource: str
    amount: int
    machine: str
    during: str
    times: list[Interval]
    rows: list[Json]


def plan_runs(problem: Problem, rows: Iterable[Json]) -> list[PlanRun]:
    """In the order of the rows, which is the running work and then the rest by its start."""
    jobs = {job.order: job for job in problem.jobs}
    families = {name: state.family for name, state in problem.machine_states.items()}
    runs: dict[tuple[str, str, datetime], PlanRun] = {}
    for row in rows:
        machine, job = row["machine"], jobs[row["order"]]
        if (key := (machine, row["process"], row["end"])) in runs:
            runs[key].rows.append(row)
            continue
        runs[key] = PlanRun([row], job, families[machine])
        if row["state"] == "planned":
            families[machine] = job.family or families[machine]
    return list(runs.values())


def run_bookings(shop: Shop, run: PlanRun) -> Iterator[Booking]:
    row, machine = run.rows[0], run.rows[0]["machine"]
    start, end = int(row["start"].timestamp()), int(row["end"].timestamp())
    begins = int(min(member["setup_start"] or member["start"] for member in run.rows).timestamp())
    staffing = _work_staffing(shop, run)
    for use in staffing:
        span = Run(machine, begins if shop.is_tool(use.resource) else start, end)
        yield Booking(*use[:2], machine, "work", times_needed(shop, shop.clock(machine, staffing), use, span), run.rows)
    if staffing := _staffing(shop, row, "setup", shop.setup_needs(machine)):
        clock, seconds = (
            shop.setup_clock(machine, staffing),
            shop.setup_seconds(machine, run.family_before, run.job.family),
        )
        span = Run(machine, begins, clock.end(begins, seconds))
        yield from (
            Booking(*use[:2], machine, "setup", times_needed(shop, clock, use, span), run.rows) for use in staffing
        )


def hold_bookings(holds: Iterable[Json]) -> list[Booking]:
    """The plan's `holds`, with the stretches of one piece of work together."""
    times: dict[tuple[str, int, str, str], list[Interval]] = {}
    for hold in holds:
        stretch = (int(hold["start"].timestamp()), int(hold["end"].timestamp()))
        times.setdefault((hold["resource"], hold["count"], hold["machine"], hold["during"]), []).append(stretch)
    return [Booking(*key, stretches, []) for key, stretches in times.items()]


def encode_resources(problem: Problem, plan: Json, largest: int) -> dict[str, bytes]:
    """What each crew and tool does now, and its next runs."""
    shop = problem.shop
    if not shop.resources:
        return {}
    bookings: dict[str, list[Booking]] = {name: [] for name in shop.resources}
    for booking in hold_bookings(plan["holds"]):
        bookings[booking.resource].append(booking)
    planned = Counter[str]()
    for run in plan_runs(problem, plan["operations"]):
        wanted = {
            entry["resource"] for entry in run.rows[0].get("resources", ()) if planned[entry["resource"]] < NEXT_RUNS
        }
        for booking in run_bookings(shop, run) if wanted else ():
            if booking.resource in wanted and _is_still_needed(booking, problem.start):
                bookings[booking.resource].append(booking)
        planned.update(wanted if run.rows[0]["state"] == "planned" else ())
    return {name: _encode(problem, name, listed, largest) for name, listed in bookings.items()}


def _is_still_needed(booking: Booking, now: int) -> bool:
    return bool(booking.times) and booking.times[-1][1] > now


def _encode(problem: Problem, name: str, bookings: list[Booking], largest: int) -> bytes:
    shop = problem.shop
    work = [_entry(booking) for booking in sorted(bookings, key=lambda booking: booking.times[0])]
    head = {"resource": name, "kind": shop.resources[name].kind, "present": shop.presence(name).at(problem.start)}
    while len(payload := to_json(head | {"work": work, "truncated": len(work) < len(bookings)})) > largest and work:
        work = work[: len(work) * 3 // 4]
    return payload


def _entry(booking: Booking) -> Json:
    return {
        "machine": booking.machine,
        "during": booking.during,
        "count": booking.amount,
        "start": to_datetime(booking.times[0][0]),
        "end": to_datetime(booking.times[-1][1]),
        "state": booking.rows[0]["state"] if booking.rows else "running",
        "operations": booking.rows,
    }


def _work_staffing(shop: Shop, run: PlanRun) -> Staffing:
    row = run.rows[0]
    step, is_running = Step(row["process"], row["visit"]), row["state"] == "running"
    for operation in run.job.operations:
        if operation.step == step and is_running and operation.run and operation.lot == row["lot"]:
            return operation.staffing
        if operation.step == step and not is_running:
            return _staffing(shop, row, "work", operation.needs.get(row["machine"], ()))
    return ()


def _staffing(shop: Shop, row: Json, during: str, needs: Needs) -> tuple[Use, ...]:
    names = [entry["resource"] for entry in row.get("resources", ()) if entry["during"] == during]
    return tuple(shop.use(need, name) for need, name in zip(needs, names, strict=False))
