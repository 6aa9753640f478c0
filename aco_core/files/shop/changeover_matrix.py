"""Finding the families and the values of a from-to matrix, among titles, totals and remarks."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache

from aco_core.files.formats.sheets import DASHES, HEADER_SEARCH_ROWS, Cell, Row, Sheet, as_text, is_total
from aco_core.model.errors import InputError
from aco_core.model.spelling import loosely

Entry = tuple[int, str, str, Cell]  # its row, the families before and after, and the value
EntrySource = Callable[[], Iterator[Entry]]  # a matrix may have millions, which are never listed
_EMPTY_MARKS = ("", *DASHES, "x", "X")


def read_matrix(sheet: Sheet, notes: list[str]) -> tuple[EntrySource, str]:
    """The entries of a matrix, and the text of its corner and titles, which may name a unit."""
    header, left = _matrix_header(sheet)
    names = {loosely(name): name for at, name in enumerate(header.texts()) if name and at != left}
    below = sheet.below(header)
    is_footer = not any(loosely(as_text(row.cell(left))) in names for row in below)
    body, skipped = _matrix_body(sheet.rows[: sheet.rows.index(header)] if is_footer else below, left, names)
    columns, other_headers = _matrix_columns(header, body, left)
    if skipped := [*skipped, *other_headers]:
        notes.append(f"{sheet.place}: rows or columns passed over: {', '.join(skipped)}")
    corner = as_text(header.cell(left))
    is_transposed = re.match(r"(?i)(to|nach)\b", corner)  # then each row is the family that is changed to

    def entries() -> Iterator[Entry]:
        for row in body:
            number, cells, family = row.number, row.cells, names.get(loosely(label := as_text(row.cell(left))), label)
            for at, other in columns:
                if at >= len(cells):
                    break
                if (cell := cells[at]) != "" and not (family == other and cell in _EMPTY_MARKS):
                    yield (number, other, family, cell) if is_transposed else (number, family, other, cell)

    titles = [
        text
        for row in sheet.rows
        if row.number < (body[0] if is_footer and body else header).number
        for text in row.texts()
    ]
    return entries, " ".join(filter(None, [corner, *titles]))


def _matrix_header(sheet: Sheet) -> tuple[Row, int]:
    """The header row and the position of the label column. The header is the row that repeats most row labels."""
    rows = [row for row in sheet.rows[:HEADER_SEARCH_ROWS] if len(row.cells) > 1]
    left = min((next(at for at, cell in enumerate(row.cells) if cell != "") for row in rows), default=0)
    names = [(row, {*map(_label, row.cells)}) for row in rows]
    shared, header = _best_header(sheet, names, left)
    # The labels may be on the right, or follow columns such as a line number. Unlike values, no two are alike.
    names = [(row, found) for row, found in names if _differ(row.cells)]
    for at in range(left + 1, max((len(row.cells) for row in rows), default=0)):
        if _differ(row.cell(at) for row in rows) and (other := _best_header(sheet, names, at))[0] > max(1, shared):
            (shared, header), left = other, at
    if not header or not shared:
        wanted = "no matrix with families along its top and one side, and no list of from, to and time"
        raise InputError(f"{sheet.place}: is {wanted}")
    return header, left


def _differ(cells: Iterable[Cell]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    return len(set(filled)) == len(filled)


def _best_header(sheet: Sheet, names: list[tuple[Row, set[str]]], left: int) -> tuple[int, Row | None]:
    """The row that repeats most of this column's labels, and how many. A row's own label does not count."""
    labels = {_label(row.cell(left)) for row in sheet.rows} - {""}
    counts = [(len((labels & found) - {_label(row.cell(left))}), row) for row, found in names]
    return max(counts, key=lambda count: count[0], default=(0, None))


@lru_cache(maxsize=4096)
def _label(cell: Cell) -> str:
    return loosely(as_text(cell))


def _matrix_columns(header: Row, body: list[Row], left: int) -> tuple[list[tuple[int, str]], list[str]]:
    """The position and family of each column of values, and the headers of the other columns."""
    labels, width = {_label(row.cell(left)) for row in body} - {""}, max((len(row.cells) for row in body), default=0)
    sides = (range(left), range(left + 1, max(width, len(header.cells))))
    used = [at for side in sides if any(_label(header.cell(at)) in labels for at in side) for at in side]
    kept = {at: as_text(header.cell(at)) for at in used if not _is_remarks(header, body, left, at)}
    others = [text for at, text in enumerate(header.texts()) if text and at != left and at not in kept]
    return list(kept.items()), others


def _matrix_body(rows: list[Row], left: int, names: dict[str, str]) -> tuple[list[Row], list[str]]:
    """The rows that hold values, and the labels of the rows that are skipped.

    Totals are skipped. So are the rows above the first family if they hold words or a blank row follows them, because
    they are then further headers.
    """
    labels = [as_text(row.cell(left)) for row in rows]
    first = next((at for at, label in enumerate(labels) if loosely(label) in names), 0)
    has_gap = first > 0 and rows[first - 1].number + 1 < rows[first].number
    has_words = any(_is_word(cell) for row in rows[:first] for at, cell in enumerate(row.cells) if at != left)
    skipped = {
        *range(first if has_gap or has_words else 0),
        *(at for at, label in enumerate(labels) if is_total(label)),
    }
    return [row for at, row in enumerate(rows) if at not in skipped], [labels[at] for at in sorted(skipped)]


def _is_remarks(header: Row, body: list[Row], left: int, at: int) -> bool:
    if len(body) > 1 and all(row.cell(at) == row.cell(left) for row in body):  # the labels again, on the other side
        return True
    if all(row.cell(at) == "" or _is_word(row.cell(at)) for row in body) and any(row.cell(at) for row in body):
        return loosely(as_text(header.cell(at))) not in {loosely(as_text(row.cell(left))) for row in body}
    return is_total(header.cell(at))


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and cell not in _EMPTY_MARKS and not re.search(r"\d", cell)
