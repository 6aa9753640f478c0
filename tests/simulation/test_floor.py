"""The simulated floor does only what is physically possible, whatever happens on it."""

from collections import Counter

import pytest

from aco_core import InputError
from aco_core.examples import EXAMPLES, ShopFiles
from aco_core.files.formats.documents import Document
from aco_core.live import PlanMemory
from aco_core.model.orders import Step
from aco_core.model.shop import Shop
from services.floor.kpis import realised_kpis
from services.planning.policy import Policy
from services.planning.replan import Replan
from simulator.direct import DirectLink
from simulator.floor import Floor
from simulator.scenario import Scenario, read_scenario
from tests.support.helpers import workshop
from tests.support.random_shops import random_case

DISRUPTIONS = {
    "backlog": 4,
    "noise": 0.4,
    "rush": {"share": 0.2},
    "cancellations": 0.15,
    "failures": 0.1,
    "breakdowns": {"every": 1500, "repair": 60},
}


class CheckingLink(DirectLink):
    """Records the floor's events, and asserts that each start is physically possible."""

    def __init__(self, shop, policy):
        super().__init__(shop, policy)
        self.events = []

    def send(self, event):
        if event.type == "operation.started":
            self.check_start(**event.data, at=int(event.time.timestamp()))
        self.events.append(event)
        super().send(event)

    def check_start(self, order, process, visit, machine, at, lot=None, quantity=None, resources=()):
        state, ticket = self.state, self.state.orders[order]
        (operation,) = [operation for operation in ticket.job.operations if operation.step == Step(process, visit)]
        assert all(ticket.progress(step).ended is not None for step in operation.after)
        assert at >= ticket.job.release and state.shop.hours(machine).between(at, at + 1)
        assert state.machine_status(machine).down_since is None
        assert len(resources) == len(operation.needs.get(machine, ()))
        beside = [lot.start for other in state.orders.values() for _, lot in other.running() if lot.machine == machine]
        assert set(beside) <= {at} and len(beside) < state.shop.machines[machine].capacity


def run(shop, scenario, hours, seed=1, method="atcs"):
    link = CheckingLink(shop, Policy(method, iterations=2, threads=1))
    floor = Floor(shop, scenario, seed, link)
    floor.run(floor.start + 3600 * hours)
    return link


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_any_shop_runs_and_gets_its_orders_done(seed):
    scenario = Scenario(**DISRUPTIONS, arrivals={"every": 400})
    link = run(Shop.model_validate(random_case(seed)[0]), scenario, 240, seed, "colony")
    assert realised_kpis(link.state, link.state.now).orders_done >= 3


@pytest.mark.slow
def test_every_kind_of_disruption_happens_and_the_seed_decides_when():
    first, again, other = (
        run(Shop.model_validate(workshop()), Scenario(**DISRUPTIONS), 40, seed) for seed in (1, 1, 2)
    )
    assert first.events == again.events != other.events
    wanted = {"order.cancelled", "operation.failed", "machine.down", "machine.up", "setup.started"}
    assert wanted < set(Counter(event.type for event in first.events))


@pytest.mark.slow
@pytest.mark.parametrize("example", EXAMPLES)
def test_a_plain_rule_misses_some_due_dates_in_an_example(example):
    files = ShopFiles.named(example)
    link = run(files.shop(), read_scenario(files, files.shop()), 36, method="fifo")
    assert 0.1 < realised_kpis(link.state, link.state.now).on_time_share < 0.9


def test_a_bad_scenario_names_the_key():
    with pytest.raises(InputError, match=r"plan.yaml: orders.products: unknown product 'tyle'"):
        Document("plan.yaml", {"orders": {"products": {"tyle": 1}}}).as_model(Scenario, Shop.model_validate(workshop()))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_a_floor_makes_each_order_in_full_from_its_lots(seed):
    shop = Shop.model_validate(
        random_case(seed, lots=True)[0] | {"direction": "forward", "objective": {"flow_time": 1}}
    )
    link = run(
        shop, Scenario(**DISRUPTIONS, arrivals={"every": 900}, orders={"quantity": [8, 12]}), 200, seed, "colony"
    )
    done = [ticket for ticket in link.state.closed.values() if not ticket.cancelled]
    assert done
    for ticket in done:
        assert [progress.made for progress in ticket.steps.values()] == pytest.approx(
            [ticket.job.quantity] * len(ticket.steps)
        )


@pytest.mark.slow
@pytest.mark.parametrize("example", ["lab-staffed", "food-crew", "moulding", "dairy"])
def test_without_noise_the_floor_starts_all_work_when_a_sound_plan_says(example):
    files = ShopFiles.named(example)
    scenario = read_scenario(files, files.shop()).model_copy(
        update={"noise": 0, "failures": 0, "cancellations": 0, "breakdowns": None, "backlog": 10}
    )
    link = CheckingLink(files.shop(), Policy("atcs"))
    floor = Floor(files.shop(), scenario, 1, link)
    floor.last_arrival = floor.start
    floor.run(floor.start)
    planned = Replan(link.state, floor.start, PlanMemory({}, {}), link.policy).best.schedule()
    link.new_plan = lambda: None
    floor.run(floor.start + 7 * 86_400)
    starts = [event for event in link.events if event.type == "operation.started"]
    assert {(event.data["order"], event.data["process"]): event.time for event in starts} == {
        (row.order, row.process): row.start for row in planned.operations
    }
