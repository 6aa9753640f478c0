"""Reading orders from a file, a list or a data frame into rows whose keys are the fields of `Order`."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from aco_core.files.formats.columns import Column
from aco_core.files.formats.flag_advice import FlagFault, located
from aco_core.files.formats.sheets import Sheet
from aco_core.files.formats.text import File, FileName
from aco_core.files.orders import table_notes
from aco_core.files.orders.cells.conversion import read_cells
from aco_core.files.orders.cells.order_cells import merge_cells, order_columns, with_conventions
from aco_core.files.orders.cells.products import TAKEN_FOR
from aco_core.files.orders.columns.sheet_choice import choose_sheet
from aco_core.files.orders.export import Export
from aco_core.files.orders.options import ReadOptions
from aco_core.files.orders.records import frame_sheet, records_sheet
from aco_core.files.orders.rows.layout import Layout, find_layout
from aco_core.files.orders.rows.order_rows import OrderRows, line_advice, select_rows
from aco_core.files.orders.source import Source, StepRow
from aco_core.files.orders.steps.routes import StepReader
from aco_core.files.orders.steps.times import NO_UNIT, StepTimes
from aco_core.files.orders.words.status_words import Closed
from aco_core.model.errors import shown
from aco_core.model.shop import Shop

if TYPE_CHECKING:
    from pandas import DataFrame

Orders: TypeAlias = "FileName | Iterable[Mapping[str, Any]] | DataFrame"
NO_SHOP = Shop.model_construct(name="", machines={}, processes={}, products={})


@dataclass(frozen=True)
class OrderTable:
    rows: dict[str, Any]  # by place, such as "orders.csv, row 4"
    headers: dict[str, str] = field(default_factory=dict)  # of the fields that it has
    notes: list[str] = field(default_factory=list)  # on what was read as what, and what was passed over
    faults: list[str] = field(default_factory=list)  # of whole columns
    cell_faults: dict[str, dict[str, str]] = field(default_factory=dict)  # by place and field
    may_have_missed_column: bool = False  # a column that was not used may hold the quantity or the due date
    steps: dict[str, list[StepRow]] = field(default_factory=dict)  # by place, if the table has a row to an operation
    closed: dict[str, Closed] = field(default_factory=dict)  # the orders that their status leaves out, by id
    source: Source | None = None
    filtered: dict[str, Closed | None] = field(default_factory=dict)  # the orders that --where leaves out, by id
    statuses: dict[str, str] = field(default_factory=dict)  # what each of the file's words was taken to mean
    id_advice: FlagFault | None = None  # on the column that would tell repeated ids apart

    @property
    def done_steps(self) -> dict[str, list[str]]:
        """For each open order that has rows of steps, the processes of those that are done."""
        return {
            self.rows[place].get("order"): [row.step.process for row in rows if row.closed == "done"]
            for place, rows in self.steps.items()
        }

    def log_notes(self) -> None:
        """Warn a caller from Python, who sees no notes otherwise, if they tell of a guess or of rows left out."""
        is_closed = self.source is not None and any(why != "filtered" for why in self.source.left_out.values())
        is_assumed = any(it in note for note in self.notes for it in (NO_UNIT, table_notes.NO_CHANGEOVER, TAKEN_FOR))
        if self.may_have_missed_column or is_closed or is_assumed:
            for note in self.notes:
                logging.getLogger("antfloor").warning("%s", note)


def read_order_table(shop: Shop, orders: "Orders | File | Export", options: ReadOptions | None = None) -> OrderTable:
    options = options or ReadOptions()
    if hasattr(orders, "itertuples"):
        return _read_table(shop, frame_sheet(orders, options), options, [])
    if not isinstance(orders, Export | File | str) and not hasattr(orders, "__fspath__"):
        return _read_table(shop, records_sheet("orders", orders), options, [])
    if not isinstance(orders, Export):
        orders = Export(orders if isinstance(orders, File) else File.at(orders), shop)  # type: ignore[arg-type]
    sheet, encoding = choose_sheet(orders.sheets(options), options), orders.encoding(options)
    is_guessed = sheet.name is None and not sheet.from_program and "utf" not in encoding.lower()
    notes: list[str] = [FlagFault(f"read as {encoding}", "; if that garbles it, pass --encoding")] * is_guessed
    return _read_table(shop, sheet, options, notes)


def read_without_shop(orders: "Orders | File", options: ReadOptions | None = None) -> OrderTable:
    """Read a table to draft a shop from. Any machine, process or product is taken as it is written."""
    return read_order_table(NO_SHOP, orders, options)


def _read_table(shop: Shop, sheet: Sheet, options: ReadOptions, notes: list[str]) -> OrderTable:
    layout = find_layout(shop, sheet, options)
    selection = select_rows(layout, options)
    columns = order_columns(layout, selection)
    options = with_conventions(layout, selection, options)
    weights = read_cells(shop, columns, options, sheet, layout.header)
    places = {sheet.row_place(order.kept[0].number): order for order in selection.open}
    numbers = {place: [row.number for row in order.rows] for place, order in places.items()}
    table = OrderTable(
        {},
        {name: column.header for name, column in columns.items()},
        faults=[*_overlong_rows(layout, selection.left_out), *selection.faults],
        may_have_missed_column=bool(table_notes.possibly_missed(layout)),
        closed=selection.closed,
        source=Source(sheet, layout.header, layout.positions, numbers, selection.left_out),
        filtered=selection.filtered,
        statuses=layout.statuses.meanings(),
        id_advice=line_advice(layout, selection),
    )
    for place, order in places.items():
        table.rows[place] = merge_cells(shop, order, columns, weights, table.id_advice)
    step_columns = _add_steps(shop, table, layout, places, options) if layout.of_step else {}
    _add_faults(table, sheet, columns, places)
    _add_faults(table, sheet, step_columns, {})
    notes = [*table_notes.notes(layout, selection, columns | step_columns, table.rows), *notes]
    notes += table_notes.without_family(shop, table.rows) if layout.of_step else []
    table.notes.extend(located(sheet.place, note) for note in notes)
    return table


def _add_steps(
    shop: Shop, table: OrderTable, layout: Layout, places: dict[str, OrderRows], options: ReadOptions
) -> dict[str, Column]:
    """Give each order the route that its rows hold. Returns the columns of the steps."""
    texts, rows = layout.header.texts(), [row for order in places.values() for row in order.kept]
    columns = {name: Column.of(texts[at], rows, at) for name, at in layout.of_step.items()}
    times = StepTimes(shop, columns, options, "point" if layout.sheet.separator == "," else None, texts)
    reader = StepReader(shop, columns, layout.of_step, times, layout.unused_headers, table.id_advice)
    for place, order in places.items():
        row = table.rows[place]
        if order.steps:
            quantity = row["quantity"] if type(row.get("quantity")) in (int, float) else 1
            row["route"], table.steps[place] = reader.read(order.steps, order.closed, quantity)
            product = shop.products.get(shop.product_named(str(row.get("product", ""))))
            if product and product.family:  # so that the shop's changeovers still apply
                row.setdefault("family", product.family)
    table.faults.extend(located(layout.sheet.place, fault) for fault in reader.faults)
    table.headers["route"] = next(iter(columns.values())).header
    table.headers.setdefault("family", "family")
    return columns


def _add_faults(table: OrderTable, sheet: Sheet, columns: dict[str, Column], places: Mapping[str, object]) -> None:
    for name, column in columns.items():
        for row, cause in column.faults.items():
            place = sheet.row_place(row)
            if place in places:
                table.cell_faults.setdefault(place, {})[name] = cause
            else:
                table.faults.append(located(f"{place}, column {column.header}", cause))


def _overlong_rows(layout: Layout, left_out: Mapping[int, str]) -> list[str]:
    """A fault for each row with more cells than headers: an unquoted separator has shifted its values.

    That may be why a row is filtered out, so only closed rows are spared.
    """
    sheet, header = layout.sheet, layout.header
    return [
        f"{sheet.place}, row {row.number}: has {len(row.cells)} cells under {header.width} headers, the last "
        f"being {shown(row.cells[-1])}; put a value that holds {sheet.separator!r} in quotes, or name the column"
        for row in layout.body
        if sheet.separator and len(row.cells) > header.width and left_out.get(row.number) in (None, "filtered")
    ]
