"""A rule plans from nothing after each event, but must not break a longest wait that its last plan kept."""

import pytest

from aco_core.examples import ShopFiles
from services.planning.policy import Policy
from simulator.direct import DirectLink
from simulator.floor import Floor
from simulator.scenario import read_scenario


@pytest.mark.slow
def test_a_dairy_that_runs_to_plan_breaks_no_wait():
    files = ShopFiles.named("dairy")
    shop = files.shop()
    scenario = read_scenario(files, shop).model_copy(update={"noise": 0, "breakdowns": None, "failures": 0})
    floor = Floor(shop, scenario, 1, DirectLink(shop, Policy("atcs")))
    floor.run(floor.now + 120 * 3600)
    assert floor.link.state.totals["orders_done"] > 20
    assert not floor.work.broken_waits
