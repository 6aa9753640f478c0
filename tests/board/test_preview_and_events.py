"""A question that takes long keeps no event waiting."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from services.planning.policy import Policy
from services.planning.questions.trials import Trials
from tests.board.day_shop import DAY_SHOP, send_orders
from tests.support.questions import ask_for_preview, ask_for_remedies

pytestmark = pytest.mark.slow

QUESTIONS = {
    "preview": lambda client: ask_for_preview(client, [("machine.down", {"machine": "drill"})]),
    "remedies": lambda client: ask_for_remedies(client, "shaft"),
}


@pytest.mark.parametrize("question", QUESTIONS)
def test_an_event_is_planned_while_a_question_is_being_worked_out(serve, embedded, monkeypatch, question):
    has_begun, may_end, run = threading.Event(), threading.Event(), Trials.run

    def held(*arguments):
        has_begun.set()
        may_end.wait()
        return run(*arguments)

    monkeypatch.setattr(Trials, "run", held)
    with serve(DAY_SHOP, embedded, policy=Policy("atcs")) as served, ThreadPoolExecutor(1) as asker:
        send_orders(served)
        try:
            answer = asker.submit(QUESTIONS[question], served.client)
            assert has_begun.wait(180)
            plan = served.settle(1, "order.arrived", order="new", product="plate")
        finally:
            may_end.set()
        assert "new" in [order.order for order in plan.orders]
        assert answer.result().reason is None and answer.result().event_count == plan.event_count - 1
