"""Products that are written as a code beside a name: `B-20 - Bowl`, `B-20 Bowl` or `Bowl (B-20)`."""

import re
from collections.abc import Iterator

from aco_core.files.formats.columns import Column
from aco_core.model.errors import shown
from aco_core.model.orders import split_names
from aco_core.model.shop import Shop
from aco_core.model.wording import listed

TAKEN_FOR = "is the shop's"
_DASH = r"(?:\s+[-\u2013\u2014|/]\s+|:\s+)"
_LAYOUTS = (
    re.compile(rf"(?P<code>\S+?)(?:{_DASH}|\s+)(?P<name>\S.*)"),
    re.compile(rf"(?P<name>.*\S){_DASH}(?P<code>\S+)"),
    re.compile(r"(?P<name>.*\S)\s*\((?P<code>[^\s()]+)\)"),
    re.compile(r"\((?P<code>[^\s()]+)\)\s*(?P<name>\S.*)"),
)
_SIZE = re.compile(r"\d\d?|[\d.,x]+[^\W\d]{1,3}")  # such as 12, 20cm or 2x4m, which tell a variant and are no code
_LONGEST = 300


def codes_and_names(text: str) -> Iterator[tuple[str, str]]:
    """Each way to cut the text into a code and a name."""
    for layout in _LAYOUTS if len(text) <= _LONGEST else ():
        if parts := layout.fullmatch(text):
            yield parts["code"], parts["name"]


def match_products(column: Column, shop: Shop) -> None:
    """Put the shop's product in each cell that names exactly one in this way, and say so."""
    texts, found = column.texts(), {}
    for text in dict.fromkeys(texts.values()):
        if shop.product_named(text) not in shop.products:
            names = split_names(text)
            products = [_product_in(shop, name) for name in names]
            if all(products) and products != [shop.product_named(name) for name in names]:
                found[text] = "+".join(products)
    column.cells |= {row: found[text] for row, text in texts.items() if text in found}
    if found:
        column.remarks.append(listed([f"{shown(text)} {TAKEN_FOR} {shown(it)}" for text, it in found.items()], 10))


def _product_in(shop: Shop, text: str) -> str:
    """The one product that fits, or nothing. A code must look like one, since `plank (large)` is not the plank."""
    if (whole := shop.product_named(text)) in shop.products:
        return whole
    parts = []
    for code, name in codes_and_names(text):
        is_in_capitals = code in shop.products and code.isupper() and not name.isupper()
        if is_in_capitals or (re.search(r"\d", code) and not _SIZE.fullmatch(code)):
            parts += [code, name]
    fitting = {product for part in parts if (product := shop.product_named(part)) in shop.products}
    return fitting.pop() if len(fitting) == 1 else ""
