"""Quantities with a unit, such as `120 pcs`. A shop's rates know no units, so unlike ones are never mixed unasked."""

import re
from collections.abc import Mapping

from aco_core.files.formats.columns import Column, read_numbers
from aco_core.files.formats.flag_advice import FlagFault, Question
from aco_core.files.formats.sheets import Row, Sheet, as_text
from aco_core.files.orders.cells.products import codes_and_names
from aco_core.files.orders.options import ReadOptions
from aco_core.model.errors import shown
from aco_core.model.names import code_and_name
from aco_core.model.spelling import fold, number_readings

_PIECES = "pcs"
_MEASURES = {  # for each thing that is measured, its units, each with its spellings as `fold` gives them
    "count": (
        "pcs pc pce pces piece pieces ea each unit units item items no nos st stk stck stuck stueck einheit einheiten"
        " u un und unid unite unites ud uds unidad unidades unidade pz pza pzas pzs pieza piezas peca pecas",
        "dozen dozens doz dz dzn dutzend dtz douzaine douzaines docena docenas duzia duzias",
        "pairs pair pr prs paar paire paires par pares",
        "hundred hundreds",
        "thousand thousands k tsd ths mil mille",
    ),
    "mass": (
        *("kg kgs kilo kilos kilogram kilograms", "g gr gram grams gramm", "mg"),
        *("t to ton tons tonne tonnes tonnen", "lb lbs", "oz"),
    ),
    "length": ("m mtr lm lfm meter meters metre metres metros", "cm", "mm", "km", "ft feet", "in inch", "yd yds"),
    "area": ("m2 sqm qm", "ft2 sqft"),
    "volume": ("l lt ltr liter liters litre litres litros", "ml", "cl", "hl", "m3 cbm", "gal gallons"),
    "packs": (
        *("box boxes bx caja cajas caixa caixas", "carton cartons ctn karton kartons kar", "case cases cs"),
        *("pack packs pk pkg pak", "pallet pallets pal palette paletten", "bag bags sack", "set sets satz"),
        *("roll rolls rol rolle rollen", "sheet sheets blatt bogen", "batch batches lot lots"),
    ),
}
_UNITS = {word: (measure, it.split()[0]) for measure, units in _MEASURES.items() for it in units for word in it.split()}
_UNIT_HEADERS = (
    r"(base|product|order|qty|quantity)?(uom|um|units?|unitofmeasure)(code)?|bun|[ab]?me|(basis)?(mengen)?einheit"
    r"|unidad(demedida)?|unidade(demedida)?|unite(demesure)?|udm"
)
_NUMBER = r"(?P<number>[-+]?[\d.,'\u2019\s]*\d-?)"
_WITH_UNIT = re.compile(rf"{_NUMBER}\s*(?P<unit>[^\W\d_]+[23]?(\(\w\w?\))?)\.?")
_WITH_NAME = re.compile(rf"{_NUMBER}\s+(?P<name>[^\W\d_].*)")


def read_quantities(
    column: Column, products: Mapping[int, str], sheet: Sheet, header: Row, options: ReadOptions
) -> bool:
    """Take the units off the column's numbers, and refuse it if they differ. `products` are by row.

    Returns whether pieces such as `1.000 Stk` are left, whose mark the file's separator does not settle.
    """
    written, units = {row: as_text(cell) for row, cell in column.cells.items()}, {}
    for row, text in column.texts().items():
        if len(text) < 60 and (parts := _WITH_UNIT.fullmatch(text)) and (unit := _UNITS.get(fold(parts["unit"]))):
            column.cells[row], units[row] = parts["number"], unit
        elif len(text) < 60 and (parts := _WITH_NAME.fullmatch(text)) and _names(parts["name"], products.get(row, "")):
            column.cells[row], units[row] = parts["number"], _UNITS[_PIECES]
    if units:  # a bare number beside them counts pieces
        groups = {
            row: ("", units.get(row, _UNITS[_PIECES])[1]) for row in written if row in units or _is_number(column, row)
        }
    else:  # products may well differ in what is measured, so only units of one measure are compared
        beside = {row: text for row, text in _unit_column(column, sheet, header).items() if row in written}
        groups = units = {row: _UNITS[fold(text)] for row, text in beside.items()}
        written |= {row: f"{written[row]} {text}" for row, text in beside.items()}
    names = list(dict.fromkeys(name for _, name in groups.values()))
    if not options.units and (cause := _unlike(groups, written)):
        advice = "; write them in one unit, or pass --units ignore if the shop's rates are in each product's own"
        column.refuse(column.cells, FlagFault(cause, advice, asks=Question("units", ("ignore",))), whole_column=True)
    elif names == [_PIECES]:
        return _read_pieces(column, options)
    elif names:
        column.remarks.append(f"in {' and '.join(names)}, which the shop's rates must be in too")
    return False


def _names(word: str, product: str) -> bool:
    """Whether the word is the product's name or its plural, as in `60 mugs`."""
    names = [product, *(code_and_name(product) or ()), *(name for _, name in codes_and_names(product))]
    endings = ("", "s", "es", "e", "n", "en")
    return any(
        fold(word) in (*(name + ending for ending in endings), re.sub("y$", "ies", name))
        for name in filter(None, map(fold, names))
    )


def _is_number(column: Column, row: int) -> bool:
    return bool(number_readings(as_text(column.cells[row])))


def _unit_column(quantities: Column, sheet: Sheet, header: Row) -> dict[int, str]:
    """By row, the known units in a column such as `UoM`."""
    for text, cells in sheet.cells_under(header, _UNIT_HEADERS):
        known = {cell for cell in set(cells.values()) if fold(cell) in _UNITS}
        if found := {row: cell for row, cell in cells.items() if cell in known}:
            quantities.read_with.append(text)
            return found
    return {}


def _unlike(units: Mapping[int, tuple[str, str]], written: Mapping[int, str]) -> str | None:
    firsts: dict[str, int] = {}
    for row, (measure, name) in units.items():
        if units[first := firsts.setdefault(measure, row)][1] != name:
            return f"{shown(written[first])} in row {first} and {shown(written[row])} in row {row} are in unlike units"
        if name in ("dozen", "hundred", "thousand"):
            return f"{shown(written[row])} in row {row} is not counted in single pieces"
    return None


def _read_pieces(column: Column, options: ReadOptions) -> bool:
    """Pieces are whole, so `1.200 Stk` is 1200 in any file. `1.000 Stk` may be 1, as SAP writes three decimals."""
    readings = [number_readings(text) for text in set(column.texts().values())]
    whole = [mark for mark in ("point", "comma") if all(it.get(mark, 0.5).is_integer() for it in readings if it)]
    if len(whole) == 1 and not options.decimal:
        read_numbers([column], whole[0])
    return len(whole) == 2 and any(len(set(it.values())) > 1 for it in readings)
