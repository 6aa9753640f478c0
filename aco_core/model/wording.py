"""Counts and lists, as every message words them."""

from collections.abc import Collection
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
