"""Reading a shop from a workbook, or from YAML or JSON with the changeover files that it refers to."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from aco_core.files.formats.documents import Document, read_document
from aco_core.files.formats.keywords import with_plain_keys, with_plain_keywords
from aco_core.files.formats.python_data import document_of
from aco_core.files.formats.sheets import Sheet, sheet_named
from aco_core.files.formats.text import File, FileName
from aco_core.files.formats.workbooks import read_sheets, read_workbook
from aco_core.files.shop.changeovers import CHANGEOVER_HEADERS, read_changeovers
from aco_core.files.shop.workbook import read_shop_workbook
from aco_core.model.errors import InputError
from aco_core.model.shop_file import UNIT_SECONDS, ShopFile
from aco_core.model.spelling import by_loose_spelling, fold, loosely


def read_shop_document(source: FileName | Mapping[str, Any]) -> Document:
    """The shop's data with its changeover files read in, so that the journal and the broker get the whole shop."""
    sheets: list[Sheet] = []
    if isinstance(source, Mapping):
        folder, document = Path(), document_of("shop", source)
    else:
        folder, file = Path(source).parent, File.at(source)
        sheets = read_workbook(file) if file.is_workbook else []
        document = read_shop_workbook(sheets) if sheets else read_document(file)
    data, notes = with_plain_keywords(document.data, ShopFile), list(document.notes)
    families, sources = _families(data), []
    for name, table in _entries(data, "setups").items():
        for kind in ("time", "cost"):
            if reference := _reference(table.get(kind), bool(sheets)):
                sources += [folder / reference["file"]] if "file" in reference else []
                try:
                    sheet = _sheet_at(folder, reference, sheets, families)
                except InputError as error:
                    raise InputError(f"{document.place(('setups', name, kind))}: {error}") from None
                unit = UNIT_SECONDS.get(str(data.get("time_unit")), UNIT_SECONDS["minute"])
                table[kind] = _in_shop_spelling(read_changeovers(sheet, kind, unit, notes), families)
    return replace(document, data=data, notes=tuple(notes), sources=tuple(sources))


def _entries(data: Any, key: str) -> dict[str, dict[str, Any]]:
    """The mappings under this key. Anything of another shape is left for the model to refuse."""
    section = data.get(key) if isinstance(data, dict) else None
    return (
        {name: entry for name, entry in section.items() if isinstance(entry, dict)} if isinstance(section, dict) else {}
    )


def _families(data: Any) -> set[str]:
    holders = [*_entries(data, "products").values(), *_entries(data, "machines").values()]
    return {str(family) for holder in holders if (family := holder.get("family") or holder.get("initial_family"))}


def _reference(value: Any, in_workbook: bool) -> dict[str, str] | None:
    """The file or sheet that a setup table refers to, or None if its values are written in place."""
    if isinstance(value, str):
        return {"sheet" if in_workbook else "file": value}
    value = with_plain_keys(value, ("file", "sheet")) if isinstance(value, dict) and len(value) <= 2 else value
    is_reference = isinstance(value, dict) and isinstance(value.get("file"), str) and value.keys() <= {"file", "sheet"}
    return {key: str(part) for key, part in value.items()} if is_reference else None


def _sheet_at(folder: Path, reference: dict[str, str], sheets: list[Sheet], families: set[str]) -> Sheet:
    if "file" in reference:
        file = File.at(folder / reference["file"])
        sheets = read_sheets(file, {*CHANGEOVER_HEADERS, *map(fold, families)}, file.encoding(families))
    if "sheet" in reference:
        return sheet_named(sheets, reference["sheet"])
    filled = [sheet for sheet in sheets if sheet.rows and not sheet.hidden] or sheets[:1]
    if len(filled) > 1:
        raise InputError(f"it has several sheets; write {{file: {reference['file']}, sheet: {filled[0].name}}}")
    return filled[0]


def _in_shop_spelling(table: dict[str, dict[str, float]], families: set[str]) -> dict[str, dict[str, float]]:
    """The table with its families spelt as the shop spells them, so that `Dark` in a sheet means `dark`."""
    loose, respelt = by_loose_spelling(families), dict[str, dict[str, float]]()
    names = {name for before, row in table.items() for name in (before, *row)}
    spelling = {name: name if name in families else loose.get(loosely(name), name) for name in names}
    if all(name == spelt for name, spelt in spelling.items()):
        return table
    for before, row in table.items():
        respelt.setdefault(spelling[before], {}).update({spelling[after]: value for after, value in row.items()})
    return respelt
