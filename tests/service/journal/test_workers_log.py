"""A job shop's log as workers keep it, which gives one state however its reports are delayed."""

import json
from random import Random

import pytest

from aco_core.model.shop import Shop
from services.contract.events import new_event
from services.floor.state import State
from services.journal.replay import Replay
from services.journal.snapshots import encode_state
from tests.support.helpers import ZERO

STEPS = ["turn", "mill", "inspect"]
SHOP = Shop.model_validate(
    {
        "name": "jobs",
        "machines": {f"{step}-{number}": {} for step in STEPS for number in (1, 2)},
        "processes": {step: {"machines": {f"{step}-{n}": {"duration": 40} for n in (1, 2)}} for step in STEPS},
        "products": {"shaft": {"route": STEPS}},
    }
)


def bookings(draw, order, at):
    """An operation is booked in several stints. They overlap other steps and orders, and some have no length."""
    yield at, "order.arrived", {"order": order, "product": "shaft", "quantity": 20}
    for step in STEPS:
        work, stints = {"order": order, "process": step}, draw.randint(1, 3)
        for stint in range(1, stints + 1):
            machine, end = {"machine": f"{step}-{draw.randint(1, 2)}"}, at + draw.choice([0, 1, 15, 50, 120])
            if stint > 1 and draw.random() < 0.2:
                yield at, "operation.failed", work
            for _ in range(draw.choice([1, 1, 1, 2])):  # a row may be entered twice
                yield at, "operation.started", work | machine
                if stint < stints and draw.random() < 0.5:
                    yield end, "operation.paused", work | {"done": 5 * stint}
                else:  # many workers complete each stint
                    yield end, "operation.completed", work | machine | draw.choice([{}, {}, {"good": 18}])
            at = max(at, end + draw.choice([-10, 0, 1, 30]))


def replayed(events):
    replay = Replay(State(SHOP), None)
    replay.play_events(events, hold=True)
    assert replay.rejected == []
    return json.loads(encode_state(replay.state))


@pytest.mark.parametrize("seed", range(8))
def test_reports_that_are_up_to_an_hour_late_give_the_same_state(seed):
    draw = Random(seed)
    rows = [row for number in range(15) for row in bookings(draw, f"job {number}", draw.randrange(600))]
    rows.sort(key=lambda row: row[0])
    events = [new_event("mes", f"e{n}", type, ZERO + 60 * at, data) for n, (at, type, data) in enumerate(rows)]
    arrivals = {event.time: event.time.timestamp() + draw.uniform(0, 3600) for event in events}
    delayed = sorted(events, key=lambda event: arrivals[event.time])
    tick = new_event("mes", "last", "clock.tick", ZERO + 60 * rows[-1][0], {})
    assert delayed != events and replayed([*delayed, tick]) == replayed([*events, tick])
