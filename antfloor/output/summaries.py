"""A schedule's summary as text, and what `antfloor check` finds in it."""

import math
from collections.abc import Mapping, Sequence

from aco_core.analysis.wording import format_duration
from aco_core.checker import Verdict
from aco_core.files.schedule.resource_use import find_bookings, measure_use
from aco_core.model.orders import Step
from aco_core.model.problem import Problem
from aco_core.model.schedule import Schedule, ScheduledOrder
from aco_core.model.shop import Shop
from aco_core.model.terms import TERMS_WITHOUT_UNIT
from aco_core.model.values import to_datetime
from aco_core.model.wording import counted
from antfloor.output.terminal import format_due, format_number, format_time, print_table

MOST_LATE_SHOWN, MOST_TOOLS_SHOWN, MOST_FAULTS_SHOWN = 10, 10, 50


def print_schedule(problem: Problem, schedule: Schedule) -> None:
    shop = problem.shop
    orders, operations = counted(len(schedule.orders), "order"), counted(len(schedule.operations), "operation")
    print(f"{shop.name}: {orders}, {operations}")
    if not schedule.operations:
        return
    first, last = min(row.start for row in schedule.operations), max(row.end for row in schedule.operations)
    print(f"Work runs from {format_time(shop, first)} to {format_time(shop, last)} ({shop.timezone}).\n")
    print_terms(shop, schedule.objective, schedule.kpis)
    if schedule.proven is not None:
        print(
            "\nIt is proved that no plan is better."
            if schedule.proven
            else "\nIt is not proved that this plan is the best."
        )
    print(
        f"\nThe bottleneck is {schedule.bottleneck}."
        if schedule.bottleneck
        else "\nNothing is busy enough to be a bottleneck."
    )
    print_resource_use(problem, schedule)
    _print_broken_waits(shop, schedule)
    _print_late_orders(shop, schedule.orders)


def print_resource_use(problem: Problem, schedule: Schedule) -> None:
    """Every crew, and the busiest tools."""
    shop = problem.shop
    uses = measure_use(shop, schedule, find_bookings(shop, schedule, problem.jobs))
    uses.sort(key=lambda use: -(use.share or 0))
    crews, tools = ([use for use in uses if shop.is_tool(use.resource) == wanted] for wanted in (False, True))
    rows = [
        (
            use.resource,
            format_number(use.busy_seconds / shop.unit),
            format_number(use.present_seconds / shop.unit),
            "-" if use.share is None else f"{use.share:.0%}",
            f"{use.most_in_use:,} of {use.most_present:,}",
        )
        for use in (*crews, *tools[:MOST_TOOLS_SHOWN])
    ]
    if rows:
        print()
        unit = f"{shop.time_unit}s"
        print_table(["people and tools", f"{unit} in use", f"{unit} present", "use", "most at once"], rows, numbers=4)
    if len(tools) > MOST_TOOLS_SHOWN:
        print(f"... and {counted(len(tools) - MOST_TOOLS_SHOWN, 'tool')} with less use")


def _print_broken_waits(shop: Shop, schedule: Schedule) -> None:
    if not (waits := sorted(schedule.broken_waits, key=lambda wait: -wait.over)):
        return
    worst = f"; the worst {MOST_LATE_SHOWN}" if len(waits) > MOST_LATE_SHOWN else ""
    print(f"\nBroken: {counted(len(waits), 'longest wait')}{worst}")
    rows = [
        (wait.order, str(Step(wait.process, wait.visit)), format_duration(wait.over * shop.unit))
        for wait in waits[:MOST_LATE_SHOWN]
    ]
    print_table(["order", "before", "too long by"], rows)


def print_terms(shop: Shop, objective: Sequence[float], kpis: Mapping[str, float]) -> None:
    for number, (level, value) in enumerate(zip(shop.objective, objective, strict=True), 1):
        terms = " + ".join(term if weight == 1 else f"{weight:g} x {term}" for term, weight in level.items())
        print(f"Objective{f' {number}' if len(objective) > 1 else ''}: {terms} = {format_number(value)}")
    print()
    units = dict.fromkeys(TERMS_WITHOUT_UNIT, "") | dict.fromkeys(("late_orders", "late_quantity"), "by weight")
    rows = [(name, units.get(name, f"{shop.time_unit}s"), format_number(kpis[name])) for name in kpis]
    print_table(["", "", ""], rows, numbers=1)


def print_verdict(shop: Shop, file: str, verdict: Verdict, stated: Sequence[float]) -> None:
    if verdict.faults:
        shown = f"; the first {MOST_FAULTS_SHOWN}" if len(verdict.faults) > MOST_FAULTS_SHOWN else ""
        print(
            f"{file} has {counted(len(verdict.faults), 'fault')}{shown}:", *verdict.faults[:MOST_FAULTS_SHOWN], sep="\n"
        )
        if verdict.objective:
            print("\nIf it could be run as it stands:")
    else:
        print(f"{file} is valid.")
    for number, (was, now) in enumerate(zip(stated, verdict.objective, strict=False), 1):
        if not math.isclose(was, now, rel_tol=1e-6, abs_tol=0.01):
            name, change = f"Objective{f' {number}' * (len(stated) > 1)}", "worse" if now > was else "better"
            difference = format_number(abs(now - was))
            print(f"{name} is {difference} {change} than the {format_number(was)} that the file states.")
    if verdict.objective:
        print_terms(shop, verdict.objective, verdict.kpis)


def print_lateness(problem: Problem, schedule: Schedule) -> None:
    """List late orders by their operations' ends: in an edited file, the stated order ends are out of date."""
    ends = {row.order: row.end for row in sorted(schedule.operations, key=lambda row: row.end)}
    orders = []
    for job in problem.jobs:
        due, end = None if job.due is None else to_datetime(job.due), ends[job.order]
        orders.append(
            ScheduledOrder(order=job.order, product=job.product, due=due, end=end, late=bool(due and end > due))
        )
    _print_late_orders(problem.shop, orders)


def _print_late_orders(shop: Shop, orders: Sequence[ScheduledOrder]) -> None:
    late = [(order.end - order.due, order.due, order) for order in orders if order.late and order.due]
    if not late:
        print("\nNo order is late.")
        return
    late.sort(key=lambda item: -item[0])
    worst = f"; the worst {MOST_LATE_SHOWN}" if len(late) > MOST_LATE_SHOWN else ""
    print(f"\nLate: {len(late):,} of {counted(len(orders), 'order')}{worst}")
    rows = [
        (
            order.order,
            format_due(shop, due),
            format_time(shop, order.end),
            format_duration(over.total_seconds()),
            order.cause.text if order.cause else "",
        )
        for over, due, order in late[:MOST_LATE_SHOWN]
    ]
    width = 5 if any(order.cause for order in orders) else 4
    print_table(["order", "due", "done", "late by", "because"][:width], [row[:width] for row in rows])
