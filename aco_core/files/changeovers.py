"""A table of changeovers from a sheet: a matrix with a row for each family before, or a list of from, to and time."""

from datetime import time, timedelta

from aco_core.errors import InputError, shown
from aco_core.files.columns import Column, read_numbers
from aco_core.files.sheets import TOP, Cell, Row, Sheet, as_text
from aco_core.shop import UNIT_SECONDS
from aco_core.spelling import fold, loosely, number_readings

Entries = dict[str, dict[str, float]]
Entry = tuple[int, str, str, Cell]  # its row, the families before and after, and the value
_FROM = ("from", "fromfamily", "fromproduct", "before", "previous", "von")
_TO = ("to", "tofamily", "toproduct", "after", "next", "nach")
_UNITS = {word: UNIT_SECONDS[unit] for unit in UNIT_SECONDS for word in (unit, f"{unit}s")}
_UNITS |= {"s": 1, "sec": 1, "min": 60, "mins": 60, "h": 3600, "hr": 3600, "hrs": 3600}
_TIMES = ("time", "duration", "setup", "changeover")
WORDS = (*_FROM, *_TO)


def read_changeovers(sheet: Sheet, kind: str, unit: int, notes: list[str]) -> Entries:
    """`kind` is time or cost. Times are given in the shop's `unit`, unless their header or their format names one."""
    header = next((row for row in sheet.rows[:TOP] if None not in (_find(row, _FROM), _find(row, _TO))), None)
    entries, factor = _listed(sheet, header, kind, unit) if header else (_matrix(sheet, notes), 1)
    column = Column(kind, {at: cell for at, (_, _, _, cell) in enumerate(entries)})
    read_numbers([column], None, "point" if sheet.separator == "," else None)
    if None in column.faults:
        raise InputError(f"{sheet.place}: its numbers leave the decimal mark in doubt; write no thousands marks")
    table: Entries = {}
    faults = []
    for at, (row, before, after, cell) in enumerate(entries):
        value = _amount(column.cells.get(at, ""), factor, unit)
        if value is None or not before or not after:
            cause = f"must be a number from 0 up, not {shown(cell)}" if before and after else "a family is missing"
            faults.append(f"{sheet.place}, row {row}, from {before or '?'} to {after or '?'}: {cause}")
        elif table.setdefault(before, {}).setdefault(after, value) != value:
            faults.append(f"{sheet.place}, row {row}: from {before} to {after} is repeated, with another {kind}")
    if faults:
        raise InputError(*faults)
    return table


def _amount(cell: Cell, factor: float, unit: int) -> float | None:
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, timedelta):
        return round(cell.total_seconds()) / unit
    return cell * factor if isinstance(cell, int | float) and cell >= 0 else None


def _find(row: Row, words: tuple[str, ...]) -> int | None:
    return next((at for at, text in enumerate(row.texts()) if fold(text) in words), None)


def _listed(sheet: Sheet, header: Row, kind: str, unit: int) -> tuple[list[Entry], float]:
    words = [
        ["".join(filter(str.isalpha, word)) for word in text.lower().replace("_", " ").replace("(", " ").split()]
        for text in header.texts()
    ]
    wanted = ("cost", "waste") if kind == "cost" else (*_TIMES, *_UNITS)
    found = [at for at, own in enumerate(words) if set(own) & {*wanted} and (kind == "cost" or "cost" not in own)]
    if len(found) != 1:
        raise InputError(f"{sheet.place}, row {header.number}: needs one column {kind!r} beside 'from' and 'to'")
    factor = next((_UNITS[word] / unit for word in words[found[0]] if word in _UNITS and kind == "time"), 1)
    before, after = _find(header, _FROM), _find(header, _TO)
    rows = [row for row in sheet.rows if row.number > header.number and row.cell(found[0]) != ""]
    return [
        (row.number, as_text(row.cell(before)), as_text(row.cell(after)), row.cell(found[0])) for row in rows
    ], factor


def _matrix(sheet: Sheet, notes: list[str]) -> list[Entry]:
    """The header is the row that names most of the families which the first column names."""
    rows = [row for row in sheet.rows if len(row.cells) > 1]
    left = min((next(at for at, cell in enumerate(row.cells) if cell != "") for row in rows), default=0)
    labels = {loosely(as_text(row.cell(left))) for row in sheet.rows} - {""}
    shared = {row.number: len(labels & {*map(loosely, row.texts()[left + 1 :])}) for row in rows[:TOP]}
    if not any(shared.values()):
        raise InputError(
            f"{sheet.place}: is no matrix with families along its top and left, and no list of from, to and time"
        )
    header = max(rows[:TOP], key=lambda row: shared[row.number])
    names = {loosely(name): name for name in header.texts()[left + 1 :] if name}
    body = [row for row in rows if row.number > header.number]
    first = next((at for at, row in enumerate(body) if loosely(as_text(row.cell(left))) in names), 0)
    above = body[:first]
    # Above the first family, rows with words, or with a gap below them, are more headers. Others are families too.
    if above and (above[-1].number + 1 < body[first].number or not all(_holds_numbers(row, left) for row in above)):
        body = body[first:]
        notes.append(
            f"{sheet.place}: rows passed over as headers: {', '.join(as_text(row.cell(left)) for row in above)}"
        )
    entries = []
    for row in body:
        before = names.get(loosely(label := as_text(row.cell(left))), label)
        for at, cell in enumerate(row.cells[left + 1 :], left + 1):
            after = as_text(header.cell(at))
            if cell != "" and not (before == after and cell in ("-", "\u2013", "\u2014", "x", "X")):
                entries.append((row.number, before, after, cell))
    return entries


def _holds_numbers(row: Row, left: int) -> bool:
    return all(not isinstance(cell, str) or len(cell) < 2 or number_readings(cell) for cell in row.cells[left + 1 :])
