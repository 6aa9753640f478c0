"""The draft, an order's panel and the last actions under AppTest, against a real broker and service."""

import re

import pytest

from aco_core.model.shop import Shop
from services.contract.previews import Effect, OrderEffect
from tests.board.day_shop import DAY_SHOP, send_orders
from tests.board.driving import act, click, fill, open_menu, page_text, run, shows, widget
from tests.support.helpers import eventually, minute
from ui.forms.descriptions import describe
from ui.forms.effects import kpi_table, order_lines

SHOP = Shop.model_validate(DAY_SHOP)


@pytest.fixture
def served(serve, mosquitto):
    with serve(DAY_SHOP, mosquitto) as served:
        send_orders(served)
        yield served


def panel(board, order):
    app = board("Orders", actions=True)
    assert shows(app, "2 of 2 open orders")
    fill(app, **{"One order's way": order})
    eventually(lambda: run(app).get("popover"))
    return app


def labels(app):
    return [button.label for button in app.button]


def preview(app, button):
    """Click the Preview that stands beside a button."""
    app.button(key=f"{widget(app, button).key}:preview").click()
    return run(app)


@pytest.mark.slow
def test_several_actions_are_applied_and_undone_as_one(served, board):
    def holes():
        order = served.service.journal.state.orders["holes"]
        return order.order.true_weight, any(step.pin for step in order.steps.values())

    app = panel(board, "holes")
    for menu, button in [("Priority", "Make it medium"), ("Pin", "Pin it"), ("Priority", "Make it high")]:
        preview(open_menu(app, menu), button)
    assert shows(app, "No order gains or loses") and "priority medium" not in page_text(app)
    assert holes() == (1, False)
    assert shows(click(app, "Apply"), "someone at the board, 08:00") and holes() == (3, True)
    assert shows(app, "holes: priority high") and "Pin holes drill to drill at Mon 08 Mar 08:00" in page_text(app)
    assert shows(click(app, "Undo"), "Undone by") and holes() == (1, False) and "Undo" not in labels(app)


@pytest.mark.slow
def test_a_preview_says_when_it_is_out_of_date_and_when_it_can_no_longer_be_applied(served, board):
    app = open_menu(panel(board, "holes"), "Pin")
    assert shows(preview(app, "Pin it"), "As the floor stands at 08:00")
    served.settle(1, "operation.started", order="holes", process="drill", machine="drill")
    assert shows(app, "Out of date")
    assert shows(click(app, "Update"), "at Mon 08 Mar 08:00 cannot be done") and "is running" in page_text(app)
    assert widget(app, "Apply").disabled


@pytest.mark.slow
def test_an_order_that_nothing_gets_on_time_is_offered_a_date_that_holds(served, board):
    served.settle(0, "order.changed", order="holes", due=30)
    assert shows(app := panel(board, "holes"), "Agree a new due date: Mon 08 Mar 10:00")
    assert shows(click(app, "Set this date"), "holes is planned on time, with 60 min to spare")


@pytest.mark.slow
def test_a_draft_that_cannot_be_undone_asks_first(served, board):
    fill(app := act(board, "Cancel"), Order="shaft")
    assert shows(preview(app, "Yes, cancel the order"), "Leaves the plan: 1 order") and "Apply" not in labels(app)
    assert shows(click(app, "Yes, apply"), "Cannot be undone") and "Undo" not in labels(app)
    assert set(served.service.journal.state.orders) == {"holes"}


@pytest.mark.slow
def test_what_is_sent_from_the_form_leaves_the_draft(served, board):
    fill(app := act(board, "Machine"), Machine="drill")
    assert shows(preview(app, "Mark it down"), "cannot be planned")
    assert "Discard" not in labels(click(app, "Mark it down"))


@pytest.mark.slow
def test_undoing_the_action_of_someone_else_asks_first(served, board):
    served.settle(0, "order.changed", order="holes", due=30)
    app = act(board, "Cancel")
    eventually(lambda: "Yes, undo it" in labels(run(app)))
    assert shows(click(app, "Yes, undo it"), "Undone by")
    assert served.service.journal.state.orders["holes"].order.due == minute(300)


@pytest.mark.slow
def test_a_board_that_only_shows_gives_the_facts_and_the_odds_but_no_actions(served, board):
    app = board("Orders")
    assert shows(app, "late, because") and eventually(lambda: "On time, %" in run(app).dataframe[0].value)
    assert not app.button and not app.get("popover")
    assert re.search(r"\*\*shaft\*\*: \w", page_text(app))  # its cause, whole, below the table
    chances = app.dataframe[0].value.set_index("Order")["On time, %"]
    assert chances["shaft"] < 50 < chances["holes"]


@pytest.mark.parametrize(
    ("type", "data", "words"),
    [
        ("order.changed", {"order": "A", "due": "2027-03-09", "weight": 2.0}, "A: due Tue 09 Mar, weight 2"),
        ("order.changed", {"order": "A", "weight": 30}, "A: very high priority (lateness counts 30 times)"),
        ("order.changed", {"order": "A", "due": None}, "A: no due date"),
        ("order.changed", {"order": "A", "due": 90}, "A: due 90"),
        ("operation.unpinned", {"order": "A", "process": "cut", "visit": 2}, "Unpin A cut (visit 2)"),
        ("machine.down", {"machine": "saw"}, "saw went down"),
        (
            "hours.changed",
            {"machine": "saw", "open": True, "from": "2027-03-08T16:00", "to": "2027-03-08T19:00+01:00"},
            "Overtime on saw, Mon 08 Mar 16:00 to 18:00",
        ),
    ],
)
def test_an_action_is_put_into_words(type, data, words):
    assert describe(SHOP, type, data) == words


def test_orders_that_become_late_come_before_those_that_lose_more_slack():
    def loss(order, delay, is_late):
        ends = {"end_before": minute(0), "end_after": minute(delay)}
        return OrderEffect(order=order, due=minute(5), late_before=False, late_after=is_late, **ends)

    lines = order_lines(SHOP, Effect(losses=[loss("A", 90, False), loss("B", 10, True)]))
    assert lines == {"Worse off": ["**B** 10 min later, :red[**becomes late**]", "**A** 90 min later, still on time"]}


def test_the_kpis_are_lateness_and_what_changes():
    before = {"orders_late": 1, "tardiness": 30, "makespan": 60, "setup_time": 15}
    rows = kpi_table(SHOP, Effect(kpis_before=before, kpis_after=before | {"setup_time": 0})).splitlines()[2:]
    assert rows == [
        "| Late orders | 1 | 1 |",
        "| Time late, in all | 30 min | 30 min |",
        "| Changeovers | 15 min | :green[**0 min**] |",
    ]
