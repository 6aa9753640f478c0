"""Loads the shops, orders files and times that a command's arguments name."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from aco_core.examples import ShopFiles
from aco_core.files.formats.text import File, read_text
from aco_core.files.orders.export import Export
from aco_core.files.orders.options import ReadOptions
from aco_core.files.orders.table import OrderTable, read_order_table
from aco_core.model.errors import InputError, nearest, shown
from aco_core.model.shop import Shop
from aco_core.model.spelling import by_loose_spelling, read_iso
from aco_core.model.values import to_datetime, to_seconds
from aco_core.model.wording import listed
from antfloor.output.terminal import note

if TYPE_CHECKING:
    from services.contract.events import Event


def read_time(shop: Shop, flag: str, text: str | None) -> datetime | None:
    try:
        return None if text is None else to_datetime(to_seconds(read_iso(text), shop.zone))
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def read_shop(files: ShopFiles, say: Callable[[str], object] = note) -> Shop:
    """Load the shop, and warn of likely typing mistakes in it."""
    shop = files.shop()
    for line in files.document.notes:
        say(line)
    if idle := shop.idle_families():
        say(f"The setup tables name families that no product has; check their spelling: {listed(idle, 5)}")
    named = {family for table in shop.setups.values() for family in table.matrix.rows}
    for family in [name for name in shop.families if name not in named][:100]:
        if guess := nearest(family, named, 0.7):
            say(f"No setup table names the family {shown(family)}; if it is a slip, did you mean {shown(guess)}?")
    for table in shop.setups.keys() - {machine.setups for machine in shop.machines.values()}:
        say(f"No machine uses the setup table {shown(table)}")
    for kind, names in (("processes", shop.processes), ("resources", shop.resources)):
        if twins := sorted(names.keys() - by_loose_spelling(names).values()):
            say(f"Some {kind} are spelt almost alike, but count as different ones: {', '.join(twins[:6])}")
    return shop


def read_orders_file(shop: Shop, orders: Export, read_options: ReadOptions) -> OrderTable:
    table = read_order_table(shop, orders, read_options)
    for line in table.notes:
        note(line)
    return table


def read_events_file(path: Path) -> "list[Event]":
    from services.client.sending import events_in_lines  # it loads the MQTT client, which most commands do without

    return events_in_lines(read_text(File.at(path)), str(path))
