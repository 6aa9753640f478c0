"""The Machines page: load and queues; or one machine's next runs, for a tablet beside it."""

import pandas as pd
import streamlit as st

from aco_core.model.orders import Step
from aco_core.model.schedule import ScheduledOperation
from ui.charts.load_table import load_table
from ui.charts.tables import show_table
from ui.data.batches import describe_batch
from ui.data.bookings import planned_traits
from ui.data.bottleneck import bottleneck
from ui.data.machine_load import machine_loads
from ui.data.machine_status import machine_statuses
from ui.data.runs import planned_runs
from ui.data.view import ShopView
from ui.pages.work_list import choose_by_address, order_names, show_work_list, what_is_made, work_row
from ui.session import Session
from ui.text import duration, markdown, short_time, staff

MOST_RUNS = 7
WAITING_CAUSES = {"queue": "queue longest there", "people": "wait longest for them", "tool": "wait longest for it"}


def show(session: Session) -> None:
    if not (view := session.view()):
        return
    machine = choose_by_address(session, "One machine's next runs", view.shop.machines, "machine", "All machines")
    session.live(lambda view: _show_runs(view, machine) if machine else _show_all(view))


def _show_runs(view: ShopView, machine: str) -> None:
    st.title(markdown(machine))
    for down in (down for down in view.plan.down if down.machine == machine):
        back = f", and expected back {short_time(view.shop, down.until, view.plan.start)}" if down.until else ""
        st.error(f"Down since {short_time(view.shop, down.since, view.plan.start)}{back}.")
    rows = [_run(view, run) for run in view.cached(planned_runs).get(machine, [])[:MOST_RUNS]]
    if (status := view.cached(machine_statuses).get(machine)) and status.activity == "Changeover" and status.until:
        rows.insert(0, work_row(view, "running", view.plan.start, status.until, f"Changeover to {status.family}", []))
    show_work_list(rows)


def _run(view: ShopView, run: list[ScheduledOperation]) -> str:
    first = run[0]
    batch = describe_batch(view.shop.machines[first.machine], run, view.cached(planned_traits))
    crew, setup_crew = staff(first.resources), staff(first.resources, "setup")
    details = [str(Step(first.process, first.visit)), what_is_made(view, run), *batch, crew and f"with {crew}"]
    if first.setup_start:
        begins = short_time(view.shop, first.setup_start, view.plan.start)
        details.append(f"changeover from {begins}" + f" with {setup_crew}" * bool(setup_crew))
    return work_row(view, first.state, first.start, first.end, order_names(view, run), details)


def _show_bottleneck(view: ShopView, name: str) -> None:
    resource = None if name in view.shop.machines else view.shop.resources.get(name)
    kind = resource.kind if resource else "queue"
    is_waited_for = any(order.cause and order.cause.kind == kind for order in view.plan.orders)
    st.markdown(f"The bottleneck is **{markdown(name)}**{f': late orders {WAITING_CAUSES[kind]}' * is_waited_for}.")


def _show_all(view: ShopView) -> None:
    if name := view.cached(bottleneck):
        _show_bottleneck(view, name)
    left, right = st.columns(2, gap="medium")
    left.markdown("##### Planned load")
    of_people = " For people and tools, of the hours of those present." * bool(view.shop.resources)
    left.caption(f"The share of each day's open hours; today's count from now.{of_people}")
    left.html(view.cached(load_table))
    right.markdown("##### Queues")
    show_table(right, view.cached(_queues), {"Batch fill": "share"}, key="queues")
    right.markdown("##### Actual against standard times")
    if view.kpis.durations:
        show_table(right, view.cached(_times), {"Off by": "change"}, key="times")
    else:
        right.caption("No run has been reported with both its start and its end yet.")
    if view.plan.assumed_speeds:
        right.markdown("##### What the plan assumes")
        right.caption("Work takes its standard time, changed by each row that applies to it.")
        show_table(right, view.cached(_speeds), {"Time": "change"}, key="speeds")


def _speeds(view: ShopView) -> pd.DataFrame:
    rows = [
        (f"The {speed.scope} {speed.name}" if speed.name else "All work", round(100 * speed.factor - 100), speed.runs)
        for speed in view.plan.assumed_speeds
    ]
    return pd.DataFrame(rows, columns=["For", "Time", "Runs"])


def _queues(view: ShopView) -> pd.DataFrame:
    statuses = view.cached(machine_statuses)
    rows = [
        (
            load.machine,
            statuses[load.machine].activity.replace("Down", "✖ Down"),
            load.queue,
            duration(load.queue_seconds),
            load.fill and round(100 * load.fill),
        )
        for load in sorted(view.cached(machine_loads), key=lambda load: -load.queue_seconds)
    ]
    table = pd.DataFrame(rows, columns=["Machine", "Now", "Orders waiting", "Work in them", "Batch fill"])
    return table.dropna(axis="columns", how="all")


def _times(view: ShopView) -> pd.DataFrame:
    unit = view.shop.unit
    rows = [
        (
            times.process,
            times.machine,
            times.runs,
            duration(times.planned * unit),
            duration(times.actual * unit),
            round(100 * times.ratio - 100),
        )
        for times in sorted(view.kpis.durations, key=lambda times: -abs(times.ratio - 1))
    ]
    return pd.DataFrame(rows, columns=["Process", "Machine", "Runs", "Standard", "Actual", "Off by"])
