"""What an export tells of its plant, read before there is a shop: each order's product, quantity and steps."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError

from aco_core.files.formats.sheets import Row, as_text
from aco_core.files.formats.text import File
from aco_core.files.orders.columns.step_columns import WORK_TIMES, StepColumns
from aco_core.files.orders.options import STATUS_FIELDS, ReadOptions
from aco_core.files.orders.source import Source
from aco_core.files.orders.table import NO_SHOP, OrderTable, read_without_shop
from aco_core.model.errors import InputError
from aco_core.model.shop_file import Route
from aco_core.model.spelling import fold

# Too doubtful to be a machine's header where a shop has its own routes, but the best there is for a draft.
_MACHINES = {
    *("line", "linie", "linea", "linha", "press", "presse", "prensa", "oven", "kiln", "mixer", "filler", "loom"),
    *("ligne", "mc", "dept", "department", "abteilung", "kostenstelle", "atelier", "seccion"),
}
_ROUTE: TypeAdapter[Route] = TypeAdapter(Route)


class SeenStep(NamedTuple):
    label: str
    machines: tuple[str, ...]
    is_timed: bool  # its time may be 0, but is not empty
    minutes: float  # whatever the quantity
    piece_minutes: float


class SeenOrder(NamedTuple):
    product: str
    quantity: float
    steps: list[SeenStep]


@dataclass(frozen=True)
class Survey:
    orders: list[SeenOrder]  # with the closed ones, but without those that a filter leaves out
    has_times: bool
    has_due_dates: bool
    columns: dict[str, str]  # those that must be named, or a shop which knows the products would pass them over
    untimed_rows: list[int]  # that are open
    unused_headers: list[str]


def survey(file: File, options: ReadOptions) -> Survey:
    table = read_without_shop(file, options)
    if columns := _work_columns(_source(table), options):
        options = replace(options, columns={**options.columns, **columns})
        table = read_without_shop(file, options)
    if table.faults:
        raise InputError(*table.faults)
    whole = table
    if {*_source(table).left_out.values()} - {"filtered"}:
        # A fault in a closed row is none of the user's concern, so those of this reading are not told.
        without_statuses = {**options.columns, **dict.fromkeys(STATUS_FIELDS, "")}
        whole = read_without_shop(file, replace(options, columns=without_statuses, status={}))
    if not whole.rows:
        raise InputError(f"{_source(table).sheet.place}: has no orders to draft a shop from")
    source = _source(table)
    timed = _timed_rows(source)
    steps = {place: [it.row for it in steps if not it.closed] for place, steps in table.steps.items()}
    return Survey(
        list(_orders(table, whole, timed)),
        has_times=bool(timed),
        has_due_dates="due" in source.positions,
        columns=columns,
        untimed_rows=[row for place in table.rows for row in steps.get(place, source.rows[place]) if row not in timed],
        unused_headers=[
            text for at, text in enumerate(source.header.texts()) if text and at not in source.positions.values()
        ],
    )


def _timed_rows(source: Source) -> set[int]:
    times = [source.positions[name] for name in WORK_TIMES if name in source.positions]
    return {row.number for row in source.sheet.below(source.header) if any(row.cell(at) != "" for at in times)}


def _source(table: OrderTable) -> Source:
    assert table.source
    return table.source


def _work_columns(source: Source, options: ReadOptions) -> dict[str, str]:
    """A table with a step, a machine and a time needs none: it is always read as operations."""
    header, body = source.header, source.sheet.below(source.header)
    found = StepColumns(NO_SHOP, source.sheet.place, header, body, options).positions()
    if "route" in source.positions or ({"step", "machine"} <= found.keys() and not found.keys().isdisjoint(WORK_TIMES)):
        return {}
    if "machine" not in found and "machine" not in options.columns and (kinds := _kinds_of_machine(source, body)):
        found["machine"] = kinds[0]
    names = [name for name in ("machine", "process", *WORK_TIMES) if name in found and name not in options.columns]
    return {name: header.texts()[found[name]] for name in names}


def _kinds_of_machine(source: Source, body: list[Row]) -> list[int]:
    """The columns that are headed by a kind of machine. Under Line, bare numbers are the lines of an order."""
    found = []
    for at, text in enumerate(source.header.texts()):
        names = [as_text(cell) for row in body if (cell := row.cell(at)) != ""] if fold(text) in _MACHINES else []
        is_named = any(map(str.isalpha, "".join(names))) or not fold(text).startswith("lin")
        found += [at] * (bool(names) and is_named and at not in source.positions.values())
    return found


def _listed_steps(route: object) -> Iterator[SeenStep]:
    """The steps of a route that JSON gives as a list."""
    try:
        steps = _ROUTE.validate_python(route)
    except ValidationError:
        return  # its fault is told, with its place, when the orders are read against the draft
    for step in steps:
        modes = step.machines or {}
        mode = next(iter(modes.values()), None)
        minutes = (mode.duration or 0, 1 / mode.rate if mode.rate else 0) if mode else (0, 0)
        yield SeenStep(step.process, tuple(modes), bool(mode), *minutes)


def _orders(table: OrderTable, whole: OrderTable, timed: set[int]) -> Iterator[SeenOrder]:
    """`whole` has the closed rows too. An open row is taken from `table`, where no closed one can spoil its column."""
    open_orders = {row.get("order"): row for row in table.rows.values()}
    open_steps = {step.row: step for steps in table.steps.values() for step in steps if not step.closed}
    for place, row in whole.rows.items():
        steps = []
        for step in (open_steps.get(step.row, step) for step in whole.steps.get(place, ())):
            is_open, minutes = step.row in open_steps, (step.seconds / 60, step.piece_seconds / 60)
            is_timed = step.row in timed and (is_open or any(minutes))
            steps.append(SeenStep(step.label, step.machines, is_timed, *minutes))
        if not whole.steps and row.get("route"):
            steps = list(_listed_steps(row["route"]))
        quantity = open_orders.get(row.get("order"), row).get("quantity")
        is_number = isinstance(quantity, int | float) and quantity > 0
        yield SeenOrder(str(row.get("product", "")), quantity if is_number else 1, steps)
