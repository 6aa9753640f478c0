"""Making events, and sending them until the service has answered each."""

import uuid
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from aco_core.model.errors import InputError
from aco_core.model.values import Json
from services.client.client import ShopClient
from services.client.order_sync import Comparison
from services.contract.actions import SEND
from services.contract.events import Event, read_envelope, read_event

SOURCE = SEND
WINDOW = 200  # events under way at once; a broker drops what passes its queue's length
PATIENCE = 30


def single_event(type: str, data: Json, at: datetime | None = None, source: str = SOURCE) -> Event:
    return read_event({"id": uuid.uuid4().hex, "source": source, "type": type, "time": at, "data": data})


def events_in_lines(text: str, file_name: str) -> list[Event]:
    """JSON Lines: one event on each line."""
    events, faults = [], []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            events += [read_event(read_envelope(line.encode(), SOURCE))] if line.strip() else []
        except InputError as error:
            causes = (fault.removeprefix("payload, line 1: ") for fault in error.faults)
            faults += [f"{file_name}, line {number}: {cause}" for cause in causes]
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


def send_updates(
    client: ShopClient, found: Comparison, cancel_missing: bool, at: datetime | None, close: bool = False
) -> tuple[dict[str, list[str]], dict[str, str]]:
    """Returns the orders by the type of event that was accepted, or under `closed`; and the reasons for the rest."""
    action, updates = uuid.uuid4().hex, enumerate(found.updates(cancel_missing, close), 1)
    events = [single_event(*update, at).model_copy(update={"id": f"{action}#{n}"}) for n, update in updates]
    deliver(client, events)
    new, codes = {order.order: order for order in found.new}, client.rejection_codes
    known = {event.id: event.data["order"] for event in events if codes.get(event.id) == "order_open"}
    deliver(
        client, again := [single_event("order.changed", found.overwriting(new[name]), at) for name in known.values()]
    )
    outcomes, reasons = defaultdict[str, list[str]](list), {}
    for event in (sent for sent in (*events, *again) if sent.id not in known):
        if event.type == "order.arrived" and codes.get(event.id) == "order_closed":
            outcomes["closed"].append(event.data["order"])
        elif reason := client.rejected.get(event.id):
            reasons[event.data["order"]] = reason
        else:
            outcomes[event.type].append(event.data["order"])
    return outcomes, reasons
