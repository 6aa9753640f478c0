"""What a preview or a remedy says must fit the live plan beside it, also where replanning alone finds a better one."""

import re
from dataclasses import replace

import pytest

from aco_core.live import PlanMemory
from services.contract.payloads import Plan
from services.contract.previews import DraftEvent, Preview
from services.planning.policy import Policy
from services.planning.questions.previews import preview_fields
from services.planning.questions.remedies import remedies_for
from services.planning.questions.trials import Trial, Trials
from services.planning.replan import Replan
from services.planning.standing import Standing
from tests.support.helpers import START, Story, minute
from ui.data.view import ShopView
from ui.forms.effects import kpi_table, order_lines
from ui.forms.questions import is_stale
from ui.forms.remedies import remedy_lines, replanning_note

pytestmark = pytest.mark.slow
SHOP = {
    "name": "saw",
    "machines": {"saw": {}},
    "processes": {"cut": {"machines": {"saw": {"rate": 1}}}},
    "products": {"plank": {"processes": ["cut"]}},
}
ORDERS = {"A": (30, 500), "B": (10, 5), "C": (5, 12)}  # minutes of work, and the due date
HEAVIER = [DraftEvent(type="order.changed", data={"order": "B", "priority": "high"})]


@pytest.fixture(scope="module")
def state():
    story = Story(SHOP, Policy("fifo"))
    for name, (quantity, due) in ORDERS.items():
        story.tell(0, "order.arrived", order=name, product="plank", quantity=quantity, due=due)
    return story.state


def tried(state, live, before, after, replanned=None):
    """Trials whose live plan and searches give these sequences."""
    places = Replan(state, state.now, PlanMemory(), Policy("fifo")).best.assignments()

    def plan(sequence):
        return {key: place._replace(start=state.now + sequence.index(key[0])) for key, place in places.items()}

    memory = PlanMemory(plan(live), plan(live))
    trials = Trials(Standing(state, state.now, memory, Policy(iterations=1)))
    return trials, lambda events: Trial(events, plan(before), plan(after), True, plan(replanned or before))


def plain(lines):
    return [re.sub(r":[a-z-]+\[|[]*]", "", line) for line in lines]


def test_a_remedy_adds_up_against_the_live_plan_and_names_what_replanning_alone_buys(state):
    trials, run = tried(state, "ABC", "CBA", "BCA")
    reply = remedies_for(trials, "B", run)
    (remedy,) = reply.remedies
    assert not replanning_note(reply)  # the card tells of it
    assert (reply.end, remedy.saves, remedy.losses[0].late_before) == (minute(40), 5, False)
    assert plain(remedy_lines(state.shop, reply, remedy)) == [
        "Still 5 min late 30 min sooner. Replanning alone would buy most of that, and this adds 5 min.",
        "Hurts A 15 min later, still on time (by replanning alone).",
        "Over all orders, time late goes from 68 min to 8 min, and the number late stays 2. "
        "Replanning alone would give 10 min and 1 late order.",
    ]


def test_a_remedy_says_when_it_makes_things_worse_overall(state):
    trials, run = tried(state, "CBA", "CBA", "BAC")
    reply = remedies_for(trials, "B", run)
    assert not reply.remedies[0].kpis_live
    assert plain(remedy_lines(state.shop, reply, reply.remedies[0])) == [
        "Still 5 min late 5 min sooner",
        "Hurts C 40 min later, becomes late.",
        "Over all orders, time late goes from 10 min to 38 min, and the number late goes from 1 to 2.",
    ]


def test_a_cure_that_leaves_the_order_no_sooner_than_it_is_now_is_no_remedy(state):
    trials, run = tried(state, "BAC", "CBA", "BCA")
    reply = remedies_for(trials, "B", run)
    assert not reply.remedies and "Give it high priority" in reply.no_help and not reply.end_replanned


def test_it_is_said_when_replanning_alone_would_do_all_that_any_cure_does(state):
    trials, run = tried(state, "ABC", "ABC", "ABC", replanned="CBA")
    reply = remedies_for(trials, "C", run)
    assert not reply.remedies
    assert replanning_note(reply).startswith("Replanning alone could end it 40 min sooner, on time.")


def test_a_preview_keeps_its_own_effect_apart_from_that_of_replanning(state):
    trials, run = tried(state, "ABC", "CBA", "BCA")
    preview = Preview.model_validate(preview_fields(trials, run(HEAVIER)))
    assert {title: plain(lines) for title, lines in order_lines(state.shop, preview).items()} == {
        "Better off": ["B 30 min sooner (25 min of it by replanning alone), still late"],
        "Better off by replanning alone": ["C 30 min sooner, still late"],
        "Worse off by replanning alone": ["A 15 min later, still on time"],
    }
    titles, _, late, *_ = kpi_table(state.shop, preview).splitlines()
    assert (titles, late) == ("|  | Before | Replanning alone | After |", "| Late orders | 2 | 1 | 2 |")


def test_a_reply_is_out_of_date_once_the_search_has_changed_the_live_plan(state):
    trials, run = tried(state, "ABC", "CBA", "BCA")
    orders = trials.live_fields["orders"]
    view = ShopView(state.shop, Plan(shop="saw", start=START, event_count=3, operations=[], orders=orders))
    better = Plan(**dict(view.plan) | {"orders": trials.fields_before(run([]))["orders"]})
    for reply in (remedies_for(trials, "B", run), Preview.model_validate(preview_fields(trials, run(HEAVIER)))):
        assert not is_stale(view, reply) and is_stale(replace(view, plan=better), reply)
