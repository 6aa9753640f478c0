"""A floor whose reports come late, twice or never, and which makes scrap."""

import copy
from collections import Counter

import pytest
from pydantic import ValidationError

from aco_core.model.shop import Shop
from services.floor.handlers import apply
from services.floor.state import State
from services.planning.policy import Policy
from simulator.direct import DirectLink
from simulator.floor import Floor
from simulator.live import BrokerLink
from simulator.scenario import Scenario
from simulator.studies.policies import StudyPolicy
from simulator.studies.trial import Trial, run_trial
from tests.support.helpers import START, workshop
from tests.support.random_shops import random_case

HOUR = 3600
UNTIDY = {
    "backlog": 6,
    "arrivals": {"every": 1e7},
    "orders": {"quantity": [4, 12]},
    "failures": 0.15,
    "breakdowns": {"every": 1500, "repair": 60},
    "scrap": {"share": 0.4},
    "reports": {"late": 0.3, "repeated": 0.2, "missing": 0.2},
}
LINE = {
    "name": "line",
    "machines": {"saw": {}, "oven": {}},
    "processes": {
        "cut": {"machines": {"saw": {"rate": 1}}},
        "bake": {"after": ["cut"], "machines": {"oven": {"rate": 1}}},
    },
    "products": {"tile": {"processes": ["cut", "bake"]}},
}


class Day:
    """A floor that has run until it is empty, and on until its last report is in."""

    def __init__(self, shop, seed=1, method="atcs", **scenario):
        self.link = DirectLink(Shop.model_validate(shop), Policy(method, iterations=2, threads=1))
        self.facts, self.told, send = [], [], self.link.send
        self.link.send = lambda event: (self.told.append((self.floor.now, event)), send(event))
        self.floor = floor = Floor(Shop.model_validate(shop), Scenario(**scenario), seed, self.link, self.facts.append)
        floor.run(floor.start + HOUR)
        while not floor.is_empty and floor.now < floor.start + 500 * HOUR:
            floor.run(floor.now + HOUR)
        floor.run(floor.now + 12 * HOUR)

    def reports(self, type):
        return [(at, event) for at, event in self.told if event.type == type]


def line_day(method="atcs", **scenario):
    calm = {"backlog": 8, "arrivals": {"every": 1e7}, "orders": {"quantity": 40}, "noise": 0}
    return Day(LINE, method=method, **calm | scenario)


def stories(events):
    return Counter((event.type, event.time, str(event.data)) for event in events if event.type != "clock.tick")


def test_a_late_report_keeps_its_time_and_a_repeat_gets_a_new_id():
    day = line_day(reports={"late": 1, "repeated": 1})
    completions = day.reports("operation.completed")
    assert all(at > event.time.timestamp() for at, event in completions)
    facts = [event for event in day.facts if event.type == "operation.completed"]
    assert len(facts) == 16 and stories(event for _, event in completions) == stories(facts * 2)
    assert len({event.id for _, event in day.told}) == len(day.told)


def test_a_missing_start_is_never_told_and_a_missing_end_is_dated_when_it_is_found():
    day = line_day(reports={"missing": 1, "found_after": 90})
    ends = [event.time.timestamp() for event in day.facts if event.type == "operation.completed"]
    assert len(ends) == 16 and not day.reports("operation.started")
    assert [event.time.timestamp() for _, event in day.reports("operation.completed")] == [at + 5400 for at in ends]


def test_a_setup_that_was_never_reported_holds_nothing_up():
    shop = workshop()
    scenario = {"backlog": 6, "arrivals": {"every": 1e7}, "breakdowns": None, "reports": {"missing": 1}}
    day = Day(shop, **scenario)
    assert any(event.type == "setup.started" for event in day.facts) and not day.reports("setup.started")
    assert day.floor.is_empty


def test_later_steps_make_only_what_was_good():
    day = line_day(backlog=1, scrap={"share": 1, "loss": 0.25})
    (_, cut), (_, baked) = day.reports("operation.completed")
    assert cut.data["good"] == 30 and baked.data["good"] in (22, 23)
    assert (baked.time - cut.time).total_seconds() == 30 * 60


def test_where_branches_join_the_floor_and_the_planner_agree_on_what_is_left():
    shop = copy.deepcopy(LINE)
    shop["processes"]["mix"] = {"machines": {"saw": {"rate": 1}}}
    shop["processes"]["bake"]["after"].append("mix")
    shop["products"]["tile"] = {"processes": ["cut", "mix", "bake"], "split": {"max_lots": 2}}
    day = Day(shop, backlog=1, arrivals={"every": 1e7}, orders={"quantity": 40}, scrap={"share": 1, "loss": 0.25})
    baked = [event.data["quantity"] for _, event in day.reports("operation.started") if event.data["process"] == "bake"]
    assert sum(baked) == 30 and not day.link.state.orders


def test_an_order_keeps_its_last_piece():
    day = line_day(backlog=1, scrap={"share": 1, "loss": 1})
    assert [event.data.get("good") for _, event in day.reports("operation.completed")] == [1, None]


def test_a_loss_is_a_share():
    with pytest.raises(ValidationError, match="must be 1 at most, not 5"):
        Scenario(scrap={"loss": [1, 5]})


def test_every_policy_meets_the_same_luck():
    def luck(method):
        orders = {"quantity": [20, 60]}
        day = line_day(method, orders=orders, scrap={"share": 0.5}, reports={"late": 0.5, "repeated": 0.3})
        return [
            (event.data["order"], event.data["process"], event.data.get("good"), at - event.time.timestamp())
            for at, event in day.reports("operation.completed")
        ]

    first, second = luck("fifo"), luck("edd")
    assert first != second and Counter(first) == Counter(second)


def test_a_study_measures_the_floor_and_not_what_was_reported():
    def measured(**reports):
        scenario = {"backlog": 1, "arrivals": {"every": 1e7}, "orders": {"quantity": 40}, "reports": reports}
        shop = LINE | {"products": {"tile": {"processes": ["cut"]}}}
        measures = run_trial(Trial(shop, scenario, StudyPolicy("edd", Policy("edd")), 1, 0, 8 * HOUR))
        return {name: value for name, value in measures.items() if name != "churn"}

    assert measured(missing=1) == measured(late=1) == measured() and measured()["utilisation"] > 0


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 7, 8, 16, 23, 27])
def test_any_untidy_floor_gets_its_work_done_once_and_the_planner_comes_to_know_it(seed):
    shop = random_case(seed)[0]
    day = Day(shop, seed, "atcs" if seed else "colony", **UNTIDY)
    assert day.floor.is_empty and not day.link.state.orders
    truth = State(day.floor.shop)
    for event in day.facts:
        truth = apply(truth, event, int(event.time.timestamp()))
    assert day.link.state.totals.get("scrapped", 0) == pytest.approx(truth.totals.get("scrapped", 0))
    closed = {name: order.closed for name, order in day.link.state.closed.items()}
    starts = [event for event in day.facts if event.type == "operation.started"]
    assert len(closed) == 6 and all(event.time.timestamp() < closed[event.data["order"]] for event in starts)


@pytest.mark.slow
def test_the_service_follows_an_untidy_floor(serve, embedded):
    shop = Shop.model_validate(workshop())
    scenario = Scenario(**UNTIDY | {"start": START, "backlog": 3, "breakdowns": None})
    with serve(shop, embedded) as served:
        link = BrokerLink(served.client, shop, None, lambda now: None)
        floor = Floor(shop, scenario, 1, link)
        floor.run(floor.start + HOUR)
        while link.settled_plan().orders and floor.now < floor.start + 100 * HOUR:
            floor.run(floor.now + HOUR)
        assert floor.is_empty and link.settled_plan().orders == [] and served.client.rejected == {}
