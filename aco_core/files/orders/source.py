"""What a table of orders holds besides its open orders: its steps, its closed orders, and where each came from."""

from dataclasses import dataclass, field
from typing import NamedTuple

from aco_core.files.formats.sheets import Row, Sheet
from aco_core.files.orders.words.status_words import Closed
from aco_core.model.orders import Step


class StepRow(NamedTuple):
    """A row of a table with one row to an operation."""

    row: int
    step: Step  # as the plan calls it
    label: str  # the text in the column of processes, if any
    machines: tuple[str, ...]  # none if it takes those of its process
    seconds: float  # whatever the quantity, with any setup time
    piece_seconds: float  # for each piece
    closed: Closed | None = None  # then it is no part of the route, and its cells may not have been read
    actual: float | None = None  # the seconds that it really took, in a table of past orders


@dataclass(frozen=True)
class Source:
    sheet: Sheet
    header: Row
    positions: dict[str, int]  # of each field's column
    rows: dict[str, list[int]]  # the numbers of each order's rows, by its place
    left_out: dict[int, str] = field(default_factory=dict)  # why, by row: done, cancelled or filtered
