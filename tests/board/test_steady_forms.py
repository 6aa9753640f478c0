"""No form changes its meaning when a new plan arrives."""

from datetime import date

import pytest

from tests.board.driving import act, click, fill, open_menu, page_text, run, shows, widget
from tests.support.helpers import WORKSHOP, eventually
from ui.session import shared_feed

pytestmark = pytest.mark.slow


@pytest.fixture
def served(serve, mosquitto):
    with serve(WORKSHOP, mosquitto) as served:
        served.send(0, "order.arrived", order="A", product="tile", due=500)
        served.settle(0, "order.arrived", order="B", product="plank", due=600)
        yield served


def happen(served, at, type, **data):
    """Return once the board has the plan that follows the event, but has not drawn it."""
    plan = served.settle(at, type, **data)

    def has_arrived():
        view = shared_feed().state("workshop").view
        planned = {order.order for order in (*plan.orders, *plan.unplanned)}
        return view.plan.event_count == plan.event_count and {order.order for order in view.orders.orders} == planned

    eventually(has_arrived)


def has_sent(app):
    return "round" in app.session_state


def test_a_click_for_a_step_that_is_done_does_not_finish_the_next(served, board):
    fill(app := act(board, "Start or finish"), Order="A", Step="cut")
    happen(served, 10, "operation.completed", order="A", process="cut", machine="saw-1")
    click(app, "Yes, it is finished")
    assert not has_sent(app) and "cut can no longer be chosen" in page_text(app)
    assert widget(run(app), "Step").value == "cut" and widget(app, "Yes, it is finished").disabled


def test_an_empty_choice_is_not_filled_when_its_list_shrinks_to_one(served, board):
    fill(app := act(board, "Pin"), Order="A")
    happen(served, 10, "operation.completed", order="A", process="cut", machine="saw-1")
    assert widget(run(app), "Step").value is None and widget(app, "Pin it").disabled


def test_the_machine_stays_when_the_plan_moves_the_step(served, board):
    fill(app := act(board, "Pin"), Order="B")
    seen = widget(app, "Machine").value
    happen(served, 0, "machine.down", machine=seen, until=300)
    assert shows(click(app, "Pin it"), "taken it in")
    assert [step.pin.machine for step in served.service.journal.state.orders["B"].steps.values()] == [seen]


@pytest.mark.parametrize(("form", "button"), [("Cancel", "Yes, cancel the order"), ("Due date", "Change it")])
def test_an_order_that_closes_stays_chosen_and_nothing_is_sent(served, board, form, button):
    fill(app := act(board, form), Order="B")
    happen(served, 10, "operation.completed", order="B", process="cut", machine="saw-1")
    click(app, button)
    assert not has_sent(app) and widget(app, "Order").value == "B" and "B can no longer be chosen" in page_text(app)


def test_the_default_day_stays_over_midnight_and_still_means_no_estimate(served, board):
    fill(app := act(board, "Machine"), Machine="oven")
    happen(served, 24 * 60, "clock.tick")
    assert run(app).date_input[0].value == date(2027, 3, 8)
    assert shows(click(app, "Mark it down"), "taken it in")
    assert [down.until for down in eventually(lambda: served.client.plan.down)] == [None]


def test_an_upload_does_not_cancel_an_order_that_arrived_after_it_was_compared(served, board):
    app = act(board, "Upload orders")
    happen(served, 0, "clock.tick")
    app.file_uploader[0].set_value(("week.csv", b"order,product\nA,tile\n", "text/csv"))
    fill(run(app), **{"Cancel the 1 open order that the file lacks": True})
    happen(served, 1, "order.arrived", order="C", product="plank")
    assert "The open orders have changed" in page_text(run(app))
    assert shows(click(app, "Yes, send them"), "taken it in")
    assert set(served.service.journal.state.orders) == {"A", "C"}


def test_the_panel_keeps_its_order_when_another_becomes_the_worst(served, board):
    assert shows(app := board("Orders", actions=True), "A is planned on time")
    happen(served, 1, "order.arrived", order="C", product="tile", due=5)
    assert list(run(app).dataframe[0].value["Order"]) == ["C", "A", "B"]
    assert shows(click(open_menu(app, "Priority"), "Make it high"), "high priority")
    assert served.service.journal.state.orders["A"].order.priority == "high"
