"""A table of past operations is a history, with actual times and finishing dates of its steps or of its orders."""

import pytest

import antfloor
from simulator.history.from_orders import history_of_orders
from tests.support.exports import JOINERY, SHOP, table_of
from tests.support.helpers import ZERO

HEAD = "order,product,release,due,step,machine,Run time (h),Actual hours,finished,status\n"
ROWS = HEAD + "A,post,2027-03-08 08:00,2027-03-08 12:00,10,saw,1,{},{},Done\nA,,,,20,lathe-1,3,{},{},Done\n"
NOON, THREE = "2027-03-08 12:00", "2027-03-08 15:00"


def past_orders(rows):
    return history_of_orders(SHOP, table_of(rows, past=True)).orders


@pytest.mark.parametrize(
    ("cells", "paces", "hours"),
    [
        ((2, NOON, 1.5, THREE), (2, 0.5), 7),
        ((6, THREE, "", ""), (1.5, 1.5), 7),
        ((6, THREE, 6, THREE), (1.5, 1.5), 7),
        ((0, "", 6, THREE), (None, 2), 7),
    ],
    ids=["of steps", "on the first row", "on every row", "of the last step"],
)
def test_actual_times_and_finishes_are_of_steps_or_of_orders(cells, paces, hours):
    (past,) = past_orders(ROWS.format(*cells))
    assert (past.pace_of("10"), past.pace_of("20"), past.finished) == (*paces, ZERO + 3600 * hours)


def test_an_order_whose_last_step_has_no_date_was_not_finished_and_a_cancelled_one_is_left_out():
    more = f"B,post,{NOON},,10,saw,1,1,{THREE},Done\nB,,,,20,saw,1,,,Open\nC,post,{NOON},,10,saw,1,,,Cancelled"
    found = past_orders(ROWS.format(2, NOON, 1.5, THREE) + more)
    assert [(past.order.order, past.finished is not None) for past in found] == [("A", True), ("B", False)]


def test_a_list_of_past_orders_keeps_its_done_rows_and_its_durations():
    (past,) = past_orders(f"order,product,release,Machine,duration,status\nA,slat,{NOON},saw,14,Done")
    assert past.pace == 2 and not past.order.route


@pytest.mark.slow
def test_a_study_plays_the_steps_as_they_really_took(tmp_path):
    (tmp_path / "past.csv").write_text(ROWS.format(2, NOON, 4, THREE))
    study = antfloor.evaluate(JOINERY, orders=tmp_path / "past.csv", policies=["edd"], workers=1, where=["order=A"])
    played = study.to_frame().set_index("policy").loc["edd"]
    assert (played["mean_flow_time"], played["weighted_tardiness"]) == (360, 120)
