"""The board while the shop changes under it."""

import json

import pytest

from antfloor.commands.serve import _read_shop
from services.runtime.shop_watch import ShopSource
from tests.board.driving import act, page_text, run, shows, widget
from tests.support.helpers import WORKSHOP, eventually, workshop
from ui.session import shared_feed

pytestmark = pytest.mark.slow

PAGES = ("Now", "Orders", "Machines", "Health")


def edited():
    shop = workshop()
    del shop["machines"]["saw-1"], shop["processes"]["cut"]["machines"]["saw-1"], shop["products"]["plank"]
    shop["products"]["stool"] = {"processes": ["cut"]}
    return shop


def test_the_board_follows_an_edit_and_shows_notices_as_text(serve, mosquitto, board, tmp_path):
    (path := tmp_path / "shop.json").write_text(json.dumps(WORKSHOP))
    with serve(WORKSHOP, mosquitto, shop_source=ShopSource(path, lambda: _read_shop(path))) as served:
        served.send(0, "order.arrived", order="A", product="plank", **{"**x** <b>:red[y]": 1})
        served.send(0, "order.arrived", order="B", product="tile")
        served.send(0, "operation.started", order="A", process="cut", machine="saw-1")
        served.settle(10, "operation.completed", order="A", process="cut", machine="saw-1")
        assert shows(
            app := board("Health", actions=True), "The key '**x** <b>:red[y]' in the data of order.arrived is unknown"
        )
        assert not any("**x**" in text.value for text in app.markdown)
        path.write_text(json.dumps(edited()))
        assert shows(app, "machines removed: 'saw-1'")
        assert all(page_text(board(page)) for page in PAGES)
        assert "stool" in widget(run(act(board, "Rush order")), "Product").options


def test_the_pages_bear_a_new_shop_that_comes_before_its_plan(serve, mosquitto, board):
    with serve(WORKSHOP, mosquitto) as served:
        served.settle(0, "order.arrived", order="B", product="tile")
        assert shows(board("Now"), "B")
        eventually(lambda: shared_feed().state("workshop").view.plan.operations)
        served.client.connection.publish("antfloor/workshop/shop", json.dumps(edited()).encode())
        eventually(lambda: b"stool" in shared_feed()._payloads["workshop", "shop"])
        assert all(page_text(board(page)) for page in PAGES)
