"""Times late events in a journal that holds a week of the lab's reports. All times are processor time."""

import argparse
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

from aco_core.model.jobs import make_job
from aco_core.model.orders import Order
from aco_core.model.shop import Shop
from aco_core.model.values import DAY, Json
from benchmarks.command import run_as_command
from benchmarks.service import START, lab_orders
from services.contract.events import Event, encode, new_event
from services.journal.journal import Journal
from services.mqtt.connection import Message
from services.runtime.ingest import ingest

EVENTS, OPEN_ORDERS = 50_000, 100
STEP = 7 * DAY / EVENTS


def _reports(shop: Shop, orders: list[Json]) -> Iterator[tuple[str, Json]]:
    for number, fields in enumerate(orders):
        yield "order.arrived", fields
        if number >= OPEN_ORDERS:
            order = Order.model_validate(orders[number - OPEN_ORDERS]).dated(shop, START)
            for operation in make_job(shop, order, START).operations:
                work = {"order": order.order, "process": operation.step.process, "machine": next(iter(operation.modes))}
                yield from (("operation.started", work), ("operation.completed", work))


def _seconds(journal: Journal, events: Sequence[Event]) -> float:
    messages, began = [Message("events", encode(event)) for event in events], time.process_time()
    for first in range(0, len(messages), 1000):
        if rejected := ingest(journal, messages[first : first + 1000], "events").rejected:
            raise RuntimeError(rejected[0]["reason"])
    return time.process_time() - began


def _idle_steps(journal: Journal) -> Iterator[float]:
    """What the service does between events after a restart."""
    has_more = True
    while has_more:
        began = time.process_time()
        has_more = journal.read_back()
        yield time.process_time() - began


def main(arguments: Sequence[str] | None = None) -> None:
    argparse.ArgumentParser("python -m benchmarks.late_events", description=__doc__).parse_args(arguments)
    fields, orders = lab_orders(EVENTS // 5, 0)
    shop = Shop.model_validate(fields)
    reports = zip(range(EVENTS), _reports(shop, orders), strict=False)
    events = [new_event("lab", f"e{n}", kind, START + int(n * STEP), data) for n, (kind, data) in reports]
    ages = {"A minute": 60, "An hour": 3600, "A day": DAY, "Six days": 6 * DAY, "After a restart, six days": 6.1 * DAY}
    late = {
        name: next(event for event in events[-int(age / STEP) :: -1] if event.type == "operation.started")
        for name, age in ages.items()
    }
    ids, (last_name, last) = {event.id for event in late.values()}, late.popitem()
    with tempfile.TemporaryDirectory() as folder:
        with closing(Journal(Path(folder), shop)) as journal:
            seconds = _seconds(journal, [event for event in events if event.id not in ids])
            print(f"In order: {1000 * seconds / len(events):.3f} ms an event", flush=True)
            for name, event in late.items():
                print(f"{name} late: {_seconds(journal, [event]):.3f} s", flush=True)
        began = time.process_time()
        with closing(Journal(Path(folder), shop)) as journal:
            print(f"A restart: {time.process_time() - began:.3f} s", flush=True)
            steps = list(_idle_steps(journal))
            slow = sorted(steps)[int(0.99 * len(steps))]
            print(
                f"Reading back: {sum(steps):.1f} s, in steps of {1000 * slow:.0f} ms at p99, {max(steps):.2f} s at most"
            )
            print(f"{last_name} late: {_seconds(journal, [last]):.3f} s")


if __name__ == "__main__":
    run_as_command(main)
