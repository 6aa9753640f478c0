from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from antfloor.arguments import options
from antfloor.arguments.broker_flags import uses_broker
from antfloor.arguments.flag_groups import AnswerFlags, reads_orders, takes_answers

if TYPE_CHECKING:
    from datetime import datetime

    from aco_core.files.orders.options import ReadOptions
    from aco_core.files.orders.table import OrderTable
    from aco_core.model.shop import Shop
    from services.contract.topics import Topics
    from services.mqtt.broker import Broker


@uses_broker
@takes_answers
@reads_orders
def send(
    read_options: "ReadOptions",
    answer_flags: AnswerFlags,
    broker: "Broker",
    shop: options.Shop,
    what: Annotated[str, Argument(metavar="WHAT", help="An orders file, a .jsonl file of events, or an event type.")],
    fields: Annotated[list[str] | None, Argument(metavar="[FIELD=VALUE]...", help="The event's data.")] = None,
    time: Annotated[str | None, Option(metavar="T", help="When it happened.  [default: the service's now]")] = None,
    cancel_missing: Annotated[bool, Option("--cancel-missing", help="Cancel open orders that the file lacks.")] = False,
    close: Annotated[bool, Option("--close", help="Close open orders that the file has as done or cancelled.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Only say what an orders file would change.")] = False,
    root: options.Root = options.DEFAULT_ROOT,
) -> None:
    """Send orders or events to the service. Exits 1 if any is rejected.

    Of an orders file, it adds the orders that are new, and changes those that differ. It lists the orders that the
    file has closed or lacks, and closes them only with --close or --cancel-missing.

    \b
    Examples:
      antfloor send shop.yaml orders.csv
      antfloor send lab order.arrived order=S1 product=commercial due=480
      antfloor send shop.yaml operation.completed order=A process=cut machine=saw good=80
      antfloor send lab machine.down machine=crusher until=2027-03-08T11:00
      antfloor send lab-staffed hours.changed name=ill resource=analysts from=0 to=480 count=2
    """
    from pathlib import Path

    from aco_core.examples import ShopFiles
    from aco_core.model.errors import InputError, unknown
    from aco_core.model.wording import counted
    from antfloor.arguments import answers, inputs
    from antfloor.arguments.event_fields import read_event_fields
    from services.client import sending
    from services.client.client import ShopClient
    from services.contract.event_types import EVENT_TYPES
    from services.contract.topics import Topics

    model, path = (files := ShopFiles.named(shop)).shop(), Path(what)
    at = inputs.read_time(model, "--time", time)
    if what in EVENT_TYPES:
        events = [sending.single_event(what, read_event_fields(model, fields), at)]
    elif fields or (not path.exists() and what.partition(".")[0] in {name.partition(".")[0] for name in EVENT_TYPES}):
        raise InputError(unknown("event type", what, EVENT_TYPES))
    elif path.suffix.lower() in (".jsonl", ".ndjson"):
        events = inputs.read_events_file(path)
    else:
        with answers.answered(files.path, path, read_options, answer_flags, model) as (export, answered):
            table = inputs.read_orders_file(model, export, answered)
            is_taken = _send_orders(broker, Topics(model.name, root), model, table, at, cancel_missing, close, dry_run)
        raise Exit(not is_taken)
    answers.refuse_without_orders(answer_flags)
    if close:
        raise InputError("--close is for a file of orders, not for events")
    if cancel_missing or dry_run:
        raise InputError("--cancel-missing and --dry-run are for a file of orders, not for events")
    answers.note_unused(read_options, answer_flags)
    with ShopClient(broker, Topics(model.name, root)) as client:
        sending.deliver(client, events)
    print(f"Sent {counted(len(events), 'event')}: {len(events) - len(client.rejected):,} accepted.")
    for event, reason in client.rejected.items():
        print(f"Rejected{f' {event}' if len(events) > 1 else ''}: {reason}")
    raise Exit(bool(client.rejected))


def _send_orders(
    broker: "Broker",
    topics: "Topics",
    shop: "Shop",
    table: "OrderTable",
    at: "datetime | None",
    cancel: bool,
    close: bool,
    dry_run: bool,
) -> bool:
    """Make the service's open orders match the table. Returns whether nothing was rejected."""
    from aco_core.files.loading import read_orders, start_seconds
    from aco_core.model.errors import InputError
    from antfloor.arguments.known_orders import known_orders
    from antfloor.output import order_sync
    from services.client.client import ShopClient
    from services.client.order_sync import compare_orders
    from services.client.sending import send_updates
    from services.contract.order_book import OrderBook

    # A bad file is refused before any broker is asked, but only the service knows the orders outside the file.
    orders = [order for order, _ in read_orders(shop, table, start_seconds(shop, at), other_ids=None)]
    with ShopClient(broker, topics) as client:
        client.wait_for_service(5)
        book = client.wait_for(lambda: client.book, 2) or OrderBook(truncated=True)
        if book.truncated and (cancel or close):
            flag = "--cancel-missing" if cancel else "--close"
            raise InputError(f"{flag}: the service cannot list all its orders; raise its --max-plan-bytes")
        if awaited := {name for order in orders for name in order.waits_for}:
            known = known_orders(broker, topics, book, awaited - {order.order for order in orders})
            orders = [order for order, _ in read_orders(shop, table, start_seconds(shop, at), known)]
        found = compare_orders(shop, orders, table.headers, book, table)
        if cancel and found.doubt:
            raise InputError(f"--cancel-missing: {found.doubt}")
        if dry_run:
            order_sync.print_dry_run(found, cancel, close)
            return True
        outcomes, reasons = send_updates(client, found, cancel, at, close)
    order_sync.print_outcomes(found, len(table.rows), outcomes)
    order_sync.print_left_open(found, cancel, close)
    for order, reason in reasons.items():
        print(f"Rejected {order}: {reason}")
    return not reasons
