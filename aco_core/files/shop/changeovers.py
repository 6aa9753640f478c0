"""Reading a sheet of changeovers: a from-to matrix of families, or a list with the columns from, to and time."""

from aco_core.files.formats.columns import NO_RESULT_CAUSE, Column, read_numbers
from aco_core.files.formats.sheets import HEADER_SEARCH_ROWS, Cell, Row, Sheet, as_text, is_total, seconds_in
from aco_core.files.formats.workbooks import NO_RESULT
from aco_core.files.shop.changeover_matrix import EntrySource, read_matrix
from aco_core.model.errors import InputError, shown
from aco_core.model.spelling import fold, unit_in

Entries = dict[str, dict[str, float]]
_FROM_HEADERS = ("from", "fromfamily", "fromproduct", "before", "previous", "von")
_TO_HEADERS = ("to", "tofamily", "toproduct", "after", "next", "nach")
_TIME_HEADERS = ("time", "duration", "setup", "changeover")
MOST_FAULTS = 1000
CHANGEOVER_HEADERS = (*_FROM_HEADERS, *_TO_HEADERS)


def read_changeovers(sheet: Sheet, kind: str, unit: int, notes: list[str]) -> Entries:
    """Read the table of this `kind`, time or cost. A time is in the shop's `unit` unless its header or cell has one."""
    header = next(
        (
            row
            for row in sheet.rows[:HEADER_SEARCH_ROWS]
            if None not in (_column_among(row, _FROM_HEADERS), _column_among(row, _TO_HEADERS))
        ),
        None,
    )
    entries, title = _read_list(sheet, header, kind) if header else read_matrix(sheet, notes)
    factor = (unit_in(title) or unit) / unit if kind == "time" else 1
    notes += [f"{sheet.place}: times are read in the unit of {shown(title)}"] * (factor != 1)
    values, causes = _read_values(sheet, kind, entries, factor, unit)
    table: Entries = {}
    faults = []
    for row, before, after, cell in entries():
        value = values.get(cell)
        if NO_RESULT in (before, after):
            faults.append(f"{sheet.place}, row {row}: a family's cell {NO_RESULT_CAUSE}")
        elif value is None or not before or not after:
            cause = causes.get(cell, f"must be a number from 0 up, not {shown(cell)}")
            cause = cause if before and after else "a family is missing"
            faults.append(f"{sheet.place}, row {row}, from {before or '?'} to {after or '?'}: {cause}")
        elif table.setdefault(before, {}).setdefault(after, value) != value:
            faults.append(f"{sheet.place}, row {row}: from {before} to {after} is repeated, with another {kind}")
        if len(faults) >= MOST_FAULTS:
            break
    if faults:
        raise InputError(*faults)
    return table


def _read_values(
    sheet: Sheet, kind: str, entries: EntrySource, factor: float, unit: int
) -> tuple[dict[Cell, float | None], dict[Cell, str]]:
    """Each distinct cell is read once. Returns their values, and the causes of those that hold an error."""
    cells = list(dict.fromkeys(entry[3] for entry in entries()))
    column = Column(kind, dict(enumerate(cells)))
    read_numbers([column], None, "point" if sheet.separator == "," else None)
    if None in column.faults:
        raise InputError(f"{sheet.place}: its numbers leave the decimal mark in doubt; write no thousands marks")
    values = {cells[at]: _amount(cell, factor, unit) for at, cell in column.cells.items()}
    return values, {cells[at]: cause for at, cause in column.faults.items() if at is not None}


def _amount(cell: Cell, factor: float, unit: int) -> float | None:
    if (seconds := seconds_in(cell)) is not None:
        return seconds / unit
    return cell * factor if isinstance(cell, int | float) and cell >= 0 else None


def _column_among(row: Row, words: tuple[str, ...]) -> int | None:
    return next((at for at, text in enumerate(row.texts()) if fold(text) in words), None)


def _read_list(sheet: Sheet, header: Row, kind: str) -> tuple[EntrySource, str]:
    """The entries of a from, to, value list, and the header of its values."""

    def kind_of(text: str) -> str | None:
        is_time = unit_in(text) or any(word in fold(text) for word in _TIME_HEADERS)
        return "cost" if "cost" in fold(text) or "waste" in fold(text) else "time" if is_time else None

    found = [at for at, text in enumerate(header.texts()) if kind_of(text) == kind]
    if len(found) != 1:
        raise InputError(f"{sheet.place}, row {header.number}: needs one column {kind!r} beside 'from' and 'to'")
    before, after, (value,) = _column_among(header, _FROM_HEADERS), _column_among(header, _TO_HEADERS), found
    rows = [row for row in sheet.below(header) if row.cell(value) != ""]
    entries = [(row.number, as_text(row.cell(before)), as_text(row.cell(after)), row.cell(value)) for row in rows]
    return [entry for entry in entries if entry[2] or not is_total(entry[1])].__iter__, header.texts()[value]
