"""Converting the cells of an orders table, a column at a time, into names, numbers and dates."""

import re

from aco_core.files.formats.columns import Column, read_dates, read_names, read_numbers
from aco_core.files.formats.sheets import Row, Sheet
from aco_core.files.orders.cells.durations import read_durations
from aco_core.files.orders.cells.priorities import take_priority_weights
from aco_core.files.orders.cells.products import match_products
from aco_core.files.orders.cells.quantities import read_quantities
from aco_core.files.orders.dates.days_and_times import (
    day_ends_in,
    join_times,
    join_years,
    read_midnights,
    read_named_periods,
    refuse_misread_dates,
    settle_periods,
)
from aco_core.files.orders.dates.numbers import DateNumbers
from aco_core.files.orders.options import DATE_FIELDS, ReadOptions
from aco_core.model.shop import Shop


def read_cells(
    shop: Shop, columns: dict[str, Column], options: ReadOptions, sheet: Sheet, header: Row
) -> dict[int, float]:
    """Convert each column's cells in place. Return the weights that priorities stand for, by row."""

    def present(*names: str) -> list[Column]:
        return [columns[name] for name in names if name in columns]

    for column in present("order", "product", "skip", "waits_for", "family"):
        read_names(column)
    for column in present("order"):
        _join_twin_ids(column)
    products = columns["product"].texts() if "product" in columns else {}
    is_mark_open = "quantity" in columns and read_quantities(columns["quantity"], products, sheet, header, options)
    for column in present("product"):
        match_products(column, shop)
    dated = {name: DateNumbers(shop, sheet, columns[name], options) for name in DATE_FIELDS if name in columns}
    day_ends = {name: day_ends_in(present(name, f"{name} time")) for name in dated}
    for numbers in dated.values():
        read_named_periods(numbers.column)
        numbers.read_digits()
        refuse_misread_dates(numbers.column, options)
    default_decimal = "point" if sheet.separator == "," and not is_mark_open else None
    read_numbers(present("quantity", "weight", "priority", "duration", *DATE_FIELDS), options.decimal, default_decimal)
    read_dates(present(*DATE_FIELDS), options.dates)
    for name, numbers in dated.items():
        numbers.read_offsets()
        join_years(numbers.column, sheet, header)
        settle_periods(numbers.column, name, options.past)
        if times := columns.pop(f"{name} time", None):
            join_times(numbers.column, times)
        if not sheet.from_program and not day_ends[name]:
            read_midnights(numbers.column)
    for column in present("duration"):
        read_durations(column, shop)
    if "priority" not in columns:
        return {}
    return take_priority_weights(columns["priority"], columns.get("weight"), options.priority)


def _join_twin_ids(ids: Column) -> None:
    """1001.0 beside 1001 is one id that was once a number, unless other ids show that they count on, as 1001.1 does."""
    texts = set(ids.texts().values())
    dotted = {text for text in texts if re.fullmatch(r"\d+\.\d+", text)}
    if all(text.endswith(".0") for text in dotted):
        ids.cells |= {row: text[:-2] for row, text in ids.texts().items() if text in dotted and text[:-2] in texts}
