"""Counts, lists and due dates, as every message words them."""

from collections.abc import Collection
from datetime import datetime, time, timedelta
from itertools import islice

from aco_core.model.errors import shown


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Collection[object], most: int) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(str, islice(names, most))) + more


def quoted(names: Collection[str], most: int = 5) -> str:
    """As `listed`, with each name in quotes."""
    return listed([shown(name) for name in names], most)


def due_text(local: datetime, day: str = "%a %Y-%m-%d") -> str:
    """A due date, with its day in this format. One at midnight is the end of the day before, as its owner means it."""
    if local.time() == time():
        return f"{local - timedelta(days=1):{day}} 24:00"
    return f"{local:{day}} {local:%H:%M}"
