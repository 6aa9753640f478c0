"""What the user is told about a table: which column was read as which field, and what was left out."""

from collections.abc import Iterator, Mapping
from typing import Any

from aco_core.files.formats.columns import Column
from aco_core.files.formats.sheets import as_text
from aco_core.files.orders.cells.waits_for import OrderIds
from aco_core.files.orders.rows.layout import Layout
from aco_core.files.orders.rows.order_rows import Selection
from aco_core.model.errors import shown
from aco_core.model.shop import Shop
from aco_core.model.wording import counted, listed

NO_CHANGEOVER = "no changeover is planned"
_MISSING_COLUMN_NOTES = {
    "quantity": "no column is read as the quantity, so each is 1",
    "due": "no column is read as the due date",
}


def possibly_missed(layout: Layout) -> list[str]:
    """The important fields that have no column, if some column is left that might hold them."""
    return [name for name in _MISSING_COLUMN_NOTES if name not in layout.of_order and layout.unused_headers]


def notes(
    layout: Layout, selection: Selection, columns: Mapping[str, Column], rows: Mapping[str, Any]
) -> Iterator[str]:
    yield f"read {', '.join(_what_was_read(layout, columns))}"
    if layout.of_step:
        steps = sum(row.number not in order.closed for order in selection.open for row in order.steps)
        sequence = "" if "step" in layout.of_step else ", in the order of the rows, as no column is read as the step"
        counts = f"{counted(steps, 'step')} of {counted(len(selection.open), 'order')}"
        yield f"one row to an operation: {counts}{sequence}"
    yield from selection.notes
    yield from _closed(selection)
    yield from layout.statuses.notes(
        layout.header, layout.body, {*layout.positions.values(), *selection.filter_columns}
    )
    yield from _waits_for_cancelled(selection, rows)
    yield from (_MISSING_COLUMN_NOTES[name] for name in possibly_missed(layout))
    at = layout.of_order.get("quantity")
    if blank := [
        order.kept[0].number
        for order in selection.open
        if at is not None and all(row.cell(at) == "" for row in order.rows)
    ]:
        yield f"the quantity is empty, and so 1, in rows {listed(blank, 20)}"
    filtered_by = {as_text(layout.header.cell(at)) for at in selection.filter_columns}
    used = filtered_by.union(*(column.read_with for column in columns.values()))
    if unused := [text for text in layout.unused_headers if text not in used]:
        yield f"columns not used: {', '.join(unused)}"
    yield from layout.hints
    kept = {layout.header.number, *(row.number for row in layout.body)}
    if skipped := [str(row.number) for row in layout.sheet.rows if row.number not in kept]:
        yield f"rows passed over as titles, headers or totals: {', '.join(skipped)}"


def without_family(shop: Shop, rows: Mapping[str, Any]) -> Iterator[str]:
    """A product that is only a label has no family, so a machine with changeovers would run it with none."""
    changing = {name for name, machine in shop.machines.items() if machine.setups}

    def meets_changeovers(step: Mapping[str, Any]) -> bool:
        process = shop.processes.get(step["process"])
        return not changing.isdisjoint(step.get("machines") or (process.machines if process else ()))

    labels = (
        as_text(row.get("product", ""))
        for row in rows.values()
        if not row.get("family") and any(map(meets_changeovers, row.get("route", ())))
    )
    if names := [name for name in dict.fromkeys(labels) if shop.product_named(name) not in shop.products]:
        named = listed([shown(name) if name else "orders with no product" for name in names], 10)
        yield (
            f"{NO_CHANGEOVER} for {named}, which the shop does not list; "
            "add them under products, or give the file a column Family"
        )


def _what_was_read(layout: Layout, columns: Mapping[str, Column]) -> Iterator[str]:
    statuses = {name: Column(as_text(layout.header.cell(at)), {}) for name, at in layout.statuses.positions().items()}
    for name, column in {**columns, **statuses}.items():
        name = name.rstrip(" 0123456789")
        remarks = f" ({', '.join(column.remarks)})" * bool(column.remarks)
        yield (name if column.header == name else f"{shown(column.header)} as {name}") + remarks


def _closed(selection: Selection) -> Iterator[str]:
    if counts := selection.closed_counts:
        kinds = ", ".join(f"{count:,} {meaning}" for meaning, count in sorted(counts.items(), reverse=True))
        yield f"left out {counted(counts.total(), 'closed order')}: {kinds}"
    if steps := sum(row.number in order.closed for order in selection.open for row in order.steps):
        yield f"left out {counted(steps, 'closed step')} of orders that are still open"


def _waits_for_cancelled(selection: Selection, rows: Mapping[str, Any]) -> Iterator[str]:
    """What a cancelled order was to supply may be missing, which only the planner can judge."""
    cancelled = {name for name, meaning in selection.closed.items() if meaning == "cancelled"}
    ids = OrderIds(cancelled, complete=False)
    for row in rows.values() if cancelled else ():
        if type(cell := row.get("waits_for")) is str and (names := cancelled.intersection(ids.named_in(cell))):
            yield f"{shown(row.get('order'))} no longer waits for {shown(min(names))}, which is cancelled"
