"""How a study checks the odds."""

import pytest

from simulator.studies.calibration import odds_sums, reliability, without_odds
from tests.support.helpers import ZERO, Story


def test_bands_count_the_orders_that_met_the_date_that_was_forecast():
    story = Story()
    for name in ("met", "missed", "open", "cancelled"):
        story.tell(0, "order.arrived", order=name, product="plank", due=15)
    story.tell(1, "order.cancelled", order="cancelled")
    story.tell(10, "operation.completed", order="met", process="cut", machine="saw-1")
    story.tell(20, "operation.completed", order="missed", process="cut", machine="saw-1")
    chances = {"met": 0.8, "missed": 0.88, "open": 1, "cancelled": 0.85}
    sums = odds_sums({name: (ZERO + 900, chance) for name, chance in chances.items()}, story.state, ZERO)
    likely, sure = reliability([sums, sums | {"churn": 3}])
    assert (likely.low, likely.orders, likely.given, likely.on_time) == (0.8, 4, pytest.approx(0.84), 0.5)
    assert likely.interval == pytest.approx((0.15, 0.85), abs=0.001)
    assert (sure.high, sure.orders, sure.on_time) == (1, 2, 0)
    assert without_odds(sums | {"churn": 3}) == {"churn": 3}
