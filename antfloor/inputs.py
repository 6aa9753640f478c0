"""From a command's arguments to the things that they name."""

import itertools
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path

from aco_core.errors import InputError
from aco_core.files.order_table import OrderTable, read_order_table
from aco_core.shop import Shop
from aco_core.values import read_date_or_time, to_datetime, to_seconds
from antfloor.options import NumbersAre, read_pairs
from antfloor.terminal import note


def read_moment(shop: Shop, flag: str, text: str | None) -> datetime | None:
    try:
        return None if text is None else to_datetime(to_seconds(read_date_or_time(text), shop.zone))
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def note_doubts(shop: Shop, say: Callable[[str], object] = note) -> None:
    if idle := shop.idle_families():
        more = f", and {len(idle) - 5} more" * (len(idle) > 5)
        say(f"The setup tables name families that no product has; check their spelling: {', '.join(idle[:5])}{more}")


def read_table(orders: Path, columns: list[str] | None, numbers: NumbersAre | None) -> OrderTable:
    table = read_order_table(orders, read_pairs("--column", columns), numbers.value if numbers else None)
    if table.ignored:
        note(f"{orders}: columns not used: {', '.join(table.ignored)}")
    return table


def refuse_to_overwrite(out: Path, *inputs: object, flag: str = "--out") -> None:
    if out.exists() and any(Path(str(path)).exists() and out.samefile(str(path)) for path in inputs):
        raise InputError(f"{flag}: {out} is one of the input files; choose another name")
    if not out.parent.is_dir():
        raise InputError(f"{flag}: the folder {out.parent} does not exist")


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
