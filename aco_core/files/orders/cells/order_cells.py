"""An order's own cells, which may stand on each of its rows, or on its first only."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from aco_core.files.formats.columns import Column, read_names
from aco_core.files.formats.flag_advice import FlagFault
from aco_core.files.formats.sheets import Row, as_text
from aco_core.files.orders.columns.step_columns import WORK_TIMES
from aco_core.files.orders.options import DATE_FIELDS, ReadOptions
from aco_core.files.orders.rows.layout import Layout
from aco_core.files.orders.rows.order_rows import OrderRows, Selection, with_advice
from aco_core.model.errors import shown
from aco_core.model.shop import Shop
from aco_core.model.spelling import date_readings, loosely, number_readings
from aco_core.model.values import to_seconds

_OF_STEPS = "of each order's last step"


def order_columns(layout: Layout, selection: Selection) -> dict[str, Column]:
    """The cells of the open orders. Those of rows that are left out are never judged, unless an order needs them."""
    texts = layout.header.texts()
    lending = [(order, _lenders(layout, order, selection)) for order in selection.open]
    columns = {
        name: Column.of(texts[at], (row for order, lenders in lending for row in _holding(order, lenders, at)), at)
        for name, at in layout.of_order.items()
    }
    if len(layout.id_parts) > 1 or layout.of_step:
        columns["order"] = _id_column(layout, selection)
    ends = columns.get("finished")
    if ends and any(row.number in ends.cells for order in selection.open for row in order.kept[1:]):
        ends.remarks.append(_OF_STEPS)
    return columns


def _lenders(layout: Layout, order: OrderRows, selection: Selection) -> list[Row]:
    """The rows that are left out, but may hold the order's cells. One of another site has its own, and lends none."""
    if len(order.kept) == len(order.rows):
        return []
    is_whole = all(order.kept[0].cell(layout.of_order.get(name)) != "" for name in ("order", "product"))
    first = order.rows[0]
    is_other = any(
        order.kept[0].cell(at) not in ("", first.cell(at))
        for at in selection.filter_columns - set(layout.of_step.values())
    )
    return [] if is_whole and is_other and first.number not in order.closed else [first]


def _holding(order: OrderRows, lenders: list[Row], at: int) -> list[Row]:
    return lenders if lenders and all(row.cell(at) == "" for row in order.kept) else order.kept


def _id_column(layout: Layout, selection: Selection) -> Column:
    texts, firsts = layout.header.texts(), [order.kept[0] for order in selection.open]
    column = Column(
        "+".join(texts[at] for at in layout.id_parts),
        {order.kept[0].number: order.id for order in selection.open if order.id},
    )
    for at in layout.id_parts:
        read_names(part := Column.of(texts[at], firsts, at))
        for row, cause in part.faults.items():
            column.cells.pop(row or 0, None)
            column.faults[row] = cause
    return column


def with_conventions(layout: Layout, selection: Selection, options: ReadOptions) -> ReadOptions:
    """Rows that are left out, and the columns of steps, still show how the file writes its dates and numbers."""
    rows = layout.body if selection.left_out or layout.of_step else []
    counts = [at for name, at in layout.positions.items() if name in ("quantity", "setup", *WORK_TIMES)]
    numbers = {cell for row in rows for at in counts if isinstance(cell := row.cell(at), str)}
    cells = [row.cell(layout.of_order.get(name)) for row in rows for name in DATE_FIELDS] if selection.left_out else []
    dates = {cell for cell in cells if isinstance(cell, str) and re.search(r"\D\d{4}\b", cell)}
    # Beside a spreadsheet's own dates, a text may show that it has swapped day and month, which must be asked about.
    order = None if any(isinstance(cell, date) for cell in cells) else _proven(map(date_readings, dates))
    decimal = _proven(map(number_readings, numbers))
    return replace(options, dates=options.dates or order, decimal=options.decimal or decimal)


def _proven(cells: Iterable[Mapping[Any, Any]]) -> Any:
    """The one convention that some cells prove, if others need it. Each cell is given as its readings."""
    readings = list(cells)
    proven = {next(iter(values)) for values in readings if len(values) == 1}
    return proven.pop() if len(proven) == 1 and any(len(set(values.values())) > 1 for values in readings) else None


def merge_cells(
    shop: Shop, order: OrderRows, columns: dict[str, Column], weights: dict[int, float], id_advice: FlagFault | None
) -> dict[str, Any]:
    """The order's fields. Where two of its rows disagree, the later one gets a fault in its column."""
    numbers = [row.number for row in order.rows]
    merged: dict[str, Any] = {}
    if weighted := [row for row in numbers if row in weights]:
        merged["weight"] = weights[weighted[0]]
        if other := next((row for row in weighted if weights[row] != merged["weight"]), None):
            columns["priority"].faults[other] = f"disagrees with row {weighted[0]}, of the same order {shown(order.id)}"
    if len(numbers) == 1:  # by far the commonest, and it has nothing to compare
        return merged | {name: it.cells[numbers[0]] for name, it in columns.items() if numbers[0] in it.cells}
    for name, column in columns.items():
        rows = [row for row in numbers if row in column.cells]
        if rows:
            merged[name] = column.cells[rows[0]]
        if len(rows) > 1 and name in ("arrived", "finished"):
            merged[name] = _outermost(shop, name, [column.cells[row] for row in rows])
        elif other := next((row for row in rows[1:] if not _agree(column.cells[row], merged[name])), None):
            values = shown(as_text(column.cells[other])), shown(as_text(merged[name]))
            cause = f"{values[0]} disagrees with {values[1]} in row {rows[0]}, of the same order {shown(order.id)}"
            column.faults[other] = with_advice(cause, id_advice or _advice(name))
    if "finished" in merged and len(numbers) > 1 and not _is_finished(order, columns["finished"]):
        del merged["finished"]
    return merged


def _agree(one: object, other: object) -> bool:
    return one == other or (isinstance(one, str) and isinstance(other, str) and loosely(one) == loosely(other))


def _advice(name: str) -> FlagFault | None:
    advice = f"; if each step has its own, pass --column {name}=HEADER for the order's, or --column {name}= for none"
    return FlagFault("", advice) if name in ("quantity", "release", "due") else None


def _outermost(shop: Shop, name: str, cells: list[Any]) -> Any:
    """An order arrives with its first step, and ends with its last. What is no date is kept, to be refused."""
    if wrong := [cell for cell in cells if not (isinstance(cell, date) and 1970 < cell.year < 2900)]:
        return wrong[0]
    choose = max if name == "finished" else min
    return choose(cells, key=lambda cell: to_seconds(cell, shop.zone, end_of_day=name == "finished"))


def _is_finished(order: OrderRows, column: Column) -> bool:
    """Where steps have dates of their own, an order whose last step has none was not finished."""
    steps = [row.number for row in order.steps if row.number not in order.closed]
    return _OF_STEPS not in column.remarks or not steps or steps[-1] in column.cells
