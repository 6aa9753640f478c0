"""Orders that wait for each other, and orders with a route of their own."""

import json

import pandas as pd
import pytest

from aco_core import InputError
from aco_core.files.formats.text import File
from aco_core.files.loading import read_orders
from aco_core.files.orders.table import read_order_table
from aco_core.model.shop import Shop
from tests.support.helpers import WORKSHOP, ZERO
from tests.support.spreadsheets import as_text, as_xlsx

SHOP = Shop.model_validate(WORKSHOP)


def jobs(orders, other_ids=()):
    source = File("orders", orders) if isinstance(orders, bytes) else orders
    return [job for _, job in read_orders(SHOP, read_order_table(SHOP, source), ZERO, other_ids)]


def table(cell, header="waits_for"):
    return [["order", "product", header], ["last", "plank", cell], *([name, "plank"] for name in ("007", "B", "C+1"))]


@pytest.mark.parametrize("write", [as_text, lambda rows: as_xlsx(S=rows)], ids=["csv", "xlsx"])
@pytest.mark.parametrize(
    ("cell", "ids"),
    [
        *((cell, ("007", "B")) for cell in ("007+B", "7 + b", "007, B", "007;B", '["007", "B"]', "007+B+007+")),
        *((cell, ("007",)) for cell in (7, "7.0", "[7]")),
        *((cell, ()) for cell in ("", "-", "[]")),
        ("C+1", ("C+1",)),
    ],
)
def test_the_ways_to_name_earlier_orders(write, cell, ids):
    assert jobs(write(table(cell)))[0].waits_for == ids


@pytest.mark.parametrize("header", ["Waits for", "Depends On", "Predecessors", "Vorgänger"])
def test_the_usual_headers(header):
    assert jobs(as_text(table("B", header)))[0].waits_for == ("B",)


@pytest.mark.parametrize("wrap", [list, pd.DataFrame, lambda rows: json.dumps(rows).encode()])
def test_records_hold_lists_of_ids_and_routes(wrap):
    route = ["cut", {"process": "deburr", "machines": {"saw-1": {"duration": 3}}}]
    first, second = jobs(
        wrap([{"order": 7, "route": route, "family": "red"}, {"order": "Total", "route": ["cut"], "waits_for": [7]}])
    )
    assert ([operation.step.process for operation in first.operations], first.family) == (["cut", "deburr"], "red")
    assert (first.waits_for, second.waits_for) == ((), ("7",))


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("B+008", r"row 2, column Depends on: unknown order '008'; did you mean '007'"),
        ("last", "row 2, column Depends on: a circle: last waits for last"),
        ("[[1]]", r"row 2, column Depends on: must hold the ids of orders, not \[1\]"),
        ("+", r"unknown order '\+'"),
    ],
)
def test_a_bad_id_is_refused_with_its_row(cell, message):
    with pytest.raises(InputError, match=message):
        jobs(as_text(table(cell, "Depends on")))


def test_a_circle_is_named_whole():
    with pytest.raises(InputError, match=r"row 3, column waits_for: a circle: B waits for C waits for B$"):
        jobs(b"order,product,waits_for\nA,plank,\nB,plank,C+A\nC,plank,B\n")


def test_an_order_may_wait_for_one_that_the_service_has():
    assert jobs(as_text(table("42")), other_ids=["0042"])[0].waits_for == ("0042",)
    assert jobs(as_text(table("42")), other_ids=None)[0].waits_for == ("42",)


def test_a_route_names_its_bad_step():
    with pytest.raises(InputError, match=r"row 1: route\[1\]: unknown process 'cutt'"):
        jobs([{"order": "A", "route": ["cut", "cutt"]}])


@pytest.mark.parametrize(
    "orders",
    [
        b"order,product,Family,Route,route,family\nA,tile,white,north,cut,white\n",
        [{"order": "A", "product": "tile", "route": "north", "family": {"code": 4}}],
    ],
)
def test_a_column_of_text_called_route_or_family_is_not_read(orders):
    assert jobs(orders) == jobs(b"order,product\nA,tile\n")
