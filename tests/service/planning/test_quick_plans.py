"""A quick plan never waits for the compiler, and keeps what an event has not changed."""

import threading

import pytest

from aco_core.live import PlanMemory
from aco_core.search import compiling
from services.planning.open_work.build_problem import build_problem
from services.planning.policy import Policy
from services.planning.replan import MOST_QUICK_CAUSES, Replan
from services.runtime.replanning.background import Background
from services.runtime.replanning.planner import Planner
from tests.support.helpers import PATIENCE, Story, eventually, workshop
from tests.support.staffed_floor import hours, staffed_workshop


@pytest.fixture
def compiler_gate(monkeypatch):
    """The general engine's rules count as not compiled, and compiling them waits until the gate is opened."""
    compiling.compile_kernels()
    gate, compile_one = threading.Event(), compiling._compile

    def held(engine):
        assert engine is not compiling.compile_booking or gate.wait(PATIENCE)
        compile_one(engine)

    monkeypatch.setattr(compiling, "_ready", {None})
    monkeypatch.setattr(compiling, "_compile", held)
    monkeypatch.setattr("gc.freeze", lambda: None)
    yield gate
    gate.set()


@pytest.mark.slow
@pytest.mark.parametrize("method", ["atcs", "colony"])
@pytest.mark.parametrize(("shop", "keys"), [(staffed_workshop(), {}), (workshop(), {"waits_for": "A"})])
def test_plans_are_made_in_python_until_their_kernels_are_compiled(shop, keys, method, compiler_gate):
    story = Story(shop).tell(0, "order.arrived", order="A", product="plank")
    state = story.tell(0, "order.arrived", order="B", product="plank", **keys).state
    planner = Planner(state, Policy(method, iterations=1, threads=1), wake=lambda: None)
    eventually(lambda: planner.background.quick_plan_is_compiled)

    def plans_compiled():
        assert len(planner.replan(state, state.now)["operations"]) == 2
        is_compiled = planner._current.replan.best.compiled
        planner.advance(state)
        return is_compiled

    assert not plans_compiled()
    assert not plans_compiled()
    compiler_gate.set()
    eventually(plans_compiled)
    eventually(lambda: planner.advance(state) or planner.is_settled)
    planner.stop()
    assert planner.fault is None


def test_a_quick_plan_explains_a_few_more_orders_each_time_and_a_settled_one_all():
    story = Story(staffed_workshop()).tell(0, "clock.tick")

    def replan():
        return Replan(story.state, story.state.now, PlanMemory(), Policy("fifo"))

    def causes(fields):
        return sum(order["cause"] is not None for order in fields["orders"])

    empty = replan()
    for number in range(3 * MOST_QUICK_CAUSES):
        story.tell(0, "order.arrived", order=f"o{number}", product="plank", due=1)
    first = replan()
    assert causes(first.fields(empty)) == MOST_QUICK_CAUSES
    assert causes(replan().fields(first)) == 2 * MOST_QUICK_CAUSES
    assert causes(first.fields()) == 3 * MOST_QUICK_CAUSES


def test_a_large_quick_plan_leaves_its_new_causes_to_the_next_plan(monkeypatch):
    monkeypatch.setattr("services.planning.replan.MOST_ROWS_TO_EXPLAIN_AT_ONCE", 10)
    monkeypatch.setattr(Background, "start_compiling", lambda *_: None)  # so that no search settles the plan
    story = Story(staffed_workshop()).tell(0, "clock.tick")
    planner = Planner(story.state, Policy(), wake=lambda: None)

    def causes(fields):
        return sum(order["cause"] is not None for order in fields["orders"])

    def quick_plan():
        fields = planner.replan(story.tell(0, "clock.tick").state, story.state.now)
        assert planner.advance(story.state) is None
        return fields

    planner.replan(story.state, story.state.now)
    for number in range(3 * MOST_QUICK_CAUSES):
        story.tell(0, "order.arrived", order=f"o{number}", product="plank", due=1)
    plans = [quick_plan() for _ in range(3)]
    assert list(map(causes, plans)) == [0, MOST_QUICK_CAUSES, 2 * MOST_QUICK_CAUSES]
    assert planner.fault is None


def test_a_change_of_hours_rebuilds_only_jobs_with_running_work():
    story = Story(workshop())
    for name in "AB":
        story.tell(0, "order.arrived", order=name, product="tile", skip="cut", due=30)
    story.tell(0, "operation.started", order="A", process="bake", machine="oven")
    running, waiting = build_problem(story.state, story.state.now).problem.jobs
    story.tell(1, "hours.changed", **hours("service", 9, 39, machine="oven", open=False))
    replan = Replan(story.state, story.state.now, PlanMemory(), Policy("fifo"))
    paused, same = replan.open_work.problem.jobs
    assert same is waiting
    assert paused.operations[0].run.end == running.operations[0].run.end + 30 * 60
