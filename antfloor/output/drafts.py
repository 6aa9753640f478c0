"""The output of `antfloor init --from`: the drafted shop's file, and what it says of it."""

import textwrap
from collections.abc import Sequence

from aco_core.files.exports.assumptions import Assumption
from aco_core.files.formats.writing import Page, as_workbook
from aco_core.files.shop import templates
from aco_core.model.shop import Shop
from aco_core.model.wording import counted, listed


def _lines(assumed: Sequence[Assumption]) -> list[str]:
    return [
        line
        for fact, cure in assumed
        for text, indent in ((fact, "- "), (cure, "  "))
        for line in textwrap.wrap(text, 116, initial_indent=indent, subsequent_indent="  ")
    ]


def shop_content(shop: Shop, assumed: Sequence[Assumption], in_workbook: bool) -> str | bytes:
    if not in_workbook:
        return templates.as_yaml(shop, ["This shop was drafted from an export. What was assumed:", *_lines(assumed)])
    about = [["This shop was drafted from an export. This sheet is only a note, and you may delete it."]]
    return as_workbook([Page("Assumed", [["Assumed", "What to do"], *assumed], about), *templates.as_pages(shop, [])])


def print_draft(shop: Shop, assumed: Sequence[Assumption]) -> None:
    products, machines = counted(len(shop.products), "product"), counted(len(shop.machines), "machine")
    print(f"\nThe shop has {products} and {machines}: {listed(shop.machines, 10)}")
    print("\nAn export does not tell everything, so this was assumed:", *_lines(assumed), "", sep="\n")
