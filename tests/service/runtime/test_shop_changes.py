"""The shop changes without a restart."""

import json
from pathlib import Path

import pytest
import yaml

from aco_core.model.shop import Shop
from antfloor.commands.serve import _read_shop
from services.client.client import ShopClient
from services.contract.events import new_event
from services.contract.topics import Topics
from services.floor.state import State
from services.journal.replay import Replay
from services.journal.snapshots import encode_state
from services.planning.edited_shop import stranded_orders
from services.planning.policy import Policy
from services.runtime import shop_watch
from services.runtime.shop_watch import ShopRead, ShopSource, ShopWatch
from tests.support.helpers import (
    PATIENCE,
    WORKSHOP,
    ZERO,
    Story,
    answer,
    antfloor,
    eventually,
    listening,
    minutes,
    settled_plan,
    workshop,
)
from tests.support.service_process import Process, stored


@pytest.fixture(autouse=True)
def _impatient(monkeypatch):
    for name, seconds in {"POLL": 0.02, "QUIET": 0.05, "QUIET_AFTER_REMOVAL": 0.2, "RETRY": 0.1}.items():
        monkeypatch.setattr(shop_watch, name, seconds)


def source(path):
    return ShopSource(path, lambda: _read_shop(path))


def written(path, shop):
    path.write_text(json.dumps(shop) if path.suffix == ".json" else yaml.safe_dump(shop, sort_keys=False))
    return path


def with_stool():
    shop = workshop()
    shop["machines"]["lathe"] = {}
    shop["processes"]["turn"] = {"machines": {"lathe": {"duration": 7}}}
    shop["products"]["stool"] = {"processes": ["turn"]}
    return shop


def without_saw(name):
    shop = workshop()
    del shop["machines"][name], shop["processes"]["cut"]["machines"][name]
    return shop


def notice(served, kind, words=""):
    listed = served.service.notices.listed
    return eventually(lambda: next((each for each in listed() if each.kind == kind and words in each.text), None))


def read_by(watch, found):
    eventually(lambda: isinstance(latest := watch.latest, ShopRead) and found(latest.shop))


@pytest.mark.slow
def test_the_command_takes_up_a_new_product_and_a_replay_is_exact(tmp_path, mosquitto):
    with Process(tmp_path, mosquitto) as process, ShopClient(mosquitto, Topics("workshop")) as client:
        client.wait_for_service(PATIENCE)
        order = {"order": "A", "product": "plank", "due": 25}  # a calm plan moves it only if that saves its date
        client.send(new_event("test", "a", "order.arrived", ZERO, order), "test")
        assert [row.machine for row in settled_plan(client, "a").operations] == ["saw-1"]
        shop = with_stool()
        shop["processes"]["cut"]["machines"]["saw-1"]["duration"] = 50
        with listening(mosquitto, "shop", "health") as heard:
            written(tmp_path / "draft.json", shop).replace(tmp_path / "shop.json")
            eventually(
                lambda: {m.topic.rpartition("/")[2] for m in heard if b"stool" in m.payload} == {"shop", "health"}
            )
        assert client.ask_for_quote({"product": "stool"}).promise
        sent = antfloor(
            "send", tmp_path / "shop.json", "order.arrived", "order=B", "product=stool", "--broker", mosquitto
        )
        assert sent.returncode == 0, sent.stderr
        plan = answer(client, lambda: client.plan.settled and len(client.plan.orders) == 2 and client.plan)
        assert {(row.order, row.machine) for row in plan.operations} == {("A", "saw-2"), ("B", "lathe")}
        process.stop()
    assert "machines added: 'lathe'; processes added: 'turn'; processes changed: 'cut'" in process.log
    replay = Replay(State(Shop.model_validate(WORKSHOP)))
    replay.play_journal(process.state / "journal.sqlite")
    assert "stool" in replay.state.shop.products
    assert json.loads(encode_state(replay.state)) == stored(process.state, Shop.model_validate(shop))


@pytest.mark.slow
def test_a_refused_file_is_explained_and_the_old_shop_stays(serve, mosquitto, tmp_path):
    path, no_tile = written(tmp_path / "shop.yaml", WORKSHOP), workshop()
    del no_tile["products"]["tile"]
    edits = {
        "shop.yaml, line 3": lambda: path.write_text("name: workshop\nmachines: {a: {}"),
        "cannot be read": path.unlink,
        "is empty": lambda: path.write_text(""),
        "now called 'other'": lambda: written(path, workshop(name="other")),
        "Order 'A': product: unknown product 'tile'": lambda: written(path, no_tile),
    }
    with serve(WORKSHOP, mosquitto, shop_source=source(path)) as served:
        served.settle(0, "order.arrived", order="A", product="tile")
        for words, edit in edits.items():
            edit()
            notice(served, "shop_refused", words)
            assert len(served.settle(0, "clock.tick").operations) == 2
        written(path, WORKSHOP)
        eventually(lambda: served.service.notices.listed() == [])


@pytest.mark.slow
def test_a_machine_leaves_once_its_work_is_done_and_its_topic_is_cleared(serve, mosquitto, tmp_path):
    path, policy = written(tmp_path / "shop.yaml", WORKSHOP), Policy(iterations=5, frozen=3600)
    with serve(WORKSHOP, mosquitto, shop_source=source(path), policy=policy) as served:
        for name in "ABCD":
            served.send(0, "order.arrived", order=name, product="plank")
        served.settle(0, "operation.started", order="A", process="cut", machine="saw-1")
        written(path, without_saw("saw-1"))
        notice(served, "shop_refused", "cut is running on 'saw-1', which is gone")
        served.send(10, "operation.completed", order="A", process="cut", machine="saw-1")
        notice(served, "shop_changed", "machines removed: 'saw-1'")
        plan = served.settle(10, "clock.tick")
        assert [(row.machine, minutes(row.end)) for row in plan.operations] == [("saw-2", end) for end in (30, 50, 70)]
        with listening(mosquitto, "machines/+") as heard:
            eventually(lambda: len(heard) >= 3)
            served.settle(10, "clock.tick")
        assert {message.topic.rpartition("/")[2] for message in heard} == {"saw-2", "oven", "booth"}
        assert [each.kind for each in served.service.notices.listed()] == ["shop_changed"]


@pytest.mark.slow
def test_people_come_and_go_while_work_runs(serve, mosquitto, tmp_path):
    def staffed(*people):
        shop = workshop(resources={name: {} for name in people})
        shop["processes"]["cut"]["needs"] = [{"resource": list(people)}]
        shop["setups"]["colours"]["needs"] = [{"resource": list(people)}]
        return shop

    path = written(tmp_path / "shop.yaml", WORKSHOP)
    with serve(WORKSHOP, mosquitto, shop_source=source(path)) as served:
        for name, product in zip("ABC", ("plank", "plank", "white"), strict=True):
            served.send(0, "order.arrived", order=name, product=product)
        served.send(0, "setup.started", machine="booth", family="white")
        served.settle(0, "operation.started", order="A", process="cut", machine="saw-1")
        for people in (("ann", "bob"), ("cy", "di")):
            written(path, staffed(*people))
            notice(served, "shop_changed", f"resources added: '{people[0]}'")
            plan = served.settle(0, "clock.tick")
            assert {use.resource for row in plan.operations for use in row.resources} <= {*people}
            assert (plan.operations[0].resources != [], served.client.status.fault) == (True, None)


@pytest.mark.slow
@pytest.mark.parametrize(("due", "machine"), [(25, "saw-2"), (500, "saw-1"), (None, "saw-1")])
def test_work_leaves_a_machine_that_has_become_slow_only_if_it_would_be_late_there(due, machine):
    story, shop = Story().tell(0, "order.arrived", order="A", product="plank", due=due), workshop()
    assert story.plan().operations[0].machine == "saw-1"
    shop["processes"]["cut"]["machines"]["saw-1"]["duration"] = 50
    assert story.restart(shop).plan().operations[0].machine == machine


def test_open_work_that_an_edit_would_strand():
    story = Story()
    for name in ("pinned", "half-done", "running", "free"):
        story.tell(0, "order.arrived", order=name, product="tile")
    story.tell(0, "operation.pinned", order="pinned", process="cut", machine="saw-2")
    story.tell(1, "operation.completed", order="half-done", process="cut", machine="saw-2")
    story.tell(2, "operation.started", order="running", process="cut", machine="saw-1")

    def stranded(shop):
        return set(stranded_orders(story.state, Shop.model_validate(shop)))

    assert stranded(with_stool()) == set()
    assert stranded(without_saw("saw-2")) == {"pinned"}
    assert stranded(without_saw("saw-1")) == {"running"}
    assert stranded(workshop(products={"tile": {"processes": ["bake"]}})) == {"running"}
    assert stranded(workshop(products={"tile": {"processes": ["cut"]}})) == {"half-done"}


def test_a_config_map_that_turns_its_link_is_followed(tmp_path):
    for name, shop in (("..1", WORKSHOP), ("..2", with_stool())):
        (tmp_path / name).mkdir()
        written(tmp_path / name / "shop.yaml", shop)
    (tmp_path / "..data").symlink_to("..1")
    (tmp_path / "shop.yaml").symlink_to(Path("..data", "shop.yaml"))
    with (watch := ShopWatch(source(tmp_path / "shop.yaml"), Shop.model_validate(WORKSHOP), lambda: None)):
        read_by(watch, lambda shop: "stool" not in shop.products)
        (tmp_path / "..data_tmp").symlink_to("..2")
        (tmp_path / "..data_tmp").replace(tmp_path / "..data")
        read_by(watch, lambda shop: "stool" in shop.products)


@pytest.mark.slow
def test_a_file_that_the_shop_refers_to_is_followed_even_if_it_comes_later(tmp_path):
    path = written(tmp_path / "shop.yaml", workshop(setups={"colours": {"time": "colours.csv"}}))
    with (watch := ShopWatch(source(path), Shop.model_validate(WORKSHOP), lambda: None)):
        assert "colours.csv: cannot be read" in eventually(lambda: watch.latest)
        for time in (5, 8):
            (tmp_path / "colours.csv").write_text(f"from,to,time\nred,white,{time}\n")
            read_by(watch, lambda shop, time=time: shop.setup_seconds("booth", "red", "white") == 60 * time)


@pytest.mark.slow
def test_a_workbook_is_followed(tmp_path):
    for name in ("lab", "food"):
        assert antfloor("init", name, "--out", tmp_path / f"{name}.xlsx").returncode == 0
    path = tmp_path / "lab.xlsx"
    with (watch := ShopWatch(source(path), _read_shop(path).shop, lambda: None)):
        whole = (tmp_path / "food.xlsx").read_bytes()
        path.write_bytes(whole[: len(whole) // 2])
        eventually(lambda: isinstance(watch.latest, str))
        assert "fault in antfloor" not in watch.latest
        path.write_bytes(whole)
        read_by(watch, lambda shop: shop.name == "food")


def test_a_valid_half_of_a_file_is_passed_over_if_the_rest_soon_follows(tmp_path, monkeypatch):
    path, seen = written(tmp_path / "shop.yaml", workshop(products={"plank": {"processes": ["cut"]}})), []
    watch = ShopWatch(source(path), Shop.model_validate(WORKSHOP), lambda: seen.append(watch.latest))

    def wait_as_the_writer_finishes(seconds, wait=watch._stopped.wait):
        if seconds == shop_watch.QUIET_AFTER_REMOVAL:
            written(path, with_stool())
        return wait(seconds)

    monkeypatch.setattr(watch._stopped, "wait", wait_as_the_writer_finishes)
    with watch:
        assert "stool" in eventually(lambda: seen)[0].shop.products
