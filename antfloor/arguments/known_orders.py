"""The ids of the orders that a running service has, for which a file's orders may wait."""

from collections.abc import Collection
from queue import Empty, SimpleQueue

from services.contract.order_book import OrderBook
from services.contract.payloads import History
from services.contract.topics import Topics
from services.mqtt.broker import Broker
from services.mqtt.connection import Connection, Message


def known_orders(broker: Broker, topics: Topics, book: OrderBook, wanted: Collection[str]) -> set[str] | None:
    """The open orders and those that they wait for; and recently closed ones, if any of `wanted` is still missing.

    None if the service cannot list all its orders.
    """
    if book.truncated:
        return None
    ids = {name for order in book.orders for name in (order.order, *order.as_order().waits_for)}
    return ids if ids.issuperset(wanted) else ids | _orders_in_history(broker, topics)


def _orders_in_history(broker: Broker, topics: Topics) -> set[str]:
    messages = SimpleQueue[Message]()
    with Connection(broker, [topics["history"]], messages.put, qos=0) as connection:
        connection.wait_until_ready()
        try:
            payload = messages.get(timeout=2).payload
        except Empty:  # the broker may not let this user read it
            return set()
    return {entry.order for entry in History.model_validate_json(payload).entries if entry.order}
