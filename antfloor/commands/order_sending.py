"""Bringing the service's orders into line with a file, and saying what that came to."""

from datetime import datetime

from aco_core.files.loading import read_orders, start_seconds
from aco_core.files.orders.table import OrderTable
from aco_core.model.errors import InputError
from aco_core.model.shop import Shop
from services.client.client import ShopClient
from services.client.order_sync import Comparison, compare
from services.client.sending import send_updates
from services.contract.topics import Topics
from services.floor.order_book import Book
from services.mqtt.broker import Broker
from ui.text import counted, listed

MOST_NAMES = 10


def send_table(
    broker: Broker, topics: Topics, shop: Shop, table: OrderTable, at: datetime | None, cancel: bool, dry_run: bool
) -> bool:
    """Returns whether nothing was rejected."""
    read_orders(shop, table, now := start_seconds(shop, at))  # a bad file is refused before any broker is asked
    with ShopClient(broker, topics) as client:
        client.wait_for_service(5)
        book = client.wait_for(lambda: client.book, 2) or Book(truncated=True)
        if cancel and book.truncated:
            raise InputError("--cancel-missing: the service cannot list all its orders; raise its --max-plan-bytes")
        found = compare(shop, table, book, now)
        if cancel and found.doubt:
            raise InputError(f"--cancel-missing: {found.doubt}")
        if dry_run:
            _print_intent(found, cancel)
            return True
        outcomes, reasons = send_updates(client, found, cancel, at)
    words = {
        "order.arrived": "new",
        "order.changed": "changed",
        "order.cancelled": "cancelled",
        "closed": "closed already",
    }
    parts = [
        f"{len(outcomes[kind]):,} {word}"
        for kind, word in words.items()
        if outcomes[kind] or word in ("new", "changed")
    ]
    print(f"Read {counted(len(table.rows), 'order')}: {', '.join(parts)}, {found.same:,} as before.")
    if closed := outcomes["closed"]:
        print(f"Done or cancelled before, so not planned: {listed(closed, MOST_NAMES)}. Each needs a new id.")
    if not cancel:
        _print_missing(found)
    for order, reason in reasons.items():
        print(f"Rejected {order}: {reason}")
    return not reasons


def _print_intent(found: Comparison, cancel: bool) -> None:
    for type, data in found.updates(cancel):
        print(type, *(f"{key}={'' if value is None else value}" for key, value in data.items()))
    print(f"Nothing was sent. {found.same:,} would stay as they are.")
    if not cancel:
        _print_missing(found)


def _print_missing(found: Comparison) -> None:
    if found.missing:
        names = listed(found.missing, MOST_NAMES)
        print(f"Open, but not in the file: {names}. --cancel-missing cancels {counted(len(found.missing), 'order')}.")
