"""A restart keeps the plan."""

import gzip
import json
import shutil

import pytest

from aco_core.examples import ShopFiles
from aco_core.files.loading import read_orders
from aco_core.files.orders.options import ReadOptions
from aco_core.files.orders.table import read_order_table
from aco_core.live import PlanMemory, SplitAssignment
from services.client.client import ShopClient
from services.contract.events import new_event
from services.contract.topics import Topics
from services.planning.policy import Policy
from services.planning.replan import Replan
from services.planning.saved_plan import SCHEDULE_KEYS, Basis, Encoder, SavedPlan, decode
from services.runtime.replanning import plan_store
from tests.support.helpers import PATIENCE, WORKSHOP, ZERO, Story, answer, eventually, listening, settled_plan
from tests.support.service_process import Process

BOOK = [
    {"order": f"o{n}", "product": product, "quantity": 4 + n % 5, "due": 20 + 37 * n % 200}
    for n, product in enumerate(["tile", "red", "white", "twice", "plank"] * 5)
]
SLOW = Policy(seconds=600, threads=1, frozen=3600)


@pytest.fixture(autouse=True)
def _settled_plans_wait_for_the_slowest_disk(monkeypatch):
    monkeypatch.setattr(plan_store, "LONGEST_WAIT", PATIENCE)


def example(name):
    files = ShopFiles.named(name)
    shop = files.shop()
    orders = read_orders(shop, read_order_table(shop, files.orders, ReadOptions()), ZERO, other_ids=None)
    return shop, [order.model_dump(mode="json", exclude_defaults=True) for order, _ in orders]


def saved_in(path):
    return decode(gzip.decompress(path.read_bytes()))


def next_plan(served, before):
    return served.until(lambda: plan if (plan := served.client.plan).revision > before.revision else None)


def content(plan):
    return plan.model_dump(exclude={"revision", "published"})


def turns(plan, orders):
    rows = sorted((row for row in plan.operations if row.order in orders), key=lambda row: (row.start, row.order))
    return sorted([(row.machine, row.order, row.process, row.visit) for row in rows], key=lambda row: row[0])


def notices(served, kind):
    return [notice.text for notice in served.service.notices.listed() if notice.kind == kind]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["food", "dairy", "moulding"])
def test_all_that_a_search_hands_on_is_read_back_as_it_was(name):
    shop, orders = example(name)
    story, policy = Story(shop), Policy(iterations=20, threads=1)
    for order in orders:
        story.tell(0, "order.arrived", **order)
    replan = Replan(story.state, ZERO, PlanMemory(), policy)
    quick = replan.best.assignments()
    replan.search()
    fields, memory = replan.fields(), PlanMemory(replan.best.assignments(), quick, [quick, *replan.best.trails])
    schedule = {key: fields[key] for key in SCHEDULE_KEYS}
    saved = SavedPlan(Basis.of(story.state, ZERO, policy), True, schedule, memory, replan.as_last_plan(fields))
    read = decode(Encoder().encode(saved))
    assert (read.basis, read.memory, read.last_plan.rows) == (saved.basis, memory, fields["operations"])
    lots = [
        {key: place.lots for key, place in each.previous.items() if isinstance(place, SplitAssignment)}
        for each in (read.memory, memory)
    ]
    assert lots[0] == lots[1]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["lab", "food-backward", "lab-staffed", "dairy"])
def test_the_first_plan_after_a_restart_is_the_last_one(serve, mosquitto, name):
    shop, orders = example(name)
    with serve(shop, mosquitto) as first:
        before = first.load(orders)
    with serve(shop, mosquitto, policy=SLOW) as second:
        assert content(next_plan(second, before)) == content(before)
        assert second.service.planner.memory == first.service.planner.memory
        assert second.service.notices.listed() == []


@pytest.mark.slow
def test_a_settled_plan_is_saved_before_it_is_published(serve, mosquitto):
    with serve(WORKSHOP, mosquitto) as served:
        publisher, path, saved = served.service.publisher, served.service.plan_store.path, []
        served.load(BOOK[:2])

        def look_and_publish(plan, publish=publisher.plan):
            saved.append(saved_in(path))
            publish(plan)

        publisher.plan = look_and_publish
        served.settle(0, "order.arrived", **BOOK[2])
    assert (saved[-1].is_settled, saved[-1].basis.event_count) == (True, 3)


@pytest.mark.slow
def test_the_plan_is_the_same_after_a_kill_and_with_no_kernels_compiled(tmp_path, mosquitto):
    with ShopClient(mosquitto, Topics("workshop")) as client:
        with Process(tmp_path, mosquitto, "--freeze", "60", "--seconds", "0.2") as first:
            client.wait_for_service(PATIENCE)
            for order in BOOK:
                client.send(new_event("test", order["order"], "order.arrived", ZERO, order), "test")
            before, path = settled_plan(client, BOOK[-1]["order"]), first.state / plan_store.NAME
            # A settled plan waits only half a second for a slow disk.
            eventually(
                lambda: path.exists() and (it := saved_in(path)).is_settled and it.basis.event_count == len(BOOK)
            )
            first.process.kill()
        cold = {"NUMBA_CACHE_DIR": str(tmp_path / "cold"), "NUMBA_CACHE_LOCATOR_CLASSES": ""}
        with Process(tmp_path, mosquitto, "--freeze", "60", variables=cold):
            answer(client, lambda: client.plan.revision > before.revision)
            assert content(client.plan) == content(before)
            client.send(new_event("test", "tick", "clock.tick", ZERO, {}), "test")
            after = answer(client, lambda: client.plan.last_event == "tick" and client.status.compiling and client.plan)
            names = {order["order"] for order in BOOK}
            assert turns(after, names) == turns(before, names)


@pytest.mark.slow
def test_frozen_work_stays_when_the_journal_is_ahead_of_the_saved_plan(serve, mosquitto):
    policy, orders = Policy(iterations=20, frozen=86400), [order for order in BOOK if order["product"] != "red"]
    with serve(WORKSHOP, mosquitto, policy=policy) as first:
        before, path = first.load(orders), first.service.plan_store.path
        older = path.read_bytes()
        last = first.settle(0, "order.arrived", order="rush", product="tile", due=1, weight=100)
    path.write_bytes(older)
    with serve(WORKSHOP, mosquitto, policy=policy) as second:
        after = second.until(lambda: p if (p := second.client.plan).revision > last.revision and p.settled else None)
    names = {order["order"] for order in orders}
    assert "rush" in {order.order for order in after.orders}
    assert turns(after, names) == turns(before, names)


@pytest.mark.slow
def test_on_the_wall_clock_work_keeps_its_machine_and_its_turn(serve, mosquitto, wall_clock):
    shop, orders = example("lab")
    with serve(shop, mosquitto, clock="wall") as first:
        before = first.load([order | {"due": 300 + 10 * n, "release": 0} for n, order in enumerate(orders)])
    wall_clock.now += 30
    with serve(shop, mosquitto, clock="wall", policy=SLOW) as second:
        after = next_plan(second, before)
    names = {order["order"] for order in orders}
    assert after.start > before.start and turns(after, names) == turns(before, names)


@pytest.mark.slow
def test_running_work_keeps_the_people_that_the_plan_chose(serve, mosquitto):
    shop = {
        "name": "workshop",
        "resources": {"ann": {}, "bob": {}},
        "machines": {"bench": {}, "lathe": {}},
        "processes": {
            "fit": {"machines": {"bench": {"duration": 30}}, "needs": [{"resource": ["ann", "bob"]}]},
            "turn": {"machines": {"lathe": {"duration": 30}}, "needs": ["ann"]},
        },
        "products": {"fitted": {"processes": ["fit"]}, "turned": {"processes": ["turn"]}},
    }
    with serve(shop, mosquitto) as first:
        first.load([{"order": "A", "product": "fitted", "due": 30}, {"order": "B", "product": "turned", "due": 30}])
        before = first.settle(0, "operation.started", order="A", process="fit", machine="bench")
    with serve(shop, mosquitto) as second:
        after = second.settle(1, "clock.tick")
    assert [plan.operations[0].resources[0].resource for plan in (before, after)] == ["bob", "bob"]


def _rewritten(**changes):
    def rewrite(path):
        path.write_bytes(gzip.compress(json.dumps(json.loads(gzip.decompress(path.read_bytes())) | changes).encode()))

    return rewrite


@pytest.mark.slow
def test_a_saved_plan_that_cannot_be_used_is_said_and_is_no_failure(serve, mosquitto):
    harms = {
        "is missing": lambda path: path.unlink(),
        "is damaged (Compressed": lambda path: path.write_bytes(path.read_bytes()[:-20]),
        "is damaged (JSON": lambda path: path.write_bytes(b""),
        "is damaged (Validation": _rewritten(previous=[[1, 2]]),
        "has format 99": _rewritten(format=99),
        "is of later events": _rewritten(basis=[999, "e", 0, "", "colony", False]),
    }
    with serve(WORKSHOP, mosquitto) as served:
        plan = served.load(BOOK[:3])
    for words, harm in harms.items():
        harm(served.service.plan_store.path)
        with serve(WORKSHOP, mosquitto) as served:
            plan = next_plan(served, plan)
            assert (len(plan.orders), served.client.status.fault) == (3, None)
            assert [words in text for text in notices(served, "plan_not_restored")] == [True]


@pytest.mark.slow
def test_the_last_room_on_a_disk_is_left_to_the_journal(serve, mosquitto, monkeypatch):
    with serve(WORKSHOP, mosquitto) as served, listening(mosquitto, "health") as heard:
        served.load(BOOK[:3])
        path = served.service.plan_store.path
        with monkeypatch.context() as patch:
            patch.setattr(plan_store, "JOURNAL_RESERVE", 2 * shutil.disk_usage(path).total)
            older = path.read_bytes()
            assert len(served.settle(0, "order.arrived", **BOOK[3]).orders) == 4
            eventually(lambda: heard and b"kept for the journal" in heard[-1].payload)
            assert path.read_bytes() == older
        served.settle(0, "clock.tick")
        eventually(lambda: not notices(served, "plan_not_saved"))
        assert saved_in(path).basis.event_count == 5
