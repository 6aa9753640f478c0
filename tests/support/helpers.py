"""Small shops, and helpers that apply events to them or serve them."""

import copy
import itertools
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from aco_core import check
from aco_core.files.loading import make_problem
from aco_core.files.orders.table import OrderTable
from aco_core.live import PlanMemory
from aco_core.model.shop import Shop
from services.client.client import ShopClient
from services.contract.events import encode, new_event
from services.contract.order_book import OrderBook
from services.contract.payloads import History, Plan
from services.contract.topics import Topics
from services.floor.handlers import apply
from services.floor.history import encode_history
from services.floor.kpis import realised_kpis
from services.floor.order_book import encode_book
from services.floor.state import State
from services.journal.snapshots import decode_state, encode_state
from services.mqtt.connection import Connection, Message
from services.planning.open_work.build_problem import build_problem
from services.planning.open_work.last_plan import LastPlan
from services.planning.policy import Policy
from services.planning.replan import Replan
from services.runtime.service import Options, Service

START = datetime(2027, 3, 8, 8, tzinfo=UTC)  # a Monday
ZERO = int(START.timestamp())
PATIENCE = 600  # seconds after which a wait fails. A slow machine may first have to compile the kernels.
WORKDAYS = ["mon", "tue", "wed", "thu", "fri"]
WORKSHOP = {
    "name": "workshop",
    "setups": {"colours": {"default": 15, "time": {"red": {"white": 30}}, "cost": {"red": {"white": 2.5}}}},
    "machines": {
        "saw-1": {},
        "saw-2": {},
        "oven": {"capacity": 2},
        "booth": {"setups": "colours", "initial_family": "red"},
    },
    "processes": {
        "cut": {"machines": {"saw-1": {"duration": 10}, "saw-2": {"duration": 20}}},
        "bake": {"after": ["cut"], "machines": {"oven": {"duration": 60}}},
        "paint": {"after": ["bake"], "machines": {"booth": {"rate": 1}}},
    },
    "products": {
        "plank": {"processes": ["cut"]},
        "tile": {"processes": ["cut", "bake"]},
        "red": {"family": "red", "processes": ["paint"], "split": {"max_lots": 3, "min_lot": 2}},
        "white": {"family": "white", "processes": ["paint"]},
        "twice": {"route": ["cut", "bake", "cut"]},
    },
}


def workshop(**changes):
    return copy.deepcopy(WORKSHOP) | changes


def problem_of(shop, orders, start=START):
    rows = {f"row {number}": order for number, order in enumerate(orders, 1)}
    return make_problem(Shop.model_validate(shop), OrderTable(rows), start)


def minute(number):
    return START + timedelta(minutes=number)


def minutes(moment):
    return (moment - START).total_seconds() / 60


def assert_valid(problem, schedule):
    """The checker finds no fault in the schedule, and agrees with its KPIs."""
    verdict = check(problem, schedule)
    assert verdict.faults == []
    for name, value in verdict.kpis.items():
        assert abs(schedule.kpis[name] - value) <= 1e-6 * max(1, abs(value)), name
    assert len(schedule.objective) == len(verdict.objective)


def assert_valid_live(problem, plan):
    """As `assert_valid`, but a longest wait may be broken if the plan says so."""
    if plan.broken_waits:
        faults = check(problem, plan).faults
        assert all("the longest wait" in fault for fault in faults), faults
        assert {fault.split()[0] for fault in faults} == {wait.order for wait in plan.broken_waits}
    else:
        assert_valid(problem, plan)


def antfloor(*arguments, **options):
    command = [sys.executable, "-m", "antfloor", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=600, **options)


@contextmanager
def listening(broker, *leaves):
    heard = []
    with Connection(broker, [Topics("workshop")[leaf] for leaf in leaves], heard.append) as connection:
        connection.wait_until_ready(60)
        yield heard


def eventually(found):
    deadline = time.monotonic() + PATIENCE
    while not (result := found()):
        assert time.monotonic() < deadline, "it did not come to pass"
        time.sleep(0.02)
    return result


def answer(client, found):
    """Wait until what the client has heard from the service meets this condition."""
    result = client.wait_for(found, PATIENCE)
    assert result, "the service did not answer"
    return result


def settled_plan(client, event_id):
    """Wait for the plan that ends the search after this event."""
    return answer(client, lambda: (plan := client.plan) and plan.last_event == event_id and plan.settled and plan)


class Story:
    """Builds a floor's state one event at a time, and plans it. Times are minutes after START."""

    def __init__(self, shop=WORKSHOP, policy=None, hold=False):
        self.state, self.previous, self.hold = State(Shop.model_validate(shop)), {}, hold
        self.last_plan, self.fields = LastPlan(), None
        self.policy = policy or Policy(iterations=10, threads=1)

    def tell(self, at, type, **data):
        moment = ZERO + round(60 * at)
        event = new_event("test", f"e{self.state.event_count}", type, moment, data)
        self.state = apply(self.state, event, moment, self.hold)
        return self

    def problem(self):
        return build_problem(self.state, self.state.now, last_plan=self.last_plan).problem

    def plan(self):
        memory = PlanMemory(self.previous, self.previous)
        replan = Replan(self.state, self.state.now, memory, self.policy, last_plan=self.last_plan)
        if replan.needs_search:
            replan.search()
        self.previous, self.fields = replan.best.assignments(), replan.fields()
        self.last_plan, plan = replan.as_last_plan(self.fields), Plan.model_validate(self.fields)
        assert_valid_live(replan.open_work.problem, plan)
        return plan

    def book(self):
        return OrderBook.model_validate_json(encode_book(self.state, self.state.now, 1_000_000))

    def history(self):
        return History.model_validate_json(encode_history(self.state.history, self.state.shop.unit, 1_000_000)).entries

    def kpis(self):
        return realised_kpis(self.state, self.state.now)

    def restart(self, shop=None):
        """From a snapshot, and perhaps with an edited shop file."""
        shop = Shop.model_validate(shop) if shop else self.state.shop_file or self.state.shop
        self.state, self.last_plan = decode_state(shop, encode_state(self.state)), LastPlan()
        return self

    def rows(self):
        rows = self.plan().operations
        return [(row.order, row.process, row.machine, minutes(row.start), minutes(row.end), row.state) for row in rows]


class Served:
    """A service on a thread, and a client of it."""

    numbers = itertools.count()

    def __init__(self, shop, broker, folder, clock="events", **options):
        shop = shop if isinstance(shop, Shop) else Shop.model_validate(shop)
        options.setdefault("policy", Policy(iterations=5))
        self.service = Service(shop, Options(broker, folder, clock, **options))
        self.thread, self.client = threading.Thread(target=self.service.run), ShopClient(broker, Topics(shop.name))

    def __enter__(self):
        self.client.__enter__()
        self.thread.start()
        try:
            self.client.wait_for_service(PATIENCE)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.service.stop()
        self.thread.join()
        self.client.__exit__()

    def send(self, at, type, id=None, **data):
        event = new_event("test", id or f"e{next(self.numbers)}", type, ZERO + 60 * at, data)
        self.client.send(event, "test")
        return event

    def until(self, found):
        return answer(self.client, found)

    def settle(self, at, type, **data):
        return settled_plan(self.client, self.send(at, type, **data).id)

    def fault(self, words):
        """Wait until the status has a fault with these words."""
        self.until(lambda: words in (self.client.status.fault or ""))

    def load(self, orders):
        """The settled plan after these orders, which is repeatable under a budget of iterations.

        They go into the inbox as one burst. A broker would cut them into bursts by chance, and each starts a search.
        """
        self.until(lambda: not self.client.status.compiling)
        events = [new_event("test", f"e{next(self.numbers)}", "order.arrived", ZERO, order) for order in orders]
        topic = self.client.topics.events("test")
        self.service.inbox.waiting.extend([Message(topic, encode(event), epoch=-1) for event in events])
        self.service.inbox.wake()
        return settled_plan(self.client, events[-1].id)
