from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from antfloor.arguments import options
from antfloor.arguments.broker_flags import uses_broker
from antfloor.arguments.flag_groups import reads_orders

if TYPE_CHECKING:
    from aco_core.files.formats.read_options import Reading
    from services.mqtt.broker import Broker


@uses_broker
@reads_orders
def send(
    reading: "Reading",
    broker: "Broker",
    shop: options.Shop,
    what: Annotated[str, Argument(metavar="WHAT", help="An orders file, a .jsonl file of events, or an event type.")],
    fields: Annotated[list[str] | None, Argument(metavar="[FIELD=VALUE]...", help="The event's data.")] = None,
    time: Annotated[str | None, Option(metavar="T", help="When it happened.  [default: the service's now]")] = None,
    cancel_missing: Annotated[bool, Option("--cancel-missing", help="Cancel open orders that the file lacks.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Only say what an orders file would change.")] = False,
    root: options.Root = options.USUAL_ROOT,
) -> None:
    """Send orders or events to the service. Exits 1 if any is rejected.

    Of an orders file, it adds the orders that are new, and changes those that differ.

    \b
    Examples:
      antfloor send shop.yaml orders.csv
      antfloor send lab order.arrived order=S1 product=commercial due=480
      antfloor send lab machine.down machine=crusher until=2027-03-08T11:00
    """
    from pathlib import Path

    from aco_core.examples import ShopFiles
    from aco_core.model.errors import InputError, unknown
    from antfloor.arguments import inputs
    from antfloor.commands import order_sending
    from services.client import sending
    from services.client.client import ShopClient
    from services.contract.topics import Topics
    from services.floor.handlers import HANDLERS
    from ui.text import counted

    model, path = ShopFiles.named(shop).shop(), Path(what)
    at = inputs.read_moment(model, "--time", time)
    if what in HANDLERS:
        events = [sending.single_event(what, options.read_pairs("FIELD=VALUE", fields), at)]
    elif fields or (not path.exists() and what.partition(".")[0] in {name.partition(".")[0] for name in HANDLERS}):
        raise InputError(unknown("event type", what, HANDLERS))
    elif path.suffix.lower() in (".jsonl", ".ndjson"):
        events = sending.events_in_file(path)
    else:
        table = inputs.read_table(model, path, reading)
        raise Exit(
            not order_sending.send_table(broker, Topics(model.name, root), model, table, at, cancel_missing, dry_run)
        )
    if cancel_missing or dry_run:
        raise InputError("--cancel-missing and --dry-run are for a file of orders, not for events")
    with ShopClient(broker, Topics(model.name, root)) as client:
        sending.deliver(client, events)
    print(f"Sent {counted(len(events), 'event')}: {len(events) - len(client.rejected):,} accepted.")
    for event, reason in client.rejected.items():
        print(f"Rejected{f' {event}' if len(events) > 1 else ''}: {reason}")
    raise Exit(bool(client.rejected))
