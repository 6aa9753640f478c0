"""Converting the cells of an orders table, a column at a time, into names, numbers and dates."""

from aco_core.files.formats.columns import Column, read_dates, read_names, read_numbers
from aco_core.files.orders.dates_and_priorities import (
    join_times,
    read_day_numbers,
    read_midnights,
    refuse_misread_dates,
    take_priority_weights,
)
from aco_core.files.orders.options import ReadOptions
from aco_core.files.orders.past_columns import read_durations
from aco_core.model.shop import Shop

DATES = ("release", "due", "arrived", "finished")


def read_cells(
    shop: Shop, columns: dict[str, Column], options: ReadOptions, default_decimal: str | None
) -> dict[int, float]:
    """Convert each column's cells in place. Return the weights that numeric priorities stand for, by row."""

    def present(*names: str) -> list[Column]:
        return [columns[name] for name in names if name in columns]

    for column in present("order", "product", "skip", "waits_for", "family"):
        read_names(column)
    for column in present(*DATES):
        refuse_misread_dates(column, options.dates)
        read_midnights(column)
    read_numbers(present("quantity", "weight", "priority", "duration", *DATES), options.decimal, default_decimal)
    read_dates(present(*DATES), options.dates)
    for column in present(*DATES):
        read_day_numbers(column, options.numbers, shop)
    for column in present("duration"):
        read_durations(column, shop)
    for name in DATES:
        if times := columns.pop(f"{name} time", None):
            join_times(columns[name], times)
    return take_priority_weights(columns["priority"], options.priority) if "priority" in columns else {}
