"""The column of past orders that says how long each took."""

from aco_core.files.formats.columns import Column
from aco_core.files.formats.sheets import as_text, seconds_in
from aco_core.model.errors import shown
from aco_core.model.orders import LONGEST_WORK
from aco_core.model.shop import Shop
from aco_core.model.spelling import unit_in


def read_durations(column: Column, shop: Shop) -> None:
    """Into seconds: from 1:30, or from a number in the header's unit, or else the shop's. Exports write 0 for none."""
    unit, numbers = unit_in(column.header), column.numbers()
    for row, cell in list(column.cells.items()):
        seconds = numbers[row] * (unit or shop.unit) if row in numbers else seconds_in(cell)
        if seconds is None or not 0 <= seconds <= LONGEST_WORK:
            column.refuse([row], f"must be a time from 0 to ten years, such as 7.5 or 7:30, not {shown(as_text(cell))}")
        elif seconds:
            column.cells[row] = seconds
        else:
            del column.cells[row]
    if numbers and not unit:
        column.remarks.append(f"in {shop.time_unit}s")
