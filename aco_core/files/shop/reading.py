"""A shop from whatever holds it: YAML or JSON, with the changeover files that it points to, or a workbook."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from aco_core.files.formats.documents import Document, read_document
from aco_core.files.formats.sheets import Sheet, sheet_named
from aco_core.files.formats.text import File, FileName
from aco_core.files.formats.workbooks import read_sheets, read_workbook
from aco_core.files.shop.changeovers import WORDS, read_changeovers
from aco_core.files.shop.workbook import shop_in_sheets
from aco_core.model.errors import InputError
from aco_core.model.shop import UNIT_SECONDS
from aco_core.model.spelling import by_loose_spelling, fold, loosely


def read_shop_document(path: FileName) -> Document:
    """Its data stands alone, so the journal and the broker get the whole shop."""
    file = File.at(path)
    sheets = read_workbook(file) if file.is_workbook else []
    document = shop_in_sheets(sheets) if sheets else read_document(file)
    data, notes = document.data, list(document.notes)
    families, sources = _families(data), []
    for name, table in _entries(data, "setups").items():
        for kind in ("time", "cost"):
            if pointer := _pointer(table.get(kind), bool(sheets)):
                sources += [Path(path).parent / pointer["file"]] if "file" in pointer else []
                try:
                    sheet = _sheet_at(Path(path).parent, pointer, sheets, families)
                except InputError as error:
                    raise InputError(f"{document.place(('setups', name, kind))}: {error}") from None
                unit = UNIT_SECONDS.get(str(data.get("time_unit")), UNIT_SECONDS["minute"])
                table[kind] = _respelt(read_changeovers(sheet, kind, unit, notes), families)
    return replace(document, notes=tuple(notes), sources=tuple(sources))


def _entries(data: Any, key: str) -> dict[str, dict[str, Any]]:
    """Whatever has another shape is left for the model to refuse."""
    own = data.get(key) if isinstance(data, dict) else None
    return {name: entry for name, entry in own.items() if isinstance(entry, dict)} if isinstance(own, dict) else {}


def _families(data: Any) -> set[str]:
    holders = [*_entries(data, "products").values(), *_entries(data, "machines").values()]
    return {str(family) for own in holders if (family := own.get("family") or own.get("initial_family"))}


def _pointer(value: Any, in_workbook: bool) -> dict[str, str] | None:
    if isinstance(value, str):
        return {"sheet" if in_workbook else "file": value}
    is_one = isinstance(value, dict) and isinstance(value.get("file"), str) and value.keys() <= {"file", "sheet"}
    return {key: str(own) for key, own in value.items()} if is_one else None


def _sheet_at(folder: Path, pointer: dict[str, str], sheets: list[Sheet], families: set[str]) -> Sheet:
    if "file" in pointer:
        file = File.at(folder / pointer["file"])
        sheets = read_sheets(file, {*WORDS, *map(fold, families)}, file.encoding(families))
    if "sheet" in pointer:
        return sheet_named(sheets, pointer["sheet"])
    filled = [own for own in sheets if own.rows and not own.hidden] or sheets[:1]
    if len(filled) > 1:
        raise InputError(f"it has several sheets; write {{file: {pointer['file']}, sheet: {filled[0].name}}}")
    return filled[0]


def _respelt(table: dict[str, dict[str, float]], families: set[str]) -> dict[str, dict[str, float]]:
    """`Dark` in the sheet is the products' `dark`."""
    loose, respelt = by_loose_spelling(families), dict[str, dict[str, float]]()
    names = {name for before, row in table.items() for name in (before, *row)}
    own = {name: name if name in families else loose.get(loosely(name), name) for name in names}
    for before, row in table.items():
        respelt.setdefault(own[before], {}).update({own[after]: value for after, value in row.items()})
    return respelt
