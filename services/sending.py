"""Turning files and words into events, and seeing them delivered."""

import uuid
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from aco_core.errors import InputError
from aco_core.files.loading import read_orders, start_seconds
from aco_core.files.order_table import OrderTable
from aco_core.files.text import read_text
from aco_core.shop import Shop
from aco_core.values import Json
from services.client import ShopClient
from services.events import Event, read_envelope, read_event

SOURCE = "antfloor/send"
WINDOW = 200  # events under way at once; a broker drops what passes its queue's length
PATIENCE = 30


def single_event(type: str, data: Json, at: datetime | None) -> Event:
    return read_event({"id": uuid.uuid4().hex, "source": SOURCE, "type": type, "time": at, "data": data})


def order_events(shop: Shop, table: OrderTable, at: datetime | None) -> list[Event]:
    """An event's id follows from its order's, so sending a file twice does no harm."""
    orders = [order for order, _ in read_orders(shop, table, start_seconds(shop, at))]
    envelope = {"source": f"{SOURCE}/orders", "type": "order.arrived", "time": at}
    return [
        read_event(envelope | {"id": order.order, "data": order.model_dump(mode="json", exclude_defaults=True)})
        for order in orders
    ]


def events_in_file(path: Path) -> list[Event]:
    """JSON Lines: one event on each line."""
    events, faults = [], []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        try:
            events += [read_event(read_envelope(line.encode(), SOURCE))] if line.strip() else []
        except InputError as error:
            faults += [f"{path}, line {number}: {fault.removeprefix('payload, line 1: ')}" for fault in error.faults]
    if faults:
        raise InputError(*faults)
    return events


def deliver(client: ShopClient, events: Sequence[Event]) -> None:
    """Returns once the service has accepted or rejected every one."""

    def wait_until_at_most(count: int, sent: int) -> None:
        while (open_count := len(client.unanswered)) > count:
            if not client.wait_for(lambda: len(client.unanswered) < open_count, PATIENCE):
                raise InputError(
                    f"The service has answered {sent - open_count:,} of {len(events):,} events, and none for "
                    f"{PATIENCE} s. {client.status.fault or 'See its log'}. A file can safely be sent again."
                )

    client.wait_for_service(5)
    for sent, event in enumerate(events):
        wait_until_at_most(WINDOW, sent)
        client.send(event, "send")
    wait_until_at_most(0, len(events))
