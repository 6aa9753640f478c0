"""Which row of a sheet is the header, and which of its columns holds each field of an order."""

import re
from collections.abc import Iterator, Mapping
from datetime import date

from aco_core.files.formats.read_options import FIELDS
from aco_core.files.formats.sheets import TOP, Row, Sheet, as_text
from aco_core.model.errors import InputError, nearest, shown, unknown
from aco_core.model.orders import PRIORITY_WEIGHTS, split_names
from aco_core.model.shop import Shop
from aco_core.model.spelling import fold

REQUIRED = ("order", "product")


def _numbered(nouns: str) -> str:
    return " ".join(
        noun + end for noun in nouns.split() for end in ("", "no", "nr", "num", "number", "id", "code", "ref")
    )


# Folded headers for each field, from the surest to those that count only if there is no other.
_HEADERS = {
    "order": (
        _numbered("order workorder productionorder job") + " auftrag auftragsnr auftragsnummer pedido commande",
        _numbered("salesorder purchaseorder po so wo mo sample case") + " of",
        "id no nr number name ref reference",
    ),
    "product": (
        _numbered("product item article sku part")
        + " artikel artikelnr artikelnummer produkt producto produto produit",
        _numbered("material") + " productname itemname partname",
    ),
    "quantity": (
        "qty orderqty orderquantity qtyordered itemquantity itemqty menge cantidad quantidade quantite",
        "pcs pieces units",
    ),
    "release": (
        "releasedate releasetime releaseat earlieststart notbefore availablefrom readydate freigabe",
        "received receiveddate datereceived poreceiveddate arrival arrivaldate",
    ),
    "due": (
        "duedate duetime dueat dueby datedue deadline liefertermin termin fechadeentrega fechaentrega echeance",
        "deliverydate shipby shipdate requireddate requiredby needby promisedate promiseddate lieferdatum",
        "neededby wantedby poeta",
    ),
    "weight": ("priorityweight",),
    "priority": ("prio prioritat prioridad prioridade priorite",),
    "skip": ("skipped skipprocesses",),
}
KNOWN = {
    word: (name, rank)
    for name, ranks in _HEADERS.items()
    for rank, words in reversed(list(enumerate((name, *ranks))))
    for word in words.split()
}
_HINTS = {
    "quantity": ("qty", "quantity", "amount"),
    "release": ("release",),
    "due": ("due", "date"),
    "priority": ("prio",),
}


def _meaning(header: str) -> tuple[str, int] | None:
    """A unit in brackets is passed over only for a quantity: `Weight (kg)` is no weight, and `Due (days)` no due."""
    bare = KNOWN.get(fold(re.sub(r"[(\[].*", "", header)))
    return KNOWN.get(fold(header)) or (bare if bare and bare[0] == "quantity" else None)


def fields_in(row: Row, columns: Mapping[str, str]) -> set[str]:
    texts = row.texts()
    named = {name for name, header in columns.items() if header and _columns_called(texts, header)}
    return named | {meaning[0] for text in texts if (meaning := _meaning(text))}


def header_of(sheet: Sheet, columns: Mapping[str, str]) -> Row:
    """The first of the top rows that names most fields. A title has one cell, so it cannot win."""
    if not sheet.rows:
        raise InputError(f"{sheet.place}: is empty")
    top = [row for row in sheet.rows[:TOP] if len(row.cells) > 1] or sheet.rows[:1]
    best = max(top, key=lambda row: len(fields_in(row, columns)))
    return best if fields_in(best, columns) else max(top, key=lambda row: len(row.cells))


def find_columns(shop: Shop, place: str, header: Row, body: list[Row], columns: Mapping[str, str]) -> dict[str, int]:
    texts, found, faults = header.texts(), {}, []
    claimed = {at for wanted in columns.values() if wanted for at in _columns_called(texts, wanted)}
    claimed |= {twin for at in range(len(texts)) if (twin := time_column(texts, at)) is not None}
    options = {name: _columns_for(name, texts, claimed) for name in FIELDS if name not in columns}
    options |= {name: _columns_called(texts, wanted) for name, wanted in columns.items() if wanted}
    if "product" not in columns:
        options["product"] = _best_for_products(shop, texts, claimed, body) or options["product"]
    spare = [at for at, text in enumerate(texts) if text and at not in claimed.union(*options.values())]
    for name in FIELDS:
        own = options.get(name, [])
        if len(own) == 1:
            found[name] = own[0]
        elif columns.get(name) and not own:
            faults.append(f"--column {name}: {unknown('column', columns[name], filter(None, texts))}")
        elif len({texts[at] for at in own}) < len(own):
            faults.append(f"the column {shown(texts[own[0]])} is repeated")
        elif guesses := own or ([] if name in columns else list(_lookalikes(name, texts, spare, body))):
            faults.append(_question(name, [texts[at] for at in guesses]))
        elif name in REQUIRED:
            others = ", ".join(texts[at][:40] for at in spare[:20]) or "none"
            faults.append(f"has no column {name!r}; name one with --column {name}=HEADER. Those not used: {others}")
    if faults:
        raise InputError(*(f"{place}: {fault}" for fault in faults))
    return found


def time_column(texts: list[str], at: int) -> int | None:
    """The column `Due Time` that goes with a column `Due Date`."""
    wanted = fold(texts[at]).removesuffix("date") + "time" if fold(texts[at]).endswith("date") else None
    return next((other for other, text in enumerate(texts) if fold(text) == wanted), None) if wanted else None


def _columns_called(texts: list[str], wanted: str) -> list[int]:
    exact = [at for at, text in enumerate(texts) if text == wanted.strip()]
    return exact or [at for at, text in enumerate(texts) if fold(wanted) and fold(text) == fold(wanted)]


def _ranks(name: str, texts: list[str], claimed: set[int]) -> dict[int, int]:
    meanings = {at: _meaning(text) for at, text in enumerate(texts) if at not in claimed}
    return {at: meaning[1] for at, meaning in meanings.items() if meaning and meaning[0] == name}


def _columns_for(name: str, texts: list[str], claimed: set[int]) -> list[int]:
    ranks = _ranks(name, texts, claimed)
    return [at for at, rank in ranks.items() if rank == min(ranks.values())]


def _best_for_products(shop: Shop, texts: list[str], claimed: set[int], body: list[Row]) -> list[int]:
    """Of an item's code and its name, the one that the shop knows it by."""

    def is_product(text: str) -> bool:
        return shop.product_named((split_names(text) or [""])[0]) in shop.products

    ranks = _ranks("product", texts, claimed)
    fits = {at: (sum(is_product(as_text(row.cell(at))) for row in body[:TOP]), -rank) for at, rank in ranks.items()}
    return [at for at, fit in fits.items() if fit == max(fits.values()) and fit[0]]


def _lookalikes(name: str, texts: list[str], spare: list[int], body: list[Row]) -> Iterator[int]:
    """Columns that may hold this field. Passing over one would plan with a default that nobody meant."""
    for at in spare:
        header, cells = fold(texts[at]), [row.cell(at) for row in body[:TOP]]
        is_hinted = any(word in header for word in _HINTS.get(name, (name,) * (name in REQUIRED)))
        is_usable = name in REQUIRED or any(
            isinstance(cell, date) or re.search(r"\d", str(cell)) or fold(str(cell)) in PRIORITY_WEIGHTS
            for cell in cells
        )
        is_slip = abs(len(header) - len(name)) < 2 and nearest(header, [name], 0.65 if name == "due" else 0.8)
        if is_slip or (is_hinted and is_usable):
            yield at


def _question(name: str, headers: list[str]) -> str:
    otherwise = "" if name in REQUIRED else f", or --column {name}= for none"
    choices = " or ".join(map(shown, headers))
    return f'is the {name} in the column {choices}? Pass --column "{name}={headers[0]}"{otherwise}'
