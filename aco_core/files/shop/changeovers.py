"""A table of changeovers from a sheet: a matrix with a row for each family before, or a list of from, to and time."""

import re

from aco_core.files.formats.columns import Column, read_numbers
from aco_core.files.formats.sheets import TOP, Cell, Row, Sheet, as_text, is_total, seconds_in
from aco_core.model.errors import InputError, shown
from aco_core.model.spelling import fold, loosely, unit_in

Entries = dict[str, dict[str, float]]
Entry = tuple[int, str, str, Cell]  # its row, the families before and after, and the value
_FROM = ("from", "fromfamily", "fromproduct", "before", "previous", "von")
_TO = ("to", "tofamily", "toproduct", "after", "next", "nach")
_TIMES = ("time", "duration", "setup", "changeover")
_NOTHING = ("", "-", "\u2013", "\u2014", "x", "X")
WORDS = (*_FROM, *_TO)


def read_changeovers(sheet: Sheet, kind: str, unit: int, notes: list[str]) -> Entries:
    """`kind` is time or cost. Times are given in the shop's `unit`, unless their header or their format names one."""
    header = next((row for row in sheet.rows[:TOP] if None not in (_find(row, _FROM), _find(row, _TO))), None)
    entries, title = _listed(sheet, header, kind) if header else _matrix(sheet, notes)
    factor = (unit_in(title) or unit) / unit if kind == "time" else 1
    notes += [f"{sheet.place}: times are read in the unit of {shown(title)}"] * (factor != 1)
    column = Column(kind, {at: cell for at, (_, _, _, cell) in enumerate(entries)})
    read_numbers([column], None, "point" if sheet.separator == "," else None)
    if None in column.faults:
        raise InputError(f"{sheet.place}: its numbers leave the decimal mark in doubt; write no thousands marks")
    table: Entries = {}
    faults = []
    for at, (row, before, after, cell) in enumerate(entries):
        value = _amount(column.cells.get(at, ""), factor, unit)
        if value is None or not before or not after:
            cause = column.faults.get(at, f"must be a number from 0 up, not {shown(cell)}")
            cause = cause if before and after else "a family is missing"
            faults.append(f"{sheet.place}, row {row}, from {before or '?'} to {after or '?'}: {cause}")
        elif table.setdefault(before, {}).setdefault(after, value) != value:
            faults.append(f"{sheet.place}, row {row}: from {before} to {after} is repeated, with another {kind}")
    if faults:
        raise InputError(*faults)
    return table


def _amount(cell: Cell, factor: float, unit: int) -> float | None:
    if (seconds := seconds_in(cell)) is not None:
        return seconds / unit
    return cell * factor if isinstance(cell, int | float) and cell >= 0 else None


def _find(row: Row, words: tuple[str, ...]) -> int | None:
    return next((at for at, text in enumerate(row.texts()) if fold(text) in words), None)


def _listed(sheet: Sheet, header: Row, kind: str) -> tuple[list[Entry], str]:
    """With the header of the values."""

    def holds(text: str) -> str | None:
        is_time = unit_in(text) or any(word in fold(text) for word in _TIMES)
        return "cost" if "cost" in fold(text) or "waste" in fold(text) else "time" if is_time else None

    found = [at for at, text in enumerate(header.texts()) if holds(text) == kind]
    if len(found) != 1:
        raise InputError(f"{sheet.place}, row {header.number}: needs one column {kind!r} beside 'from' and 'to'")
    before, after, (value,) = _find(header, _FROM), _find(header, _TO), found
    rows = [row for row in sheet.rows if row.number > header.number and row.cell(value) != ""]
    entries = [(row.number, as_text(row.cell(before)), as_text(row.cell(after)), row.cell(value)) for row in rows]
    return [own for own in entries if own[2] or not is_total(own[1])], header.texts()[value]


def _matrix(sheet: Sheet, notes: list[str]) -> tuple[list[Entry], str]:
    """With the words of its title and its corner."""
    header, left = _matrix_header(sheet)
    names = {loosely(name): name for name in header.texts()[left + 1 :] if name}
    body, passed = _matrix_body([row for row in sheet.rows if row.number > header.number], left, names)
    wordy = [at for at in range(left + 1, len(header.cells)) if _is_remarks(header, body, left, at)]
    if passed := [*passed, *(as_text(header.cell(at)) for at in wordy)]:
        notes.append(f"{sheet.place}: rows or columns passed over: {', '.join(passed)}")
    corner, entries = as_text(header.cell(left)), []
    is_turned = re.match(r"(?i)(to|nach)\b", corner)  # its rows are the families after
    for row in body:
        own = names.get(loosely(label := as_text(row.cell(left))), label)
        for at, cell in enumerate(row.cells[left + 1 :], left + 1):
            other = as_text(header.cell(at))
            if cell != "" and at not in wordy and not (own == other and cell in _NOTHING):
                entries.append((row.number, other, own, cell) if is_turned else (row.number, own, other, cell))
    titles = [text for row in sheet.rows if row.number < header.number for text in row.texts()]
    return entries, " ".join(filter(None, [corner, *titles]))


def _matrix_header(sheet: Sheet) -> tuple[Row, int]:
    """The row that names most of the families which the first column names; and that column."""
    rows = [row for row in sheet.rows[:TOP] if len(row.cells) > 1]
    left = min((next(at for at, cell in enumerate(row.cells) if cell != "") for row in rows), default=0)
    labels = {loosely(as_text(row.cell(left))) for row in sheet.rows} - {""}
    shared = {row.number: len(labels & {*map(loosely, row.texts()[left + 1 :])}) for row in rows}
    if not any(shared.values()):
        wanted = "no matrix with families along its top and left, and no list of from, to and time"
        raise InputError(f"{sheet.place}: is {wanted}")
    return max(rows, key=lambda row: shared[row.number]), left


def _matrix_body(rows: list[Row], left: int, names: dict[str, str]) -> tuple[list[Row], list[str]]:
    """And the labels of the rows that are passed over. Above the first family, those with words, or with a gap below
    them, are more headers."""
    labels = [as_text(row.cell(left)) for row in rows]
    first = next((at for at, label in enumerate(labels) if loosely(label) in names), 0)
    has_gap = first > 0 and rows[first - 1].number + 1 < rows[first].number
    has_words = any(_is_word(cell) for row in rows[:first] for cell in row.cells[left + 1 :])
    passed = {*range(first if has_gap or has_words else 0), *(at for at, own in enumerate(labels) if is_total(own))}
    return [row for at, row in enumerate(rows) if at not in passed], [labels[at] for at in sorted(passed)]


def _is_remarks(header: Row, body: list[Row], left: int, at: int) -> bool:
    if all(row.cell(at) == "" or _is_word(row.cell(at)) for row in body) and any(row.cell(at) for row in body):
        return loosely(as_text(header.cell(at))) not in {loosely(as_text(row.cell(left))) for row in body}
    return is_total(header.cell(at))


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and cell not in _NOTHING and not re.search(r"\d", cell)
