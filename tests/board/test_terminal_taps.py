"""What a terminal offers, and what its taps do to a floor."""

import pytest

from aco_core.model.errors import InputError
from aco_core.model.orders import Step
from services.contract.payloads import History
from services.planning.policy import Policy
from tests.board.crewed_shop import CREWED
from tests.support.helpers import WORKSHOP, Story, minutes, workshop
from ui.data.machine_status import machine_statuses
from ui.data.view import ShopView
from ui.terminal.screen import screen
from ui.terminal.taps import Tap, updates_for
from ui.terminal.work import Station

TANKS = workshop(
    machines={"tank-1": {"volume": 50}, "tank-2": {"volume": 50}},
    processes={"mix": {"machines": {"tank-1": {"duration": 60}, "tank-2": {"duration": 60}}}},
    products={"syrup": {"processes": ["mix"], "split": {"max_lots": 4, "min_lot": 10}}},
)


class Floor(Story):
    def __init__(self, shop=WORKSHOP):
        super().__init__(shop, Policy(method="atcs"))

    def view(self):
        return ShopView(self.state.shop, self.plan(), history=History(entries=self.history()), orders=self.book())

    def screen(self, name):
        return screen(self.view(), Station(name, name in self.state.shop.machines))

    def button(self, name, label, title=""):
        shown = self.screen(name)
        cards = [card for card in shown.now + shown.next + shown.others if title in card.title]
        buttons = [button for card in cards for button in card.buttons] + shown.buttons
        return next(button for button in buttons if button.label == label)

    def press(self, at, button, *counts, **answers):
        tap = Tap(id="1", meaning=button.meaning, counts=counts, **answers)
        for update in updates_for(self.view(), Tap.model_validate_json(tap.model_dump_json())):
            self.tell(at, update.type, **update.data)

    def tap(self, at, name, label, *counts, title="", **answers):
        self.press(at, self.button(name, label, title), *counts, **answers)

    def activity(self, machine):
        return machine_statuses(self.view())[machine].activity

    def running(self):
        rows = self.plan().operations
        return sorted((row.order, row.machine, row.quantity) for row in rows if row.state == "running")


def labels(card):
    return [button.label for button in card.buttons]


def test_a_changeover_is_offered_once_and_is_never_idle():
    floor = Floor().tell(0, "order.arrived", order="W", product="white", quantity=100)
    assert floor.activity("booth") == "Idle" and labels(floor.screen("booth").next[0]) == ["Changeover", "Start"]
    floor.press(0, changeover := floor.button("booth", "Changeover"))
    shown = floor.screen("booth")
    assert (shown.now[0].title, labels(shown.next[0])) == ("Changeover to white", ["Start"])
    with pytest.raises(InputError, match="needs no changeover"):
        floor.press(1, changeover)
    floor.tap(10, "booth", "Broken down", minutes=60)
    assert floor.activity("booth") == "Down" and minutes(floor.plan().down[0].until) == 70
    floor.tap(40, "booth", "Repaired")
    assert floor.activity("booth") == "Changeover"
    assert floor.tell(61, "clock.tick").activity("booth") == "Set up"
    floor.tap(62, "booth", "Start")
    assert floor.tell(63, "order.cancelled", order="W").activity("booth") == "Busy"


def test_a_machine_outside_its_hours_is_closed():
    assert Floor(CREWED).tell(300, "clock.tick").activity("bench-2") == "Closed"


@pytest.mark.parametrize("product", ["white", "red"])
def test_counts_take_in_what_was_made_before_a_pause(product):
    floor = Floor().tell(0, "order.arrived", order="A", product=product, quantity=100)
    floor.tap(0, "booth", "Start")
    floor.tap(30, "booth", "Pause", 30)
    floor.tap(40, "booth", "Start")
    assert [(count.value, count.pieces) for count in floor.button("booth", "Progress").counts] == [(30, 100)]
    floor.tap(60, "booth", "Progress", 50)
    assert floor.screen("booth").now[0].share == 0.5 and minutes(floor.plan().operations[0].end) == 110
    with pytest.raises(InputError, match="from 0 to 100"):
        floor.tap(110, "booth", "Done", 101)
    floor.tap(110, "booth", "Done", 60)
    assert (floor.kpis().orders_done, floor.kpis().scrapped) == (1, 40)


def test_a_rework_is_counted_by_itself():
    floor = Floor().tell(0, "order.arrived", order="A", product="white", quantity=100)
    floor.tell(100, "operation.completed", order="A", process="paint", machine="booth")
    floor.tell(110, "operation.failed", order="A", process="paint", quantity=90)
    floor.tap(120, "booth", "Start")
    floor.tap(160, "booth", "Progress", 40)
    assert [(count.value, count.pieces) for count in floor.button("booth", "Pause").counts] == [(40, 90)]
    floor.tap(210, "booth", "Done", 85)
    assert (floor.kpis().orders_done, floor.kpis().scrapped) == (1, 5)


def test_a_batch_starts_and_ends_in_one_tap_and_takes_a_forgotten_order():
    floor = Floor()
    for order in "AB":
        floor.tell(0, "order.arrived", order=order, product="tile", quantity=10)
        floor.tell(0, "operation.completed", order=order, process="cut")
    assert not floor.button("oven", "Start").asks
    floor.tap(1, "oven", "Start")
    assert floor.running() == [("A", "oven", 10), ("B", "oven", 10)]
    assert not floor.button("oven", "Done").asks
    floor.tap(61, "oven", "Done")
    assert floor.kpis().orders_done == 2
    for order in "CD":
        floor.tell(70, "order.arrived", order=order, product="tile", quantity=10)
        floor.tell(70, "operation.completed", order=order, process="cut")
    floor.press(71, floor.screen("oven").others[0].buttons[0])
    floor.tap(72, "oven", "Add to the batch")
    floor.tap(100, "oven", "Progress", 5, 4)
    (card,) = floor.screen("oven").now
    assert card.share == 0.45 and "9 made" in card.details
    floor.tap(135, "oven", "Done, with scrap", 10, 7)
    assert (floor.kpis().orders_done, floor.kpis().scrapped) == (4, 3)


def test_a_stale_button_never_reaches_the_next_visit():
    floor = Floor().tell(0, "order.arrived", order="T", product="twice")
    floor.press(0, start := floor.button("saw-1", "Start"))
    floor.press(10, done := floor.button("saw-1", "Done"))
    assert "Not ready" in floor.screen("saw-1").next[0].warning and floor.button("saw-1", "Start").asks
    floor.tap(10, "oven", "Start")
    floor.tap(70, "oven", "Done")
    with pytest.raises(InputError, match="no longer waiting"):
        floor.press(70, start)
    floor.tap(70, "saw-1", "Start")
    assert floor.screen("saw-1").now[0].title == "T · cut (visit 2)"
    with pytest.raises(InputError, match="has ended already"):
        floor.press(80, done)
    assert floor.state.orders["T"].progress(Step("cut", 2)).running


def test_each_lot_is_started_and_ended_as_itself():
    floor = Floor(TANKS).tell(0, "order.arrived", order="S", product="syrup", quantity=150)
    first, second = (floor.button(name, "Start") for name in sorted(TANKS["machines"], key=floor_order(floor)))
    floor.press(0, second)
    floor.press(0, first)  # drawn before the other lot began, and the plan has numbered the rest anew
    assert floor.running() == [("S", "tank-1", 50), ("S", "tank-2", 50)]
    assert not any(card.buttons for name in TANKS["machines"] for card in floor.screen(name).next)
    assert floor.screen(second.meaning.machine).now[0].title == "S lot\u00a02 · mix"
    floor.tap(60, second.meaning.machine, "Done", 45)
    assert floor.running() == [("S", first.meaning.machine, 50)] and floor.kpis().scrapped == 5
    with pytest.raises(InputError, match="no longer waiting"):
        floor.press(60, second)


def floor_order(floor):
    return lambda machine: min(row.lot for row in floor.plan().operations if row.machine == machine)


def test_work_of_another_machine_or_outside_the_plan_can_be_started():
    floor = Floor().tell(0, "order.arrived", order="P", product="plank")
    assert floor.screen("saw-2").others[0].heading == "Planned 08:00 on saw-1"
    stale = floor.button("saw-1", "Start")
    floor.tap(0, "saw-2", "Start")
    with pytest.raises(InputError, match="no longer waiting"):
        floor.press(1, stale)
    floor.tell(1, "machine.down", machine="oven").tell(1, "order.arrived", order="T", product="tile")
    assert floor.screen("saw-1").others[0].heading == "Not in the plan"
    floor.tap(2, "saw-1", "Start")
    assert floor.running() == [("P", "saw-2", 1), ("T", "saw-1", 1)]


def test_a_stale_start_does_not_put_two_orders_on_a_machine_nor_repair_it():
    floor = Floor().tell(0, "order.arrived", order="A", product="white")
    start = floor.button("booth", "Start")
    floor.tap(0, "booth", "Broken down")
    with pytest.raises(InputError, match="booth is down"):
        floor.press(1, start)
    floor.press(2, repaired := floor.button("booth", "Repaired"))
    floor.tell(3, "order.arrived", order="B", product="red")
    floor.tap(3, "booth", "Start", title="B")
    with pytest.raises(InputError, match="booth is running B"):
        floor.press(4, start)
    with pytest.raises(InputError, match="over already"):
        floor.tell(5, "machine.down", machine="booth").press(6, repaired)


def test_people_report_as_themselves_and_can_end_what_ran_on_alone():
    floor = Floor(CREWED).tell(0, "order.arrived", order="ale", product="ale", quantity=300)
    (planned,) = (used.resource for used in floor.plan().operations[0].resources)
    (other,) = {"chemist", "fitters"} - {planned}
    floor.tap(0, other, "Start")
    assert floor.tell(55, "clock.tick").screen(other).now[0].title == "ale · brew on tank"
    floor.tap(60, other, "Done", 300)
    assert [(used.resource, floor.history()[-1].resources_assumed) for used in floor.history()[-1].resources] == [
        (other, False)
    ]


def test_a_setup_crew_gets_the_changeover_and_not_the_start():
    floor = Floor(CREWED).tell(0, "order.arrived", order="cups", product="cup", quantity=60)
    assert labels(floor.screen("fitters").next[0]) == ["Changeover"]
    floor.tap(0, "fitters", "Changeover")
    assert floor.screen("fitters").now[0].title == "press: Changeover to cup"
