"""The floor's state at one moment, for people and as JSON."""

from pydantic_core import to_json

from aco_core.model.orders import Job
from aco_core.model.values import Json, to_datetime
from aco_core.model.wording import counted
from antfloor.output import terminal
from antfloor.output.kpis import print_actual_kpis
from services.floor.kpis import realised_kpis
from services.floor.state import OrderState, Progress, State

MOST_ROWS = 40


def print_floor_state(state: State, moment: int | None, as_json: bool) -> None:
    now = state.now if moment is None else moment
    orders, kpis = [_order(order) for order in state.orders.values()], realised_kpis(state, now)
    machines = {name: _machine(state, name) for name in state.shop.machines}
    if as_json:
        counts = {"time": kpis.time, "event_count": state.event_count, "last_event": state.last_event}
        print(to_json(counts | {"kpis": kpis, "orders": orders, "machines": machines}, indent=1).decode())
        return
    if now is None or not state.event_count:
        print("No event had come by then." if moment else "There are no events.")
        return
    print(f"At {terminal.format_time(state.shop, to_datetime(now))}, after {counted(state.event_count, 'event')}\n")
    print_actual_kpis(state.shop, kpis)
    if orders:
        print()
        rows = [_row(state, order) for order in orders[:MOST_ROWS]]
        terminal.print_table(["Open order", "Due", "Running", "Steps done"], rows, numbers=1)
    if len(orders) > MOST_ROWS:
        print(f"... and {len(orders) - MOST_ROWS:,} more; --json lists them all")
    for name, machine in machines.items():
        if machine["down_since"]:
            print(f"{name} is down since {terminal.format_time(state.shop, machine['down_since'])}")


def _row(state: State, order: Json) -> list[str]:
    steps = order["operations"]
    running = [f"{step['process']} on {lot['machine']}" for step in steps for lot in step["running"]]
    due = terminal.format_due(state.shop, order["due"])
    done = f"{sum(step['state'] == 'done' for step in steps)} of {len(steps)}"
    return [order["order"], due, order["unplanned"] or ", ".join(running) or "-", done]


def _order(order_state: OrderState) -> Json:
    job = order_state.job
    steps = [operation.step for operation in job.operations] if isinstance(job, Job) else list(order_state.steps)
    return dict(order_state.order) | {
        "arrived": to_datetime(order_state.arrival),
        "unplanned": job if isinstance(job, str) else None,
        "operations": [step._asdict() | _progress(order_state.progress(step)) for step in steps],
    }


def _progress(progress: Progress) -> Json:
    return {
        "state": "done" if progress.ended is not None else "running" if progress.running else "waiting",
        "made": progress.made,
        "scrapped": progress.scrapped,
        "end": progress.ended and to_datetime(progress.ended),
        "pinned_to": progress.pin and progress.pin.machine,
        "running": [
            {"lot": lot.number, "machine": lot.machine, "quantity": lot.quantity, "start": to_datetime(lot.start)}
            for lot in progress.running
        ],
    }


def _machine(state: State, name: str) -> Json:
    status = state.machine_status(name)
    return {"family": status.family, "down_since": status.down_since and to_datetime(status.down_since)}
