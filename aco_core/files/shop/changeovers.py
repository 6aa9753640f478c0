"""Reading a sheet of changeovers: a from-to matrix of families, or a list with the columns from, to and time."""

import re
from collections.abc import Callable, Iterator

from aco_core.files.formats.columns import Column, read_numbers
from aco_core.files.formats.sheets import HEADER_SEARCH_ROWS, Cell, Row, Sheet, as_text, is_total, seconds_in
from aco_core.model.errors import InputError, shown
from aco_core.model.spelling import fold, loosely, unit_in

Entries = dict[str, dict[str, float]]
Entry = tuple[int, str, str, Cell]  # its row, the families before and after, and the value
EntrySource = Callable[[], Iterator[Entry]]  # a matrix may have millions, which are never listed
_FROM_HEADERS = ("from", "fromfamily", "fromproduct", "before", "previous", "von")
_TO_HEADERS = ("to", "tofamily", "toproduct", "after", "next", "nach")
_TIME_HEADERS = ("time", "duration", "setup", "changeover")
_EMPTY_MARKS = ("", "-", "\u2013", "\u2014", "x", "X")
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
    entries, title = _read_list(sheet, header, kind) if header else _read_matrix(sheet, notes)
    factor = (unit_in(title) or unit) / unit if kind == "time" else 1
    notes += [f"{sheet.place}: times are read in the unit of {shown(title)}"] * (factor != 1)
    values, causes = _read_values(sheet, kind, entries, factor, unit)
    table: Entries = {}
    faults = []
    for row, before, after, cell in entries():
        value = values.get(cell)
        if value is None or not before or not after:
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
    rows = [row for row in sheet.rows if row.number > header.number and row.cell(value) != ""]
    entries = [(row.number, as_text(row.cell(before)), as_text(row.cell(after)), row.cell(value)) for row in rows]
    return [entry for entry in entries if entry[2] or not is_total(entry[1])].__iter__, header.texts()[value]


def _read_matrix(sheet: Sheet, notes: list[str]) -> tuple[EntrySource, str]:
    """The entries of a matrix, and the text of its corner and titles, which may name a unit."""
    header, left = _matrix_header(sheet)
    names = {loosely(name): name for name in header.texts()[left + 1 :] if name}
    body, skipped = _matrix_body([row for row in sheet.rows if row.number > header.number], left, names)
    remark_columns = [at for at in range(left + 1, len(header.cells)) if _is_remarks(header, body, left, at)]
    if skipped := [*skipped, *(as_text(header.cell(at)) for at in remark_columns)]:
        notes.append(f"{sheet.place}: rows or columns passed over: {', '.join(skipped)}")
    corner, width = as_text(header.cell(left)), max((len(row.cells) for row in body), default=0)
    is_transposed = re.match(r"(?i)(to|nach)\b", corner)  # then each row is the family that is changed to
    columns = [(at, as_text(header.cell(at))) for at in range(left + 1, width) if at not in remark_columns]

    def entries() -> Iterator[Entry]:
        for row in body:
            number, cells, family = row.number, row.cells, names.get(loosely(label := as_text(row.cell(left))), label)
            for at, other in columns:
                if at >= len(cells):
                    break
                if (cell := cells[at]) != "" and not (family == other and cell in _EMPTY_MARKS):
                    yield (number, other, family, cell) if is_transposed else (number, family, other, cell)

    titles = [text for row in sheet.rows if row.number < header.number for text in row.texts()]
    return entries, " ".join(filter(None, [corner, *titles]))


def _matrix_header(sheet: Sheet) -> tuple[Row, int]:
    """The header row and the position of the label column. The header is the row that repeats most row labels."""
    rows = [row for row in sheet.rows[:HEADER_SEARCH_ROWS] if len(row.cells) > 1]
    left = min((next(at for at, cell in enumerate(row.cells) if cell != "") for row in rows), default=0)
    labels = {loosely(as_text(row.cell(left))) for row in sheet.rows} - {""}
    shared = {row.number: len(labels & {*map(loosely, row.texts()[left + 1 :])}) for row in rows}
    if not any(shared.values()):
        wanted = "no matrix with families along its top and left, and no list of from, to and time"
        raise InputError(f"{sheet.place}: is {wanted}")
    return max(rows, key=lambda row: shared[row.number]), left


def _matrix_body(rows: list[Row], left: int, names: dict[str, str]) -> tuple[list[Row], list[str]]:
    """The rows that hold values, and the labels of the rows that are skipped.

    Totals are skipped. So are the rows above the first family if they hold words or a blank row follows them, because
    they are then further headers.
    """
    labels = [as_text(row.cell(left)) for row in rows]
    first = next((at for at, label in enumerate(labels) if loosely(label) in names), 0)
    has_gap = first > 0 and rows[first - 1].number + 1 < rows[first].number
    has_words = any(_is_word(cell) for row in rows[:first] for cell in row.cells[left + 1 :])
    skipped = {
        *range(first if has_gap or has_words else 0),
        *(at for at, label in enumerate(labels) if is_total(label)),
    }
    return [row for at, row in enumerate(rows) if at not in skipped], [labels[at] for at in sorted(skipped)]


def _is_remarks(header: Row, body: list[Row], left: int, at: int) -> bool:
    if all(row.cell(at) == "" or _is_word(row.cell(at)) for row in body) and any(row.cell(at) for row in body):
        return loosely(as_text(header.cell(at))) not in {loosely(as_text(row.cell(left))) for row in body}
    return is_total(header.cell(at))


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and cell not in _EMPTY_MARKS and not re.search(r"\d", cell)
