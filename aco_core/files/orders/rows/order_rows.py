"""Which rows of a table belong to each order, and which of them are left out as closed or filtered."""

import re
from collections import Counter
from dataclasses import dataclass, field

from aco_core.files.formats.columns import NO_RESULT_CAUSE
from aco_core.files.formats.flag_advice import FlagFault, Question, located
from aco_core.files.formats.sheets import Row, as_text
from aco_core.files.formats.workbooks import NO_RESULT
from aco_core.files.orders.columns.headers import ask_which_column
from aco_core.files.orders.options import ReadOptions
from aco_core.files.orders.rows.filters import Filter
from aco_core.files.orders.rows.layout import Layout
from aco_core.files.orders.words.status_words import Closed
from aco_core.model.errors import shown
from aco_core.model.spelling import fold, without_point_zero

_WORK = ("process", "machine", "duration", "piece_time", "rate", "setup")
_LINE_HEADER = re.compile(
    r"(order|so|po|job|auftrags)?(line|pos|position|item|suffix|split|lot|batch|asm|assembly|assemblyseq|zeile|ligne"
    r"|linea|linha|posicion|posicao|poste)(no|nr|num|number|nummer|id|item)?"
)


@dataclass(slots=True)
class OrderRows:
    id: str
    rows: list[Row]  # all of them, as they stand
    kept: list[Row] = field(default_factory=list)  # those that are neither closed nor filtered out
    steps: list[Row] = field(default_factory=list)  # those that hold a step, open or closed, by rising step
    closed: dict[int, Closed] = field(default_factory=dict)  # by row


@dataclass
class Selection:
    open: list[OrderRows] = field(default_factory=list)
    closed: dict[str, Closed] = field(default_factory=dict)  # by id
    filtered: dict[str, Closed | None] = field(default_factory=dict)  # by id
    left_out: dict[int, str] = field(default_factory=dict)  # why, by row
    closed_counts: Counter[Closed] = field(default_factory=Counter)  # of orders, with those that have no id
    filter_columns: set[int] = field(default_factory=set)
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def select_rows(layout: Layout, options: ReadOptions) -> Selection:
    orders = _grouped(layout)
    all_rows = [order.rows for order in orders]
    if layout.of_step:
        layout.statuses.settle_scopes(all_rows, layout.of_order.values())
    where = Filter(layout.sheet.place, layout.header, options.where)
    step_statuses = [column.at for column in layout.statuses.columns if column.scope == "step"]
    dropped = where.dropped(all_rows, {*layout.of_step.values(), *step_statuses})
    found = Selection(
        left_out=dict.fromkeys(dropped, "filtered"),
        filter_columns=where.positions,
        faults=_uncalculated(layout, where.positions, dropped),
        notes=where.notes(all_rows, dropped),
    )
    for order in orders:
        _select(layout, order, dropped, found)
    if layout.of_step and "step" not in (*layout.of_step, *options.columns):
        found.faults += _sequence_doubts(layout, found.open)
    for order in found.open:  # an id may have been used again
        found.closed.pop(order.id, None)
        found.filtered.pop(order.id, None)
    return found


def _uncalculated(layout: Layout, filter_columns: set[int], dropped: set[int]) -> list[str]:
    """A formula with no result cannot say whether its row is wanted, or is closed."""
    of_kept_rows = sorted({*filter_columns, *(column.at for column in layout.statuses.columns)})
    return [
        f"{layout.sheet.row_place(row.number)}, column {as_text(layout.header.cell(at))}: {NO_RESULT_CAUSE}"
        for row in (layout.body if layout.sheet.name is not None else ())
        for at in (filter_columns if row.number in dropped else of_kept_rows)
        if row.cell(at) == NO_RESULT
    ]


def _select(layout: Layout, order: OrderRows, dropped: set[int], found: Selection) -> None:
    steps = _step_rows(layout, order.rows)
    counted = [row for row in order.rows if row.number in steps] or order.rows
    chosen = [row for row in counted if row.number not in dropped]
    order.closed = layout.statuses.closed_rows(order.rows, steps, found.faults if chosen else None)
    meaning = _closed_as(counted, order.closed)
    if not chosen or _closed_as(chosen, order.closed):
        why = meaning if chosen and meaning else "filtered"
        kept = (row.number for row in order.rows if row.number not in dropped)
        found.left_out |= {number: order.closed.get(number, why) if chosen else why for number in kept}
        if not (chosen and meaning):  # a step that is filtered out may keep the order open
            found.filtered[order.id] = meaning
            return
        found.closed_counts[meaning] += 1
        found.closed |= {order.id: meaning} if order.id else {}
        return
    found.left_out |= {number: why for number, why in order.closed.items() if number not in dropped}
    order.kept = [row for row in order.rows if row.number not in found.left_out]
    if steps:
        order.steps = sorted(chosen, key=lambda row: sequence_key(as_text(row.cell(layout.of_step.get("step")))))
    found.open.append(order)


def _step_rows(layout: Layout, rows: list[Row]) -> set[int]:
    """A first row may hold only the order's own cells. Alone, it is an order for its product's usual route.

    A later row that repeats the id counts as a step even if it holds none, so that it is refused and not lost.
    """
    work = [layout.of_step[name] for name in (*_WORK, *["step"] * (len(rows) > 1)) if name in layout.of_step]
    steps = {row.number for row in rows if any(row.cell(at) != "" for at in work)} if work else set()
    return steps | {row.number for row in rows[1:] if row.cell(layout.id_parts[-1]) != ""}


def _closed_as(rows: list[Row], closed: dict[int, Closed]) -> Closed | None:
    """An order whose steps are all closed is done, unless every one of them is cancelled."""
    if not all(row.number in closed for row in rows):
        return None
    return "done" if any(closed[row.number] == "done" for row in rows) else "cancelled"


def sequence_key(step: str) -> tuple[tuple[float, str], ...]:
    """Steps rise as numbers do: 20 before 100, 10.25 before 10.5, OP20 before OP100, and 0010 is 10."""
    parts = re.findall(r"(\d+(?:[.,]\d+(?![.,\d]))?)|([^\W\d_]+)", step.casefold()[:100])
    return tuple((float(number.replace(",", ".")), "") if number else (-1, word) for number, word in parts)


def _sequence_doubts(layout: Layout, orders: list[OrderRows]) -> list[str]:
    """With no column of steps the rows give the sequence, unless a column such as Pos numbers them otherwise."""
    for at, text in enumerate(layout.header.texts()):
        if text in layout.unused_headers and (_LINE_HEADER.fullmatch(fold(text)) or fold(text) in ("no", "nr", "")):
            numbers = ([sequence_key(as_text(row.cell(at))) for row in order.steps] for order in orders)
            if any(all(keys) and keys != sorted(keys) for keys in numbers):
                return [located(layout.sheet.place, ask_which_column("step", [text]))]
    return []


def _grouped(layout: Layout) -> list[OrderRows]:
    """An id's empty parts are those of the row above: a step's, all of them, and a line's, those before its own."""
    orders: dict[object, OrderRows] = {}
    above = [""] * len(layout.id_parts)
    for row in layout.body:
        parts = [as_text(row.cell(at)) for at in layout.id_parts]
        if len(parts) > 1:
            parts = [without_point_zero(part) for part in parts]
        if not parts[0] and (layout.of_step or any(parts)):
            blank = next((at for at, part in enumerate(parts) if part), len(parts))
            parts[:blank] = above[:blank]
        elif layout.of_step and not parts[-1] and parts[0] == above[0]:
            parts = above
        above, name = parts, "/".join(filter(None, parts)) if parts[0] else ""
        key = name if name and layout.of_step else row.number
        orders.setdefault(key, OrderRows(name, [])).rows.append(row)
    return list(orders.values())


def line_advice(layout: Layout, selection: Selection) -> FlagFault | None:
    """Where ids repeat, the advice to add a column such as Line or Pos that tells them apart."""
    rows = [(order.id, row) for order in selection.open for row in order.kept]
    ids, texts, used = len({name for name, _ in rows}), layout.header.texts(), set(layout.positions.values())
    for at, text in enumerate(texts if ids < len(rows) else ()):
        if at not in used and _LINE_HEADER.fullmatch(fold(text)):
            pairs = len({(name, as_text(row.cell(at))) for name, row in rows})
            if pairs > ids if layout.of_step else pairs == len(rows):
                joined = "+".join([*(texts[part] for part in layout.id_parts), text])
                advice = f'; if each {shown(text)} is an order of its own, pass --column "order={joined}"'
                return FlagFault("", advice, asks=Question("columns", (joined,), "order"))
    return None


def with_advice(cause: str, advice: FlagFault | None) -> str:
    return cause if advice is None else FlagFault(cause, advice.advice, asks=advice.asks)
