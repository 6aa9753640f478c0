"""A quoted order is on time in the next plan, even if the floor moves on between the quote and the click."""

import pytest

from tests.board.driving import act, click, fill, page_text
from tests.support.helpers import WORKSHOP, eventually, minutes
from ui.session import shared_feed

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("button", "due"), [("Rush it", 47), ("Add it for this date", 249)])
def test_a_date_is_checked_again_when_the_floor_has_moved_on(serve, mosquitto, board, button, due):
    with serve(WORKSHOP, mosquitto) as served:
        served.settle(0, "order.arrived", order="A", product="white", quantity=200, due=5)
        app = act(board, "Rush order")
        fill(app, Order="R", Product="white", Quantity=10.0)
        click(app, "When can it be done?")
        served.settle(7, "clock.tick")
        eventually(lambda: shared_feed().state("workshop").view.plan.event_count == 2)
        click(app, button)
        if button != "Rush it":
            assert "Nothing was sent" in page_text(app) and served.client.plan.event_count == 2
            click(app, button)
        plan = served.until(lambda: (plan := served.client.plan).event_count == 3 and plan.settled and plan)
        order = next(order for order in plan.orders if order.order == "R")
        assert not order.late and due <= minutes(order.due) <= due + 7
