"""Helpers that put some cells into an order list, and say what is read from them."""

import pytest

from aco_core import InputError
from aco_core.files.formats.text import File
from aco_core.files.loading import read_orders
from aco_core.files.orders.options import ReadOptions
from aco_core.files.orders.table import read_order_table
from aco_core.model.shop import Shop
from aco_core.model.values import to_datetime
from tests.support.helpers import ZERO
from tests.support.spreadsheets import as_text, as_xlsx

SHOP = {
    "name": "shop",
    "machines": {"saw": {}},
    "processes": {"cut": {"machines": {"saw": {"rate": 1}}}},
    "products": {name: {"processes": ["cut"]} for name in ("plank", "P-7", "0815", "[D-1] Door")},
}
WEEK_12, MARCH_15 = "2027-03-29 00:00", "2027-03-16 00:00"  # the moments at which they end


def table_of(content, shop=SHOP, **options):
    given = File("orders", content) if isinstance(content, bytes) else content
    return read_order_table(Shop.model_validate(shop), given, ReadOptions(**options))


def jobs_of(content, shop=SHOP, start=ZERO, **options):
    return [job for _, job in read_orders(Shop.model_validate(shop), table_of(content, shop, **options), start)]


def column(header, *cells, separator=";"):
    """Text where all cells are texts, and else a workbook."""
    rows = [["order", "product", header], *([f"A{at}", "plank", cell] for at, cell in enumerate(cells))]
    return as_text(rows, separator) if all(isinstance(cell, str) for cell in cells) else as_xlsx(S=rows)


def clock(seconds):
    return seconds and f"{to_datetime(seconds):%Y-%m-%d %H:%M}"


def dues(content, **options):
    return [clock(job.due) for job in jobs_of(content, **options)]


def refusal(content, **options):
    with pytest.raises(InputError) as error:
        jobs_of(content, **options)
    (fault,) = error.value.faults
    return fault
