"""Learning the floor's true speed, and planning on sampled futures."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from aco_core.kernels.sampling.tables import Prices
from aco_core.live import LiveSearch, PlanMemory, SearchOptions, SearchRun, Uncertainty
from aco_core.model.shop import Shop
from aco_core.search.sampling.futures import FutureSampler
from aco_core.search.sampling.rollouts import Rollouts, following
from services.contract.events import new_event
from services.floor.handlers import apply
from services.floor.observed_durations import ObservedRun
from services.floor.state import State
from services.journal.snapshots import decode_state, encode_state
from services.planning.churn import changes_between
from services.planning.live_objective import anchors_of
from services.planning.open_work.speeds import speeds_of
from services.planning.open_work.uncertainty import uncertainty_of
from services.planning.policy import Policy
from services.planning.replan import Replan

START, HOUR = 1_800_000_000, 3600
MOULDS = ["lid", "tub", "cap"]
SHOP = Shop.model_validate(
    {
        "name": "presses",
        "time_unit": "hour",
        "objective": {"weighted_tardiness": 1},
        "resources": {name: {"kind": "tool"} for name in MOULDS},
        "machines": {"p1": {}, "p2": {}},
        "processes": {name: {"needs": [name], "machines": {"p1": {"rate": 1}, "p2": {"rate": 1}}} for name in MOULDS},
        "products": {name: {"processes": [name]} for name in MOULDS},
    }
)


def tell(state, hours, kind, **data):
    at = START + round(hours * HOUR)
    return apply(state, new_event("test", str(state.event_count), kind, at, data), at)


def factor(ratios, process="lid", asked="lid"):
    runs = tuple(ObservedRun(process, None, "p1", ratio) for ratio in ratios)
    return speeds_of(State(SHOP, recent_runs=runs)).factor(asked, None, "p1")


def test_three_runs_help_and_two_change_nothing():
    assert factor([1.3, 1.3]) == 1
    assert factor([1.3, 1.25, 1.35]) == pytest.approx(1.3, abs=0.11)


def test_a_process_that_has_never_run_gets_most_of_the_shops_speed():
    runs = tuple(ObservedRun(f"mould {number}", None, "p1", 1.25) for number in range(8))
    assert speeds_of(State(SHOP, recent_runs=runs)).factor("lid", None, "p2") == pytest.approx(1.25, abs=0.06)


@pytest.mark.parametrize("outlier", [0.1, 4, 10])
@pytest.mark.parametrize("others", [2, 3, 10])
def test_one_outlier_does_no_harm(outlier, others):
    assert factor([1.0] * others + [outlier]) == 1


def test_a_process_that_is_far_slower_than_the_others_is_no_outlier():
    runs = [ObservedRun(f"mould {number % 6}", None, "p1", 1) for number in range(30)] + [
        ObservedRun("lid", None, "p1", 2)
    ] * 4
    assert speeds_of(State(SHOP, recent_runs=tuple(runs))).factor("lid", None, "p1") == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize("seed", range(5))
def test_one_slow_tool_is_told_from_noise_around_right_standard_times(seed):
    draw = Random(seed)
    runs = tuple(
        ObservedRun(
            "moulding", tool, draw.choice(["p1", "p2"]), draw.lognormvariate(-0.02, 0.2) * (1.5 if tool == "tub" else 1)
        )
        for tool in [*MOULDS, "clip", "tray", "crate"] * 40
    )
    speeds = speeds_of(State(SHOP, recent_runs=runs))
    assert speeds.factor("moulding", "tub", "p1") == pytest.approx(1.5, rel=0.1)
    assert speeds.factor("moulding", "lid", "p1") == pytest.approx(1, rel=0.1)
    assert speeds.noise == pytest.approx(0.2, rel=0.15)


def half_done_at_half_speed():
    state = State(SHOP, recent_runs=(ObservedRun("cap", "cap", "p1", 2),))
    for order, machine in (("lid", "p1"), ("tub", "p2")):
        state = tell(state, 0, "order.arrived", order=order, product=order, quantity=20)
        state = tell(state, 0, "operation.started", order=order, process=order, machine=machine)
    for order in ("lid", "tub"):
        state = tell(state, 20, "operation.progressed", order=order, process=order, done=10)
    return state


@pytest.mark.parametrize(("learn", "end"), [(True, 40), (False, 30)])
def test_progress_reports_teach_before_a_run_ends_and_the_plan_says_what_it_assumed(learn, end):
    state = half_done_at_half_speed()
    plan = Replan(state, state.now, PlanMemory(), Policy(learn=learn)).fields()
    assert (plan["operations"][0]["end"].timestamp() - START) / HOUR == pytest.approx(end, abs=1)
    assert ("shop" in [speed["scope"] for speed in plan["assumed_speeds"]]) == learn


def test_what_was_learnt_survives_a_snapshot_and_older_sums_stand_in():
    state = tell(half_done_at_half_speed(), 40, "operation.completed", order="lid", process="lid")
    stored = decode_state(SHOP, encode_state(state))
    assert (stored.recent_runs, stored.recent_orders) == (state.recent_runs, state.recent_orders)
    older = decode_state(SHOP, encode_state(replace(state, recent_runs=())))
    assert older.recent_runs == (ObservedRun("lid", None, "p1", 2),)


def test_samples_bring_orders_at_the_past_rate_and_leave_out_the_first_backlog():
    state = State(SHOP)
    for number in range(30):
        state = tell(state, max(0, number - 9), "order.arrived", order=number, product="lid", due=5)
    replan = Replan(state, state.now, PlanMemory(), Policy())
    uncertainty = uncertainty_of(state, state.now, speeds_of(state))
    futures = FutureSampler(replan.best._solver.instance, uncertainty, 10 * HOUR).sample(64, np.random.default_rng(1))
    expected = futures.jobs[:, 30:]
    comes = expected["release"] < 10 * HOUR
    assert comes.sum(axis=1).mean() == pytest.approx(10, abs=0.5)
    assert set((expected["due"] - expected["release"])[comes]) == {5 * HOUR}
    assert futures.factors.mean() == pytest.approx(1, abs=0.03)


def busy_mould():
    """The lids have two hours to spare in all, and the short orders days; but those end soonest if they go first."""
    state = State(SHOP)
    short = [(f"short {number}", MOULDS[1 + number % 2], 0.5, 90) for number in range(8)]
    for name, product, quantity, due in [("a", "lid", 20, 42), ("b", "lid", 20, 42), *short]:
        state = tell(state, 0, "order.arrived", order=name, product=product, quantity=quantity, due=due)
    return Replan(state, state.now, PlanMemory(), Policy()).open_work.problem


def test_a_rollout_without_noise_gives_the_plan_back():
    solver = LiveSearch(busy_mould())._solver
    sampler, rows = FutureSampler(solver.instance, Uncertainty(), 0), solver.best.rows
    ends = (
        Rollouts(sampler, Prices(solver.objective.weights[0])).outcome(following(rows), sampler.expected()).job_ends[0]
    )
    assert ends.tolist() == rows["end"][np.argsort(rows["op"])].tolist()


@pytest.mark.parametrize("is_observed", [False, True])
def test_slack_that_is_not_there_is_not_spent(is_observed):
    search = LiveSearch(busy_mould(), options=SearchOptions([{"weighted_tardiness": 1}, {"flow_time": 1}]))
    search.improve(SearchRun(0, iterations=20, threads=1, uncertainty=Uncertainty(0.2, is_observed=is_observed)))
    starts = [place.start for (order, _), place in search.assignments().items() if order in "ab"]
    assert (min(starts) == START) == is_observed
    assert bool(search.priorities) == is_observed


@pytest.mark.parametrize(("calm", "moves"), [(0.001, True), (1000, False)])
def test_a_plan_that_does_better_on_samples_pays_for_its_changes_too(calm, moves):
    problem, first, second = busy_mould(), {"weighted_tardiness": 1}, {"flow_time": 1}
    seen = LiveSearch(problem, options=SearchOptions([first, second]))
    seen.improve(SearchRun(0, iterations=20, threads=1))
    options = SearchOptions([first | {"churn": 1}, second], anchors=anchors_of(problem, seen.assignments(), calm, 0))
    search = LiveSearch(problem, previous=seen.assignments(), rules=[], options=options)
    search.improve(SearchRun(0, iterations=20, threads=1, uncertainty=Uncertainty(0.2, is_observed=True)))
    assert (changes_between(seen.assignments(), search.assignments(), START) > 0) == moves
