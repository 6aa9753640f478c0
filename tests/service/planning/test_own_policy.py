"""A user's policy in the service."""

import pytest

from services.client.client import ShopClient
from services.contract.events import new_event
from services.contract.topics import Topics
from tests.support.helpers import PATIENCE, ZERO, eventually
from tests.support.service_process import Process

RULES = """
def latest_first(work):
    return {"a": -1, "b": -2, "c": -3}[work.order]
"""


@pytest.mark.slow
def test_a_policy_plans_and_a_rule_stands_in_while_it_fails(tmp_path, monkeypatch, embedded):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rules.py").write_text(RULES)
    with (
        Process(tmp_path, embedded, "--policy", "rules:latest_first") as service,
        ShopClient(embedded, Topics("workshop")) as client,
    ):

        def first_orders_after(kind, **data):
            event = new_event("test", kind + data["order"], kind, ZERO, data)
            client.send(event, "test")
            plan = eventually(lambda: client.plan and client.plan.last_event == event.id and client.plan)
            first = min(row.start for row in plan.operations)
            return {row.order for row in plan.operations if row.start == first}

        client.wait_for_service(PATIENCE)
        for order, due in (("a", 1), ("b", 500), ("c", 900)):
            first = first_orders_after("order.arrived", order=order, product="tile", quantity=50, due=due)
        assert "c" in first and "a" not in first
        first = first_orders_after("order.arrived", order="d", product="tile", quantity=50, due=2000)
        assert "a" in first and len(client.plan.orders) == 4
        fault = eventually(lambda: client.status.fault)
        assert "rules:latest_first" in fault and "KeyError" in fault and "rules.py, line 3" in fault
        assert "rules:latest_first" in service.log
        assert "a" not in first_orders_after("order.cancelled", order="d")
        eventually(lambda: not client.status.fault)
