"""Which row of a sheet is the header, and which of its columns holds each field of an order."""

import re
from collections.abc import Collection, Iterator, Mapping
from datetime import date

from aco_core.files.formats.flag_advice import FlagFault, Question, located
from aco_core.files.formats.sheets import HEADER_SEARCH_ROWS, Cell, Row, Sheet, as_text
from aco_core.files.orders.dates.periods import named_period
from aco_core.files.orders.options import FIELDS
from aco_core.files.orders.words.date_headers import cannot_be_due, counted_date
from aco_core.files.orders.words.header_spellings import HEADER_HINTS, KNOWN_HEADERS, LOOSE_HEADERS
from aco_core.files.orders.words.priority_words import priority_weight
from aco_core.files.orders.words.status_words import is_ticked
from aco_core.files.orders.words.step_spellings import STEP_SPELLINGS, ranks_of, without_path
from aco_core.model.errors import InputError, nearest, shown, unknown
from aco_core.model.orders import split_names
from aco_core.model.shop import Shop
from aco_core.model.spelling import date_readings, fold, number_readings

REQUIRED = ("order", "product")
_STEP_HEADERS = {word: name for name in ("machine", "step") for word in ranks_of(STEP_SPELLINGS[name])}


def _field_of(header: str) -> tuple[str, int] | None:
    """The field that a header names, and the rank of that spelling.

    A unit in brackets is ignored only for a quantity, and a unit of time for a date: `Weight (kg)` is no weight.
    """
    header = re.sub(r"(?i)^job(head|oper)[._]", "", header)  # Epicor's name of a table
    bare = KNOWN_HEADERS.get(without_brackets(header))
    return KNOWN_HEADERS.get(fold(header)) or (bare if bare and bare[0] == "quantity" else counted_date(header))


def fields_in(row: Row, columns: Mapping[str, str]) -> set[str]:
    texts = row.texts()
    named = {name for name, header in columns.items() if header and columns_called(texts, header)}
    named |= {"order"} if "+" in columns.get("order", "") and joined_headers(texts, columns["order"]) else set()
    named |= {_STEP_HEADERS[word] for text in texts if (word := fold(without_path(text))) in _STEP_HEADERS}
    return named | {meaning[0] for text in texts if (meaning := _field_of(text))}


def find_header_row(sheet: Sheet, columns: Mapping[str, str]) -> Row:
    """The header is the first of the top rows that names most fields. A title has one cell, so it is left out."""
    if not sheet.rows:
        raise InputError(f"{sheet.place}: is empty")
    if sheet.rows[0].number == 0:  # the keys of a list of dicts, or a data frame's columns
        return sheet.rows[0]
    top = [row for row in sheet.rows[:HEADER_SEARCH_ROWS] if len(row.cells) > 1] or sheet.rows[:1]
    best = max(top, key=lambda row: len(fields_in(row, columns)))
    return best if fields_in(best, columns) else max(top, key=lambda row: len(row.cells))


def find_columns(
    shop: Shop,
    place: str,
    header: Row,
    body: list[Row],
    columns: Mapping[str, str],
    required: Collection[str],
    taken: Collection[int],
) -> dict[str, int]:
    """The position of each field's column. `columns` holds the headers that the user has named."""
    texts, found, faults = header.texts(), {}, []
    claimed = named_positions(texts, columns) | time_columns(texts) | set(taken)
    candidates = {name: _columns_for(name, texts, claimed) for name in FIELDS if name not in columns}
    candidates |= {name: columns_called(texts, wanted) for name, wanted in columns.items() if wanted}
    if "product" not in columns:
        candidates["product"] = _product_columns(shop, texts, claimed, body) or candidates["product"]
    unused = [at for at, text in enumerate(texts) if text and at not in claimed.union(*candidates.values())]
    for name in LOOSE_HEADERS:
        if name in columns or candidates[name] or (name == "product" and name not in required):
            continue
        candidates[name] = [at for at in unused if _is_shown_by_cells(shop, name, texts[at], body, at)]
        unused = [at for at in unused if at not in candidates[name]]
    for name in FIELDS:
        matches = candidates.get(name, [])
        if len(matches) == 1:
            found[name] = matches[0]
        elif columns.get(name) and not matches:
            faults.append(f"--column {name}: {unknown('column', columns[name], filter(None, texts))}")
        elif len({texts[at] for at in matches}) < len(matches):
            faults.append(f"the column {shown(texts[matches[0]])} is repeated")
        elif not matches and name in REQUIRED and name not in required:
            continue
        elif guesses := matches or ([] if name in columns else list(_possible_columns(name, texts, unused, body))):
            faults.append(ask_which_column(name, [texts[at] for at in guesses]))
        elif name in REQUIRED:
            others = ", ".join(texts[at][:40] for at in unused[:20]) or "none"
            advice = f"; name one with --column {name}=HEADER"
            asks = Question("columns", tuple(texts[at] for at in unused), name)
            faults.append(FlagFault(f"has no column {name!r}", advice, f". Those not used: {others}", asks))
    if faults:
        raise InputError(*(located(place, fault) for fault in faults))
    return found


def time_column(texts: list[str], at: int) -> int | None:
    """The position of the column, such as `Due Time`, that goes with a column such as `Due Date`."""
    wanted = fold(texts[at]).removesuffix("date") + "time" if fold(texts[at]).endswith("date") else None
    return next((other for other, text in enumerate(texts) if fold(text) == wanted), None) if wanted else None


def time_columns(texts: list[str]) -> set[int]:
    return {twin for at in range(len(texts)) if (twin := time_column(texts, at)) is not None}


def without_brackets(header: str) -> str:
    """The header up to its first bracket, as `fold` gives it: `Qty (pcs)` is `qty`."""
    return fold(re.sub(r"[(\[].*", "", header))


def columns_called(texts: list[str], wanted: str) -> list[int]:
    exact = [at for at, text in enumerate(texts) if text == wanted.strip()]
    return exact or [at for at, text in enumerate(texts) if fold(wanted) and fold(text) == fold(wanted)]


def named_positions(texts: list[str], columns: Mapping[str, str]) -> set[int]:
    """The positions of all the columns that the user has named, which no other field may take."""
    return {at for wanted in columns.values() if wanted for at in columns_called(texts, wanted)}


def named_column(place: str, texts: list[str], name: str, wanted: str) -> int:
    """The position of the column that the user has named for a field."""
    found = columns_called(texts, wanted)
    if not found:
        raise InputError(f"{place}: --column {name}: {unknown('column', wanted, filter(None, texts))}")
    if len(found) > 1:
        raise InputError(f"{place}: the column {shown(texts[found[0]])} is repeated")
    return found[0]


def id_parts(place: str, texts: list[str], wanted: str) -> list[int]:
    """The columns in `--column order=A+B`. There are none if that names one column, whose header may hold a plus."""
    if "+" not in wanted or any("+" in texts[at] for at in columns_called(texts, wanted)):
        return []
    return [named_column(place, texts, "order", part) for part in joined_headers(texts, wanted) or wanted.split("+")]


def joined_headers(texts: list[str], wanted: str) -> list[str]:
    """The headers that give `wanted` when they are joined by +, or none."""
    pieces, parts = wanted.split("+")[:20], []
    while pieces:
        tries = ("+".join(pieces[:count]) for count in range(len(pieces), 0, -1))
        part = next(
            (it for it in tries if any(texts[at].count("+") == it.count("+") for at in columns_called(texts, it))), None
        )
        if part is None:
            return []
        parts.append(part)
        del pieces[: part.count("+") + 1]
    return parts


def _ranks(name: str, texts: list[str], claimed: set[int]) -> dict[int, int]:
    meanings = {at: _field_of(text) for at, text in enumerate(texts) if at not in claimed}
    return {at: meaning[1] for at, meaning in meanings.items() if meaning and meaning[0] == name}


def _columns_for(name: str, texts: list[str], claimed: set[int]) -> list[int]:
    ranks = _ranks(name, texts, claimed)
    return [at for at, rank in ranks.items() if rank == min(ranks.values())]


def _product_columns(shop: Shop, texts: list[str], claimed: set[int], body: list[Row]) -> list[int]:
    """Where there are columns for an item's code and its name, choose the one that holds the shop's products."""
    ranks = _ranks("product", texts, claimed)
    fits = {
        at: (sum(_is_product(shop, row.cell(at)) for row in body[:HEADER_SEARCH_ROWS]), -rank)
        for at, rank in ranks.items()
    }
    return [at for at, fit in fits.items() if fit == max(fits.values()) and fit[0]]


def _is_product(shop: Shop, cell: Cell) -> bool:
    return shop.product_named((split_names(as_text(cell)) or [""])[0]) in shop.products


def _is_shown_by_cells(shop: Shop, name: str, header: str, body: list[Row], at: int) -> bool:
    """Whether a column holds a field that no header names plainly, as dates under `Delivery` do."""
    if fold(header) not in LOOSE_HEADERS[name]:
        return False
    cells = [cell for row in body[:HEADER_SEARCH_ROWS] if (cell := row.cell(at)) not in ("", header)]
    texts = list(map(as_text, cells))
    if name == "product":  # a bare number may be a product's code by chance
        known = sum(_is_product(shop, text) and not number_readings(text) for text in texts)
        return 2 * known > len(texts) or not shop.products
    if name == "due":
        return any(isinstance(it, date) for it in cells) or any(date_readings(it) or named_period(it) for it in texts)
    return bool(texts) and all(number_readings(it) if name == "quantity" else is_ticked(it) is not None for it in texts)


def _possible_columns(name: str, texts: list[str], unused: list[int], body: list[Row]) -> Iterator[int]:
    """Unused columns that may hold this field. To ignore one would be to plan with a default that nobody meant."""
    for at in unused:
        header, cells = fold(texts[at]), [row.cell(at) for row in body[:HEADER_SEARCH_ROWS]]
        is_hinted = any(word in header for word in HEADER_HINTS.get(name, (name,) * (name in REQUIRED)))
        is_usable = name in REQUIRED or any(
            isinstance(cell, date) or re.search(r"\d", str(cell)) or priority_weight(str(cell)) for cell in cells
        )
        is_hinted |= name == "due" and header in LOOSE_HEADERS[name] and any(map(_may_be_date, cells))
        is_typo = abs(len(header) - len(name)) < 2 and nearest(header, [name], 0.65 if name == "due" else 0.8)
        if is_typo or (is_hinted and is_usable and not (name == "due" and cannot_be_due(texts[at]))):
            yield at


def _may_be_date(cell: Cell) -> bool:
    return bool(re.fullmatch(r"\d\d?[./]\d\d(\.|\d\d)?", as_text(cell)))


def ask_which_column(name: str, headers: list[str]) -> str:
    otherwise = "" if name in REQUIRED else f", or --column {name}= for none"
    asks = Question("columns", (*headers, *[""] * (name not in REQUIRED)), name)
    choices = " or ".join(map(shown, headers))
    return FlagFault(
        f"is the {name} in the column {choices}?", f' Pass --column "{name}={headers[0]}"{otherwise}', asks=asks
    )
