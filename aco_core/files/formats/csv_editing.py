"""Setting some cells of a delimited text, and leaving the rest as it is: its quotes, spaces and line ends."""

import re
from collections.abc import Iterator, Mapping

from aco_core.files.formats.sheets import SEPARATOR_LINE
from aco_core.files.formats.writing import escape_formula

# A negative number, a telephone number and Excel's ="007" are left alone, since they can call nothing.
_FORMULA = re.compile(r'(?!="[^"]*"$)\s*([=@].|[-+].*[(|!])', re.DOTALL)


def with_cells(text: str, separator: str, cells: Mapping[int, Mapping[int, str]]) -> str:
    """`cells` are by row from 1, and by column from 0. Text that a spreadsheet would run gets an apostrophe."""
    first_row = declared.end() if (declared := SEPARATOR_LINE.match(text)) else 0
    parts = [text[:first_row]]
    for number, (fields, ending) in enumerate(_records(text, first_row, separator), 1):
        quotes_all = all(field.startswith('"') for field in fields)
        fields = [_disarmed(field) for field in fields]
        for at, cell in cells.get(number, {}).items():
            fields += [""] * (at + 1 - len(fields))
            needs_quotes = quotes_all or any(sign in cell for sign in f'{separator}"\r\n')
            fields[at] = _quoted(escape_formula(cell)) if needs_quotes else escape_formula(cell)
        parts += [separator.join(fields), ending]
    return "".join(parts)


def _records(text: str, at: int, separator: str) -> Iterator[tuple[list[str], str]]:
    """The fields of each row as they are written, and its line end."""
    mark = re.escape(separator)
    field = re.compile(rf'( *"[^"]*(?:""[^"]*)*" *|[^{mark}\r\n]*)({mark}|\r\n?|\n|\Z)')
    fields: list[str] = []
    while (fields or at < len(text)) and (match := field.match(text, at)):
        fields.append(match[1])
        at = match.end()
        if match[2] != separator:
            yield fields, match[2]
            fields = []


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"'


def _disarmed(field: str) -> str:
    is_quoted = field.lstrip(" ").startswith('"')
    cell = field.strip(" ")[1:-1].replace('""', '"') if is_quoted else field
    if not _FORMULA.match(cell):
        return field
    return _quoted(f"'{cell}") if is_quoted else f"'{cell}"
