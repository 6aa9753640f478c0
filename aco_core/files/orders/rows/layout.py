"""What a table of orders looks like: its header, the rows that hold orders or steps, and each field's column."""

from dataclasses import dataclass

from aco_core.files.formats.sheets import Row, Sheet, as_text, is_total
from aco_core.files.orders.columns.headers import (
    REQUIRED,
    fields_in,
    find_columns,
    find_header_row,
    id_parts,
    time_column,
)
from aco_core.files.orders.columns.past_columns import find_past_columns
from aco_core.files.orders.columns.step_columns import StepColumns
from aco_core.files.orders.options import DATE_FIELDS, ROUTE_FIELDS, ReadOptions
from aco_core.files.orders.rows.statuses import Statuses, find_status_columns
from aco_core.model.shop import Shop


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    header: Row
    body: list[Row]  # without titles, repeated headers and totals
    id_parts: list[int]  # the columns that together hold an order's id
    of_order: dict[str, int]  # the position of each of the order's own fields
    of_step: dict[str, int]  # none, unless the table has a row to an operation
    statuses: Statuses
    hints: list[str]

    @property
    def positions(self) -> dict[str, int]:
        parts = {f"order {number}": at for number, at in enumerate(self.id_parts[1:], 2)}
        return self.of_order | parts | self.of_step | self.statuses.positions()

    @property
    def unused_headers(self) -> list[str]:
        used = set(self.positions.values())
        return [text for at, text in enumerate(self.header.texts()) if text and at not in used]


def find_layout(shop: Shop, sheet: Sheet, options: ReadOptions) -> Layout:
    header = find_header_row(sheet, options.columns)
    below = sheet.below(header)
    routes = _route_columns(header, below)
    if routes and "product" not in fields_in(header, options.columns):  # beside a route, it is only a label
        header = header._replace(cells=[*header.cells, "product"])
    parts = id_parts(sheet.place, header.texts(), options.columns.get("order", ""))
    steps = StepColumns(shop, sheet.place, header, below, options)
    of_step: dict[str, int] = {}
    if steps.may_be_steps and not routes:
        of_order = _order_columns(shop, sheet, header, below, options, parts, steps)
        body = _body(header, below, of_order, steps.taken)
        ids = ["/".join(as_text(row.cell(at)) for at in parts or [of_order["order"]]) for row in body]
        products = [as_text(cell) for row in body if (cell := row.cell(of_order.get("product"))) != ""]
        of_step = steps.positions() if steps.are_steps(ids, products) else {}
    if not of_step:
        of_order = _order_columns(shop, sheet, header, below, options, parts, None) | routes
        body = _body(header, below, of_order, set())
    elif "family" in of_step:
        of_order["family"] = of_step.pop("family")
    taken = {*of_order.values(), *of_step.values(), *parts}
    statuses = Statuses(sheet.place, find_status_columns(sheet.place, header, body, options, taken), options)
    hints = [] if of_step else steps.hint()
    return Layout(sheet, header, body, parts or [of_order["order"]], of_order, of_step, statuses, hints)


def _order_columns(
    shop: Shop,
    sheet: Sheet,
    header: Row,
    below: list[Row],
    options: ReadOptions,
    id_columns: list[int],
    steps: StepColumns | None,
) -> dict[str, int]:
    """Beside `steps`, a product is only a label and may be missing, and a duration is a step's."""
    texts, named = header.texts(), dict(options.columns)
    if id_columns:
        named |= {"order": texts[id_columns[0]]} | {f"order {at}": texts[at] for at in id_columns[1:]}
    elif steps and "order" not in named and (production_order := steps.production_order()):
        named["order"] = production_order
    if "actual" in named and not steps:
        named["duration"] = named.pop("actual")
    past = find_past_columns(sheet.place, texts, named, bool(steps)) if options.past else {}
    named |= {name: texts[at] for name, at in past.items()}
    required, taken = (("order",), steps.taken) if steps else (REQUIRED, set[int]())
    positions = find_columns(shop, sheet.place, header, below, named, required, taken) | past
    time_columns = {name: time_column(texts, positions[name]) for name in DATE_FIELDS if name in positions}
    return positions | {f"{name} time": at for name, at in time_columns.items() if at is not None}


def _body(header: Row, below: list[Row], positions: dict[str, int], step_columns: set[int]) -> list[Row]:
    return [
        row
        for row in below
        if _has_route(row, positions)
        or not (_is_header(row, header, positions) or _is_total(row, positions, step_columns))
    ]


def _route_columns(header: Row, body: list[Row]) -> dict[str, int]:
    """The positions of `route` and `family`, if some route is a list. A text under Route is a lorry's, or a code."""
    found = {text: at for at, text in enumerate(header.texts()) if text in ROUTE_FIELDS}
    return found if "route" in found and any(_has_route(row, found) for row in body) else {}


def _has_route(row: Row, positions: dict[str, int]) -> bool:
    route: object = row.cell(positions.get("route"))
    return isinstance(route, list | tuple)


def _is_header(row: Row, header: Row, positions: dict[str, int]) -> bool:
    """Whether the row repeats the header, as on a report's later pages."""
    return all(row.cell(positions[name]) == header.cell(positions[name]) for name in REQUIRED if name in positions)


def _is_total(row: Row, positions: dict[str, int], step_columns: set[int]) -> bool:
    """A step that is called "Total clean" names a machine too, which a line of totals does not."""
    first = next(cell for cell in row.cells if cell != "")
    return (
        row.cell(positions.get("product")) in ("", first)
        and row.cell(positions["order"]) in ("", first)
        and is_total(first)
        and not any(row.cell(at) != first and as_text(row.cell(at))[:1].isalpha() for at in step_columns)
    )
