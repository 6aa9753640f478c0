"""How work is timed in overtime and around breakdowns, pauses and moves, and what it teaches about durations."""

import pytest

from aco_core import InputError
from tests.support.helpers import minute
from tests.support.sawmill import Mill

EVENING = 10 * 60  # the booth closed two hours before


def test_overtime_runs_through_also_over_a_breakdown_and_a_restart():
    mill = Mill("door").report(EVENING, "started", "stain", machine="booth")
    assert mill.end_of("stain") == EVENING + 100
    mill.tell(EVENING + 30, "machine.down", machine="booth", until=20).restart()
    assert mill.end_of("stain") == EVENING + 120


def test_work_that_started_in_its_hours_still_pauses():
    assert Mill("door").report(7 * 60, "started", "stain", machine="booth").end_of("stain") == 24 * 60 + 40


def test_a_setup_in_overtime_runs_through():
    mill = Mill("door").tell(EVENING, "setup.started", machine="booth", family="oak")
    assert mill.end_of("stain") == 24 * 60 + 100


def test_the_rest_of_a_setup_follows_each_repair():
    mill = Mill("door").tell(0, "setup.started", machine="booth", family="oak")
    assert mill.tell(10, "machine.down", machine="booth", until=50).restart().end_of("stain") == 60 + 30 + 100
    assert mill.tell(20, "machine.up", machine="booth").end_of("stain") == 20 + 30 + 100
    mill.tell(45, "machine.down", machine="booth").tell(100, "machine.up", machine="booth")
    assert mill.end_of("stain") == 100 + 5 + 100


def test_a_breakdown_may_have_begun_earlier_but_not_later():
    mill = Mill().report(0, "started", machine="saw")
    with pytest.raises(InputError, match=r"data\.from: is in the future.*hours\.changed"):
        mill.tell(30, "machine.down", machine="saw", **{"from": 60})
    mill.tell(30, "machine.down", machine="saw", until=30, **{"from": minute(20).isoformat()})
    assert mill.end_of("cut") == 60 + 80


def test_moved_work_is_timed_from_what_was_done():
    mill = Mill().report(0, "started", machine="saw").report(30, "progressed", done=30)
    assert mill.report(40, "started", machine="jig").end_of("cut") == 110
    assert mill.report(50, "progressed", done=50).end_of("cut") == 100


def test_a_pause_frees_the_machine_and_is_no_failure():
    mill = Mill().report(0, "started", machine="saw").report(30, "paused", done=30)
    assert (mill.rows()[0][3:], mill.kpis().operations_failed) == ((30, 100, "planned"), 0)
    assert [entry.kind for entry in mill.history()] == ["paused"]


@pytest.mark.parametrize(
    ("interrupt", "ratios"),
    [
        (lambda mill: mill.report(1, "started", machine="saw"), [1.5]),
        (lambda mill: mill.report(50, "failed").report(50, "started", machine="saw"), [1]),
        (lambda mill: mill.report(50, "failed"), []),
        (lambda mill: mill.report(50, "paused").report(100, "started", machine="saw"), []),
        (lambda mill: mill.report(50, "paused", done=20), []),
        (lambda mill: mill.report(90, "started", machine="jig"), []),
        (lambda mill: mill.report(50, "changed", quantity=150), []),
        (lambda mill: mill.tell(50, "machine.down", machine="saw").tell(99, "machine.up", machine="saw"), []),
    ],
)
def test_only_a_whole_run_teaches_a_duration(interrupt, ratios):
    mill = interrupt(Mill().report(0, "started", machine="saw")).report(150, "completed")
    assert [duration.ratio for duration in mill.kpis().durations] == ratios


@pytest.mark.parametrize("start", [7 * 60, EVENING])
def test_a_run_that_went_on_in_closed_hours_teaches_nothing(start):
    mill = Mill("door").report(start, "started", "stain", machine="booth").report(start + 100, "completed", "stain")
    assert mill.kpis().durations == []
