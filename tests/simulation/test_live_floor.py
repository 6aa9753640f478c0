"""A floor on the broker takes in the orders and hours that others send to the service."""

import pytest

from aco_core.model.shop import Shop
from simulator.floor import Floor
from simulator.live import BrokerLink
from simulator.scenario import Scenario
from tests.support.helpers import START, ZERO, minute, workshop

pytestmark = pytest.mark.slow


def test_others_routes_waits_and_hours_reach_the_floor_and_its_absences_reach_the_service(serve, embedded):
    shop = Shop.model_validate(workshop() | {"resources": {"fitter": {}}})
    route = [{"process": "fitting", "needs": ["fitter"], "machines": {"saw-1": {"duration": 60}}}]
    illness = {"resource": "fitter", "from": minute(100), "to": minute(130)}
    scenario = Scenario(start=START, noise=0, arrivals={"every": 1e7}, absences=[illness])
    with serve(shop, embedded) as served:
        link, sent = BrokerLink(served.client, shop, None, lambda now: None), []
        link.send = lambda event, send=link.send: (sent.append(event), send(event))
        floor = Floor(shop, scenario, 1, link)
        served.settle(0, "order.arrived", order="part", product="special", route=route)
        served.settle(0, "order.arrived", order="whole", product="special", route=route, waits_for=["part"], due=1)
        floor.run(ZERO + 600)
        closure = {"machine": "saw-1", "from": minute(20).isoformat(), "to": minute(35).isoformat(), "open": False}
        served.settle(10, "hours.changed", name="repair", **closure)
        floor.run(ZERO + 4 * 3600)
        assert link.settled_plan().orders == [] and served.client.rejected == {}
    assert [(event.type, event.data.get("order"), event.time) for event in sent if event.type != "clock.tick"] == [
        ("operation.started", "part", minute(0)),
        ("operation.completed", "part", minute(75)),
        ("operation.started", "whole", minute(75)),
        ("hours.changed", None, minute(100)),
        ("hours.restored", None, minute(130)),
        ("operation.completed", "whole", minute(165)),
    ]
