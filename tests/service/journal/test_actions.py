"""The last actions: who did what, and the events that undo each."""

from contextlib import closing

import pytest

from aco_core.model.shop import Shop
from services.contract.actions import action_events, undo_events
from services.contract.events import encode, new_event
from services.journal.action_log import MOST_ACTIONS
from services.journal.journal import Journal
from services.mqtt.connection import Message
from services.planning.open_work.build_problem import build_problem
from services.planning.policy import Policy
from services.runtime.ingest import ingest
from tests.support.helpers import WORKSHOP, ZERO, minute

HOURS = {"name": "service", "machine": "oven", "from": 30, "to": 90, "open": False}
PIN = {"order": "A", "process": "cut", "machine": "saw-2"}
START = ("operation.started", PIN)


class Desk:
    def __init__(self, journal):
        self.journal = journal

    def send(self, events):
        assert ingest(self.journal, [Message("t", encode(event)) for event in events], "events").rejected == []

    def floor(self, at, type, data):
        self.send([new_event("mes", f"e{self.journal.state.event_count}", type, ZERO + 60 * at, data)])

    def act(self, *events):
        self.send(action_events(events, "planner 1"))
        return self.actions[-1]

    @property
    def actions(self):
        return self.journal.action_log.actions(self.journal.state, self.journal.state.now).actions

    @property
    def problem(self):
        work = build_problem(self.journal.state, self.journal.state.now)
        return work.problem.jobs, work.problem.machine_states, work.problem.shop.exceptions, work.unplanned


@pytest.fixture
def desk(tmp_path):
    with closing(Journal(tmp_path, Shop.model_validate(WORKSHOP))) as journal:
        desk = Desk(journal)
        desk.floor(0, "order.arrived", {"order": "A", "product": "tile", "priority": "medium"})
        yield desk


@pytest.mark.parametrize(
    ("earlier", "events"),
    [
        ([], [("operation.pinned", PIN | {"start": 30})]),
        ([("operation.pinned", PIN | {"start": 30})], [("operation.pinned", PIN | {"machine": "saw-1"})]),
        ([("operation.pinned", PIN)], [("operation.unpinned", {"order": "A", "process": "cut"})]),
        ([], [("hours.changed", HOURS)]),
        ([("hours.changed", HOURS)], [("hours.changed", HOURS | {"to": 200})]),
        ([("hours.changed", HOURS)], [("hours.restored", {"name": "service"})]),
        ([], [("order.changed", {"order": "A", "due": 50, "weight": 7, "skip": "bake", "quantity": 3})]),
        ([], [("order.changed", {"order": "A", "route": ["paint"], "family": "red"})]),
        ([("order.changed", {"order": "A", "due": 50})], [("order.changed", {"order": "A", "due": None})]),
        ([], [("machine.down", {"machine": "oven"})]),
        ([("machine.down", {"machine": "oven", "until": 99})], [("machine.up", {"machine": "oven"})]),
        ([], [("order.arrived", {"order": "B", "product": "plank"}), ("operation.pinned", PIN | {"order": "B"})]),
        ([], [("order.changed", {"order": "A", "due": 5}), ("order.changed", {"order": "A", "due": 6, "weight": 9})]),
    ],
)
def test_an_undo_gives_back_the_problem_as_it_was(desk, earlier, events):
    desk.send(action_events(earlier))
    before = desk.problem
    action = desk.act(*events)
    assert desk.problem != before
    assert (action.who, action.time, action.count, action.why_final) == ("planner 1", minute(0), len(events), None)
    desk.send(undo_events(action) * 2)
    assert desk.problem == before
    undone, undo = desk.actions[-2:]
    assert (undone.undone, undone.undo, undo.undoes) == (True, [], action.id)


@pytest.mark.parametrize(
    ("event", "then", "why"),
    [
        (("operation.pinned", PIN), START, "the operation has started"),
        (("order.changed", {"order": "A", "quantity": 5}), START, "work on the order has begun"),
        (("order.changed", {"order": "A", "due": 5}), ("order.cancelled", {"order": "A"}), "the order is closed"),
        (("machine.down", {"machine": "oven"}), ("machine.up", {"machine": "oven"}), "changed again since"),
        (("hours.changed", HOURS), ("clock.tick", {}), "its time has passed"),
        (("order.cancelled", {"order": "A"}), ("clock.tick", {}), "cannot be opened again"),
        (START, ("clock.tick", {}), "what has happened on the floor"),
        (("machine.up", {"machine": "oven"}), ("clock.tick", {}), "it changed nothing"),
    ],
)
def test_an_action_says_why_it_cannot_be_undone(desk, event, then, why):
    desk.act(event)
    desk.floor(100, *then)
    assert desk.actions[0].undo == [] and why in desk.actions[0].why_final


def test_undoing_a_later_change_frees_the_earlier_one(desk):
    desk.act(("order.changed", {"order": "A", "due": 5}))
    second = desk.act(("order.changed", {"order": "A", "due": 6}))
    assert not desk.actions[0].undo
    desk.send(undo_events(second))
    assert desk.actions[0].undo[0].data == {"order": "A", "due": None}


def test_a_busy_system_does_not_push_out_a_planners_actions(desk):
    action = desk.act(("hours.changed", HOURS))
    for due in range(2 * MOST_ACTIONS):
        desk.floor(0, "order.changed", {"order": "A", "due": due})
    assert desk.actions[0] == action and len(desk.actions) == MOST_ACTIONS + 1


@pytest.mark.slow
def test_actions_are_published_and_outlive_a_restart(serve, broker):
    with serve(WORKSHOP, broker, policy=Policy("atcs")) as served:
        served.settle(0, "order.arrived", order="A", product="tile")
        served.client.send(action_events([("operation.pinned", PIN | {"start": 30})], "planner 1")[0], "board")
        (action,) = served.until(lambda: served.client.actions)
    with serve(WORKSHOP, broker, policy=Policy("atcs")) as served:
        served.settle(1, "hours.changed", **HOURS)
        assert served.until(lambda: len(served.client.actions) == 2) and served.client.actions[0] == action
        served.client.send(undo_events(action)[0], "board")
        served.until(lambda: served.client.actions[0].undone and not served.client.book.orders[0].pins)
