"""The problem that is left part of the way through a plan, with running work, pins, a breakdown and a held tool."""

from dataclasses import replace
from random import Random

from aco_core.model.orders import Run, Step, work_seconds
from aco_core.model.problem import MachineState, Problem
from aco_core.model.resources import Hold


def part_way_through(problem, schedule, seed):
    """The floor has followed the schedule until a drawn moment, except that some running work will end late."""
    draw, shop = Random(seed), problem.shop
    now = _seconds(draw.choice(schedule.operations).start) + draw.choice([0, 60, 1200])
    started = [row for row in schedule.operations if _seconds(row.start) <= now]
    delays = {name: draw.choice([0, 0, 900]) for name in shop.machines}
    jobs = [_open_job(draw, shop, job, started, now, delays) for job in problem.jobs]
    runs = [operation.run for job in jobs for operation in job.operations if operation.run]
    families, states = {job.order: job.family for job in problem.jobs}, {}
    for name, machine in shop.machines.items():
        family = machine.initial_family
        for row in started:
            family = (row.machine == name and families[row.order]) or family
        repaired = now + draw.choice([0, 0, 0, 0, 7200])
        states[name] = MachineState(max([repaired, *(run.end for run in runs if run.machine == name)]), family)
    holds = tuple(Hold(name, 1, now - 60, now + 1800) for name in shop.resources if draw.random() < 0.2)
    return Problem(shop, now, tuple(job for job in jobs if job.operations), states, holds)


def _seconds(moment):
    return int(moment.timestamp())


def _open_job(draw, shop, job, started, now, delays):
    operations, finished = [], {}
    for operation in job.operations:
        lots = [row for row in started if (row.order, Step(row.process, row.visit)) == (job.order, operation.step)]
        left = [_running(shop, operation, row, delays[row.machine]) for row in lots if _seconds(row.end) > now]
        rest = job.quantity - sum(row.quantity for row in lots)
        if not lots:
            left.append(_pinned(draw, shop, job, operation, now) if draw.random() < 0.15 else operation)
        elif rest > 1e-6:
            work = work_seconds(shop, {name: operation.modes[name] for name in operation.work}, rest)
            left.append(replace(operation, work=work, lot=len(lots) + 1, quantity=rest))
        if not left:
            finished[operation.step] = max(_seconds(row.end) for row in lots)
        operations += left
    return replace(job, operations=tuple(operations), finished=finished)


def _running(shop, operation, row, delay):
    named = [entry.resource for entry in row.resources if entry.during == "work"]
    staffing = tuple(map(shop.use, operation.needs.get(row.machine, ()), named))
    run = Run(row.machine, _seconds(row.start), shop.clock(row.machine, staffing).end(_seconds(row.end), delay))
    return replace(operation, run=run, lot=row.lot, quantity=row.quantity, staffing=staffing)


def _pinned(draw, shop, job, operation, now):
    volume = job.quantity * job.size
    machines = [name for name in operation.work if volume <= (shop.machines[name].volume or volume)]
    if not machines:
        return operation
    machine, start = draw.choice(machines), draw.choice([None, now + 60 * draw.randint(-30, 900)])
    return replace(operation, work={machine: operation.work[machine]}, pinned_start=start)
