"""Finding the formulas of an xlsx sheet that no spreadsheet has worked out. A library gives them as empty, or as 0."""

import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse

# The end of a formula that no result other than 0 follows. Any tag may have a prefix, as in `x:f`.
_MAY_LACK_RESULT = re.compile(rb"<(?:/(?:\w+:)?f\s*|(?:\w+:)?f\b[^<>]*/)>(?!<(?:\w+:)?v>(?!0\.?0*<)[^<\s])")
_CALCULATES_ON_OPENING = re.compile(rb"""fullCalcOnLoad\s*=\s*["'](1|true)["']""")


def formulas_without_result(sheet_xml: bytes, workbook_xml: bytes) -> dict[int, list[int]]:
    """Their columns by row, both counted from 1."""
    found: dict[int, list[int]] = {}
    if _MAY_LACK_RESULT.search(sheet_xml):  # far quicker than parsing it
        # A program that does not calculate may store 0 for each, and ask for them all to be worked out on opening.
        has_placeholders = bool(_CALCULATES_ON_OPENING.search(workbook_xml))
        for row, column, cell in _cells(sheet_xml):
            if cell.find("{*}f") is not None and _lacks_result(cell, has_placeholders):
                found.setdefault(row, []).append(column)
    return found


def _lacks_result(cell: Element, has_placeholders: bool) -> bool:
    result = cell.findtext("{*}v")
    if result is None:
        return cell.find("{*}is") is None
    if has_placeholders:
        return bool(re.fullmatch(r"(0\.?0*)?", result.strip()))
    return not result.strip() and cell.get("t") != "str"  # an empty text is a result


def _cells(sheet_xml: bytes) -> Iterator[tuple[int, int, Element]]:
    """A row or a cell that does not state its place follows the one before."""
    from openpyxl.utils import coordinate_to_tuple

    number = 0
    for _, row in iterparse(io.BytesIO(sheet_xml)):
        if row.tag.endswith("}row"):
            number, column = int(float(row.get("r", number + 1))), 0
            for cell in row.iterfind("{*}c"):
                column = coordinate_to_tuple(place)[1] if (place := cell.get("r")) else column + 1
                yield number, column, cell
            row.clear()
