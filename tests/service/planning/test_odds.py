"""The odds of meeting a due date, and quotes at a confidence."""

import numpy as np
import pytest

from aco_core import load_problem
from aco_core.examples import ShopFiles
from aco_core.live import LiveSearch, PlanMemory, Uncertainty
from aco_core.model.errors import InputError
from aco_core.search.sampling import delays
from services.contract.quote_requests import read_confidence
from services.planning.odds import Odds
from services.planning.policy import Policy
from services.planning.replan import Replan
from services.planning.saved_plan import Encoder, decode
from services.runtime.replanning.planner import Planner
from tests.support.helpers import START, WORKSHOP, ZERO, Story, minute, minutes
from tests.support.quotes import quote_on_floor


def odds_of(story):
    replan = Replan(story.state, story.state.now, PlanMemory(), story.policy)
    if replan.needs_search:
        replan.search()
    replan.sample_odds()
    return replan.odds()


def by_order(fields):
    return {order["order"]: order["on_time"] for order in fields["orders"]}


def example_plan(name):
    files = ShopFiles.named(name)
    plan = LiveSearch(load_problem(files.example / "shop.yaml", files.orders, START))
    plan.kernels().compile()
    return plan


@pytest.mark.parametrize("method", ["colony", "edd"])
def test_more_slack_gives_better_odds(method):
    chances = []
    for due in (0, 55, 71, 85, 600):
        story = Story(policy=Policy(method, iterations=2, threads=1)).tell(0, "order.arrived", order="B", product="red")
        (chance,) = odds_of(story.tell(0, "order.arrived", order="A", product="tile", due=due)).values()
        chances.append(chance)
    assert chances == sorted(set(chances)) and chances[0] < 0.05 and 0.3 < chances[2] < 0.8 and chances[-1] > 0.95


def test_a_stream_of_urgent_orders_lowers_the_odds():
    def chance(**urgency):
        story = Story().tell(0, "machine.down", machine="saw-2", until=5000)
        for number in range(10):
            at, order = 20 + 11 * number, {"order": f"U{number}"}
            story.tell(at, "order.arrived", product="plank", **urgency, **order)
            story.tell(at + 10, "operation.completed", process="cut", machine="saw-1", **order)
        for name in "ABC":
            story.tell(130, "order.arrived", order=name, product="plank", due=40)
        return min(odds_of(story).values())

    assert chance(due=10, weight=50) < chance(due=900, weight=0.1) - 0.1


@pytest.mark.parametrize("name", ["lab-staffed", "food-crew", "dairy", "pottery", "casting", "moulding", "line"])
def test_sampled_ends_scatter_around_the_planned_ones(name):
    plan = example_plan(name)
    assert not plan.sampled_delays(Uncertainty()).seconds.std(axis=0).any()
    noisy = plan.sampled_delays(Uncertainty(noise=0.15)).seconds
    assert noisy.std(axis=0).min() > 0 and abs(np.median(noisy)) < 0.25 * plan.job_ends().max()


def test_a_plan_too_large_to_sample_still_has_odds(monkeypatch):
    monkeypatch.setattr(delays, "MOST_STARTS", delays.FEWEST_SAMPLES)
    outlook = Odds(plan := example_plan("food"), 0.15, Uncertainty(noise=0.15))
    assert outlook.delays is None and len(outlook.on_time()) == len(plan.problem.jobs)


def test_running_work_is_not_certain_and_a_missed_date_is():
    story = Story().tell(0, "order.arrived", order="A", product="plank", due=11)
    story.tell(0, "operation.started", order="A", process="cut", machine="saw-1")
    planner = Planner(story.state, story.policy, lambda: None, no_kernels="none")
    assert 0.5 < by_order(planner.replan(story.state, ZERO))["A"] < 0.95
    assert by_order(planner.replan(story.state, ZERO + 720)) == {"A": 0}


def test_a_plan_that_was_saved_without_odds_gets_them():
    story = Story().tell(0, "order.arrived", order="A", product="tile", due=80)
    first, second = (Planner(story.state, story.policy, lambda: None, no_kernels="none") for _ in range(2))
    odds = by_order(first.replan(story.state, ZERO))
    first.advance(story.state)
    saved = decode(Encoder().encode(first.to_save()))
    del saved.schedule["orders"][0]["on_time"]
    second.restore(saved, story.state.shop)
    assert by_order(second.replan(story.state, ZERO)) == odds and odds["A"] > 0.5


@pytest.mark.slow
def test_odds_and_quotes_over_mqtt(serve, broker):
    with serve(WORKSHOP, broker) as served:
        (order,) = served.settle(0, "order.arrived", order="A", product="tile", due=80).orders
        assert 0.5 < order.on_time < 1
        quote = served.client.ask_for_quote({"product": "plank"}, 0.9)
        assert quote.confidence == 0.9 and quote.promise.end > quote.promise.planned_end == minute(10)
        assert "confidence: must be a chance" in served.client.ask_for_quote({"product": "plank"}, 90).reason


def test_a_quick_plan_carries_the_last_odds_while_the_due_date_stands():
    story = Story()
    for name, machine in (("A", "saw-1"), ("B", "saw-2")):
        story.tell(0, "order.arrived", order=name, product="plank", due=21)
        story.tell(0, "operation.started", order=name, process="cut", machine=machine)
    planner = Planner(story.state, story.policy, lambda: None)
    settled = by_order(planner.replan(story.state, ZERO))
    story.tell(1, "order.changed", order="B", due=90).tell(1, "order.arrived", order="C", product="tile", due=90)
    assert by_order(planner.replan(story.state, ZERO + 60)) == {"A": settled["A"], "B": None, "C": None}
    assert settled["A"] > settled["B"] > 0


@pytest.mark.parametrize("compiled", [True, False])
def test_a_surer_quote_is_later_and_the_order_then_has_those_odds(compiled):
    story = Story().tell(0, "order.arrived", order="A", product="tile", due=70)
    story.plan()
    asked = (story.state, ZERO, story.previous, {"product": "white", "quantity": 100}, True, compiled)
    ends = [minutes(quote_on_floor(*asked, confidence=chance).promise.end) for chance in (None, 0.8, 0.9)]
    assert ends == sorted(set(ends))
    story.tell(0, "order.arrived", order="B", product="white", quantity=100, due=ends[-1])
    assert odds_of(story)["B"] == pytest.approx(0.9, abs=0.05)


def test_a_confidence_is_a_share_or_a_percentage():
    assert [read_confidence(given) for given in (0.9, "0.9", "90%", None)] == [0.9, 0.9, 0.9, None]
    for given in (90, 1, 0, True, "nan", "sure", [0.9]):
        with pytest.raises(InputError, match="confidence: must be a chance from"):
            read_confidence(given)
