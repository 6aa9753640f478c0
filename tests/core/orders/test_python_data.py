"""Problems from dicts, lists, DataFrames and the names of examples."""

import numpy as np
import pandas as pd
import pytest

from aco_core import InputError, load_problem
from tests.support.helpers import START, WORKSHOP, minute, workshop

ORDERS = [
    {"order": "1", "product": "tile", "quantity": 3, "due": minute(90)},
    {"order": "2", "product": "tile", "weight": 2},
]
FRAME = pd.DataFrame(ORDERS)
FORMS = {
    "NaN and NaT": FRAME,
    "records of a frame": FRAME.to_dict("records"),
    "nullable types": FRAME.convert_dtypes(),
    "records with NA": [dict(row) for _, row in FRAME.convert_dtypes().iterrows()],
    "ids as numbers": FRAME.astype({"order": float, "product": "category"}),
    "a named index": FRAME.set_index("order"),
    "an index that is a column too": FRAME.set_index("order", drop=False),
    "an unnamed index of ids": FRAME.set_index("order").rename_axis(None),
    "an index of two levels": FRAME.set_index(["order", "product"]),
    "an index of other texts": FRAME.set_axis(["x", "y"]),
    "numpy's values": [
        ORDERS[0] | {"quantity": np.int32(3), "due": np.datetime64(minute(90).replace(tzinfo=None), "ns")},
        ORDERS[1] | {"quantity": np.float32("nan"), "due": np.datetime64("NaT", "ns")},
    ],
}


@pytest.mark.parametrize("form", FORMS)
def test_orders_mean_the_same_in_every_form(form):
    shop = workshop(timezone="UTC")
    assert load_problem(shop, FORMS[form], START).jobs == load_problem(shop, ORDERS, START).jobs


def test_an_error_names_the_row_and_its_label():
    frame = FRAME.assign(quantity=[1, -1])
    with pytest.raises(InputError, match="orders, row 2, column quantity"):
        load_problem(WORKSHOP, frame)
    with pytest.raises(InputError, match=r"orders, row 2 \(index 17\), column quantity"):
        load_problem(WORKSHOP, frame.set_axis([4, 17]))


def test_a_shop_may_hold_numpy_values_and_point_to_a_file_and_is_left_unchanged(tmp_path):
    (table := tmp_path / "setups.csv").write_text("from,to,time\nred,white,7\n")
    shop = workshop()
    (setups,) = shop["setups"].values()
    setups["time"], shop["machines"]["oven"]["capacity"] = table, np.int64(5)
    assert load_problem(shop, ORDERS).shop.machines["oven"].capacity == 5
    assert setups["time"] is table


def test_an_example_brings_its_orders_unless_others_are_given():
    assert load_problem("food").jobs
    assert len(load_problem("pottery", ORDERS).jobs) == 2


@pytest.mark.parametrize(
    ("shop", "orders", "fault"),
    [
        (WORKSHOP, None, "orders: are missing"),
        (workshop(machines=3), ORDERS, "shop: machines: must be"),
        ([WORKSHOP], ORDERS, "shop: must be a file, a dict"),
        ("fod", None, "did you mean 'food'"),
    ],
)
def test_bad_input_is_named(shop, orders, fault):
    with pytest.raises(InputError, match=fault):
        load_problem(shop, orders)
