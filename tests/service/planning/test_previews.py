"""Previews and remedies: what they show, that luck is not shown, and that applying gives what was shown."""

import json
import random

import pytest

from aco_core.live import Kernels, PlanMemory, compile_quick_plan
from services.contract.actions import action_events
from services.contract.encoding import encode_reply
from services.contract.previews import DraftEvent, Preview
from services.planning.policy import Policy
from services.planning.questions.previews import preview_fields
from services.planning.questions.remedies import remedies_for
from services.planning.questions.trials import Trials
from services.planning.replan import Replan
from services.planning.standing import Standing
from tests.support.helpers import WORKDAYS, WORKSHOP, Story, minute, minutes, workshop
from tests.support.order_cells import SHOP
from tests.support.questions import ask_for_preview, ask_for_remedies

pytestmark = pytest.mark.slow
DAY_SHIFT = {"day": {"weekly": [{"days": WORKDAYS, "from": "08:00", "to": "12:00"}]}}
CREWED = {
    "name": "crewed",
    "calendars": DAY_SHIFT,
    "resources": {"fitters": {"shifts": {"day": 1}}},
    "machines": {"left": {"calendar": "day"}, "right": {"calendar": "day"}},
    "processes": {"fit": {"needs": ["fitters"], "machines": {"left": {"rate": 1}, "right": {"rate": 1}}}},
    "products": {"frame": {"processes": ["fit"]}},
}


def closure(machine, since, until):
    return "hours.changed", {"name": "service", "machine": machine, "from": since, "to": until, "open": False}


def busy_orders(count=24, seed=1):
    draw = random.Random(seed)
    products = ["red", "white", "tile", "twice", "plank"]
    return [
        {
            "order": f"o{n}",
            "product": draw.choice(products),
            "quantity": draw.randint(5, 30),
            "due": draw.randint(30, 400),
        }
        for n in range(count)
    ]


def story_of(orders, shop=WORKSHOP, **policy):
    story = Story(shop, Policy(iterations=10, threads=1, **policy))
    compile_quick_plan()
    Kernels.for_shop(story.state.shop, "colony").compile()
    for order in orders:
        story.tell(0, "order.arrived", **order)
    return story


def trials_of(story, is_searched=True):
    if is_searched:
        story.plan()
    else:
        story.previous = Replan(story.state, story.state.now, PlanMemory(), Policy("fifo")).best.assignments()
    memory = PlanMemory(story.previous, story.previous)
    return Trials(Standing(story.state, story.state.now, memory, story.policy, is_settled=is_searched))


def preview(trials, *events):
    trial = trials.run([DraftEvent(type=type, data=data) for type, data in events])
    return Preview.model_validate(preview_fields(trials, trial))


def names(effects):
    return [effect.order for effect in effects]


@pytest.mark.parametrize("is_searched", [True, False])
@pytest.mark.parametrize(
    "event",
    [
        ("clock.tick", {}),
        ("machine.up", {"machine": "oven"}),
        closure("oven", 90_000, 90_060),
        ("order.changed", {"order": "far", "due": 80_000}),
    ],
)
def test_an_action_without_bearing_shows_no_effect_even_on_a_plan_that_is_far_from_best(event, is_searched):
    story = story_of([*busy_orders(), {"order": "far", "product": "plank", "due": 70_000}])
    shown = preview(trials_of(story, is_searched), event)
    assert (shown.gains, shown.losses, shown.kpis_after["weighted_tardiness"]) == (
        [],
        [],
        shown.kpis_before["weighted_tardiness"],
    )


@pytest.mark.parametrize(
    ("quantity", "due", "seconds", "losers"),
    [(30, 500, 8, []), (30, 5, 8, []), (30, 30, 8, ["A"]), (30, 500, 90, ["A"]), (0.5, 500, 8, ["A"])],
)
def test_a_tiny_shift_is_listed_only_if_it_makes_the_order_late(quantity, due, seconds, losers):
    story = story_of([{"order": "A", "product": "plank", "quantity": quantity, "due": due}], SHOP)
    shown = preview(trials_of(story), ("order.changed", {"order": "A", "release": seconds / 60}))
    assert (shown.operations[0].start - minute(0)).total_seconds() == seconds
    assert (names(shown.losses), shown.gains) == (losers, [])


def test_maintenance_moves_work_to_the_other_machine_and_names_who_loses():
    trials = trials_of(story_of([{"order": "A", "product": "plank", "due": 15}]))
    shown = preview(trials, closure("saw-1", 0, 600))
    (loss,) = shown.losses
    assert (minutes(loss.end_before), minutes(loss.end_after), loss.late_before, loss.late_after) == (
        10,
        20,
        False,
        True,
    )
    assert [row.machine for row in shown.operations] == ["saw-2"] and "service" in shown.exceptions
    assert (shown.kpis_before["orders_late"], shown.kpis_after["orders_late"]) == (0, 1)


def test_a_higher_weight_shows_its_effect_on_a_plan_that_is_far_from_best():
    trials = trials_of(story_of([*busy_orders(), {"order": "Z", "product": "tile", "due": 100}]), is_searched=False)
    assert "Z" in names(preview(trials, ("order.changed", {"order": "Z", "weight": 50})).gains)


def test_several_actions_add_remove_and_strand_orders():
    orders = [{"order": "A", "product": "plank"}, {"order": "B", "product": "tile", "due": 500}]
    arrival = ("order.arrived", {"order": "C", "product": "white"})
    events = [arrival, ("order.cancelled", {"order": "A"}), ("machine.down", {"machine": "oven"})]
    shown = preview(trials_of(story_of(orders)), *events)
    assert (names(shown.added), names(shown.removed), names(shown.losses)) == (["C"], ["A"], ["B"])
    assert shown.losses[0].end_after is None and shown.kpis_after["unplanned_orders"] == 1


def test_a_preview_is_cut_to_the_size_limit():
    trials = trials_of(story_of(busy_orders()))
    fields = preview_fields(
        trials, trials.run([DraftEvent(type="machine.down", data={"machine": "booth", "until": 99})])
    )
    payload = encode_reply(fields, 3000)
    assert len(payload) <= 3000 and json.loads(payload)["truncated"] and json.loads(payload)["losses"]


def test_remedies_say_what_each_buys_and_whom_it_hurts():
    orders = [{"order": name, "product": "frame", "quantity": 150, "due": 400} for name in "AB"]
    story = story_of([orders[0] | {"weight": 2}, orders[1]], CREWED)
    answer = remedies_for(trials_of(story), "B")
    found = {remedy.kind: remedy for remedy in answer.remedies}
    assert answer.bottleneck == "fitters" and found.keys() == {"overtime", "people", "priority"}
    assert all(remedy.on_time for remedy in answer.remedies) and answer.remedies[-1].kind == "priority"
    assert names(found["priority"].losses) == ["A"] and found["priority"].losses[0].late_after
    assert found["overtime"].text.startswith("Overtime of 60 min on") and found["overtime"].end == minute(300)
    for remedy in answer.remedies:
        applied = story_of([orders[0] | {"weight": 2}, orders[1]], CREWED)
        for event in remedy.events:
            applied.tell(0, event.type, **event.data)
        assert not next(order for order in applied.plan().orders if order.order == "B").late


def test_a_pin_is_a_cause_that_has_a_cure_and_what_does_not_help_is_named():
    story = story_of([{"order": "A", "product": "plank", "due": 15}])
    story.tell(0, "operation.pinned", order="A", process="cut", machine="saw-1", start=100)
    answer = remedies_for(trials_of(story), "A")
    assert [(remedy.kind, remedy.saves) for remedy in answer.remedies] == [("unpin", 100)]
    assert answer.bottleneck is None and "Give it high priority" in answer.no_help


def test_a_machine_that_is_mostly_idle_is_not_the_bottleneck():
    orders = [{"order": name, "product": "white", "quantity": 20, "due": 25} for name in "AB"]
    story = story_of([*orders, *({"order": f"t{n}", "product": "tile"} for n in range(16))])
    plan = story.plan()
    assert {order.cause.machine for order in plan.orders if order.late} == {"booth"} and plan.bottleneck == "oven"


def apply_and_follow(served, events):
    """Every plan that has taken in all the events, up to the settled one."""
    client, plans, publish = served.client, [], served.service.publisher.plan
    sent = action_events(events)
    served.service.publisher.plan = lambda plan: (plans.append(plan), publish(plan))
    for event in sent:
        client.send(event, "test")
    served.until(lambda: client.plan.last_event == sent[-1].id and client.plan.settled)
    served.service.publisher.plan = publish
    return [plan for plan in plans if plan["last_event"] == sent[-1].id]


def ends(orders):
    return {order["order"]: order["end"] for order in map(dict, orders)}


@pytest.mark.parametrize("method", ["colony", "atcs"])
def test_a_preview_changes_nothing_and_is_the_plan_after_it_is_applied(serve, embedded, method):
    events = [closure("saw-1", 20, 200), ("order.changed", {"order": "o3", "weight": 20})]
    with serve(WORKSHOP, embedded, policy=Policy(method, seconds=0.2)) as served:
        plan = served.load(busy_orders())
        shown = ask_for_preview(served.client, events)
        assert shown.losses and served.client.plan == plan
        assert ask_for_preview(served.client, events).operations == shown.operations
        assert all(ends(plan["orders"]) == ends(shown.orders) for plan in apply_and_follow(served, events))
        assert served.client.plan.operations == shown.operations

        # Which of the late orders can be helped depends on what the search has found.
        queued = [order.order for order in served.client.plan.orders if order.late and order.cause.kind == "queue"]
        late, remedy = next((name, it) for name in queued for it in ask_for_remedies(served.client, name).remedies)
        plans = apply_and_follow(served, [(event.type, event.data) for event in remedy.events])
        assert {ends(plan["orders"])[late] for plan in plans} == {remedy.end}


def test_bad_questions_are_answered_with_their_reason(serve, embedded):
    with serve(WORKSHOP, embedded, policy=Policy("atcs")) as served:
        client = served.client
        assert "no time yet" in ask_for_preview(client, [("clock.tick", {})]).reason
        served.load([{"order": "A", "product": "plank", "due": 99}])
        bad = ask_for_preview(client, [("clock.tick", {}), ("machine.down", {"machine": "ovn"})])
        assert (bad.event, bad.code) == (1, "unknown_machine") and "oven" in bad.reason
        assert "data.events" in ask_for_preview(client, []).reason
        assert "is not late" in ask_for_remedies(client, "A").reason
        assert "no order 'B'" in ask_for_remedies(client, "B").reason


def test_a_preview_in_the_middle_of_a_search_shows_no_luck(serve, embedded):
    with serve(WORKSHOP, embedded, policy=Policy(seconds=600)) as served:
        for order in busy_orders():
            served.send(0, "order.arrived", **order)
        served.until(lambda: served.client.plan.event_count == 24 and not served.client.status.compiling)
        shown = ask_for_preview(served.client, [closure("oven", 90_000, 90_060)])
        assert not served.client.plan.settled and shown.operations and (shown.gains, shown.losses) == ([], [])


@pytest.mark.parametrize("which", ["promise", "rush"])
@pytest.mark.parametrize(
    ("clock", "policy", "objective"),
    [
        ("events", Policy(iterations=20), "weighted_tardiness"),
        ("wall", Policy(iterations=20), "weighted_tardiness"),
        ("events", Policy(iterations=20), "tardiness"),
        ("wall", Policy("atcs"), "weighted_tardiness"),
    ],
)
def test_a_quoted_order_is_on_time_in_the_next_plans(serve, embedded, wall_clock, clock, policy, objective, which):
    with serve(workshop(objective=[{objective: 1}]), embedded, clock=clock, policy=policy) as served:
        served.load(busy_orders())
        asked = {"product": "twice", "quantity": 5}
        offer = getattr(served.client.ask_for_quote(asked), which)
        assert (offer.end > offer.planned_end) == (clock == "wall") or policy.method == "atcs"
        wall_clock.now += 30
        accepted = ("order.arrived", asked | {"order": "R", "due": offer.end.isoformat(), "weight": offer.weight})
        plans = apply_and_follow(served, [accepted]) + apply_and_follow(served, [("clock.tick", {})])
        assert all(ends(plan["orders"])["R"] <= offer.end for plan in plans)
        searches = served.service.publisher.health_log.lists["searches"]
        assert all(search["gain"] is None or search["gain"] >= 0 for search in searches)
        assert any(search["gain"] for search in searches) == policy.searches
