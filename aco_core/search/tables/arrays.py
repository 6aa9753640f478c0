"""Copying and joining tables quickly."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from aco_core.kernels.tables import Table


def copied(table: Table) -> Table:
    """Ten times as fast as `table.copy()`, which goes field by field."""
    return np.frombuffer(bytearray(table.view(np.uint8).data), table.dtype)


def looked_up(values: Iterable[Any], numbers: Table) -> list[Any]:
    """The values that have these numbers."""
    found: list[Any] = np.fromiter(values, object)[numbers].tolist()
    return found


def joined(pieces: Iterable[bytes], row: np.dtype[Any]) -> tuple[Table, Table, Table]:
    """One table of all pieces; for each of its rows, the piece; and for each piece, its first row."""
    pieces = list(pieces)
    sizes = np.fromiter(map(len, pieces), np.int64, len(pieces)) // row.itemsize
    table = np.frombuffer(bytearray().join(pieces), row)
    return table, np.repeat(np.arange(len(pieces)), sizes), np.cumsum(sizes) - sizes


def ranges(firsts: Table, sizes: Table) -> tuple[Table, Table]:
    """The numbers of these ranges, one range after another: for each number its range, and the numbers."""
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) + (firsts - (np.cumsum(sizes) - sizes))[owners]
