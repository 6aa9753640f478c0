"""From a command's arguments to the things that they name."""

import itertools
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path

from aco_core.examples import ShopFiles
from aco_core.files.formats.read_options import Reading
from aco_core.files.orders.table import OrderTable, read_order_table
from aco_core.model.errors import InputError, nearest, shown
from aco_core.model.shop import Shop
from aco_core.model.spelling import read_iso
from aco_core.model.values import to_datetime, to_seconds
from antfloor.output.terminal import note


def read_moment(shop: Shop, flag: str, text: str | None) -> datetime | None:
    try:
        return None if text is None else to_datetime(to_seconds(read_iso(text), shop.zone))
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def read_shop(files: ShopFiles, say: Callable[[str], object] = note) -> Shop:
    """And say what in it may be a slip."""
    shop = files.shop()
    for line in files.document.notes:
        say(line)
    if idle := shop.idle_families():
        more = f", and {len(idle) - 5} more" * (len(idle) > 5)
        say(f"The setup tables name families that no product has; check their spelling: {', '.join(idle[:5])}{more}")
    named = {family for table in shop.setups.values() for family in table.matrix.rows}
    for family in [own for own in shop.families if own not in named][:100]:
        if guess := nearest(family, named, 0.7):
            say(f"No setup table names the family {shown(family)}; if it is a slip, did you mean {shown(guess)}?")
    for table in shop.setups.keys() - {machine.setups for machine in shop.machines.values()}:
        say(f"No machine uses the setup table {shown(table)}")
    return shop


def read_table(shop: Shop, orders: Path, reading: Reading) -> OrderTable:
    table = read_order_table(shop, orders, reading)
    for line in table.notes:
        note(line)
    return table


def refuse_to_overwrite(out: Path, *inputs: object, flag: str = "--out") -> None:
    if out.exists() and any(Path(str(path)).exists() and out.samefile(str(path)) for path in inputs):
        raise InputError(f"{flag}: {out} is one of the input files; choose another name")
    if not out.parent.is_dir():
        raise InputError(f"{flag}: the folder {out.parent} does not exist")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made: {error.strerror}") from None


def write_file(out: Path, content: str | bytes) -> None:
    try:
        out.write_bytes(content.encode() if isinstance(content, str) else content)
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}") from None


def write_lines(out: Path, lines: Iterator[bytes]) -> int:
    """The file is made only once there is a line for it. Returns how many there were."""
    first, count = next(lines, b""), 0
    try:
        with out.open("wb") as file:
            for line in itertools.chain([first] if first else [], lines):
                file.write(line)
                count += 1
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}") from None
    except InputError as error:
        raise InputError(*error.faults, f"The first {count:,} lines are saved in {out}.") from None
    return count
