"""Each day's export brings the service up to date on the orders and steps that have closed."""

import json
from pathlib import Path

import pytest

from aco_core.files.loading import read_orders
from services.client.order_sync import compare_orders
from tests.support.exports import table_of
from tests.support.helpers import WORKSHOP, ZERO, Story, antfloor

LIST = "order,product,quantity,status\n"
STEPS = "order,step,process,machine,min,status\n"


def send(story, rows, at, cancel=False, close=False, **options):
    shop = story.state.shop
    table = table_of(rows, shop, **options)
    orders = [order for order, _ in read_orders(shop, table, ZERO, None)]
    found = compare_orders(shop, orders, table.headers, story.book(), table)
    for type, data in found.updates(cancel, close):
        story.tell(at, type, **data)
    return found


def planned(story):
    return [(job.order, *op.step) for job in story.problem().jobs for op in job.operations]


def test_closed_rows_are_reported_and_close_their_orders_only_when_asked():
    story = Story()
    send(story, LIST + "A,twice,1,\nB,tile,1,\nC,red,9,\nD,plank,1,", 0)
    story.tell(1, "operation.started", order="A", process="cut", machine="saw-1")
    story.tell(1, "operation.started", order="C", process="paint", machine="booth", quantity=3)
    export = LIST + "A,twice,1,Done\nB,tile,1,Cancelled\nC,red,9,Done\nD,plank,1,\nOld,plank,1,Done"
    found = send(story, export, 2)
    assert found.closed == {"A": "done", "B": "cancelled", "C": "done"} and not found.missing
    assert list(story.state.orders) == ["A", "B", "C", "D"]
    send(story, export, 3, close=True)
    assert list(story.state.orders) == ["D"]
    assert [story.state.closed.get(name).cancelled for name in "ABC"] == [False, True, False]
    assert not list(send(story, export, 4, close=True).updates(True, True))


def test_cancelling_the_missing_spares_done_and_filtered_orders():
    story = Story()
    send(story, LIST + "A,plank,1,\nB,tile,1,\nC,plank,1,\nD,plank,1,", 0)
    send(story, LIST + "A,plank,1,Done\nB,tile,1,\nC,plank,1,", 1, cancel=True, where=["product=plank"])
    assert list(story.state.orders) == ["B", "C"]
    assert [story.state.closed.get(name).cancelled for name in "AD"] == [False, True]
    assert "no open orders" in send(story, LIST + "Old,plank,1,Done", 2).doubt


def test_a_step_that_has_closed_is_completed_once_and_a_cancelled_one_is_dropped():
    story, rows = Story(), STEPS + "A,10,,saw-1,5,{}\nA,20,,oven,5,{}\nA,30,,saw-2,5,"
    send(story, rows.format("", ""), 0)
    story.tell(1, "operation.started", order="A", process="10", machine="saw-1")
    assert not send(story, rows.format("Done", ""), 9).changes
    assert planned(story) == [("A", "20", 1), ("A", "30", 1)] and story.history()[0].kind == "completed"
    assert send(story, rows.format("Done", "").replace(",20,", ",0020,"), 10).same == 1
    send(story, rows.format("Done", "Cancelled"), 11)
    assert planned(story) == [("A", "30", 1)]


@pytest.mark.parametrize("first", ["A,10,cut,,,Done\n", ""], ids=["marked", "omitted"])
def test_a_second_visit_is_not_lost_when_the_first_is_done(first):
    story, rest = Story(), "A,20,bake,,,\nA,30,cut,,,"
    send(story, STEPS + "A,10,cut,,,\n" + rest, 0)
    story.tell(10, "operation.completed", order="A", process="cut")
    assert send(story, STEPS + first + rest, 11).same == 1
    assert planned(story) == [("A", "bake", 1), ("A", "cut", 2)]


def test_a_step_that_was_done_before_the_order_arrived_is_never_reported():
    story, rows = Story(), STEPS + "A,10,cut,,,Done\nA,20,cut,,,"
    send(story, rows, 0)
    assert send(story, rows, 1).same == 1 and planned(story) == [("A", "cut", 1)]


@pytest.mark.slow
def test_the_command_lists_previews_and_closes(serve, embedded, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shop.json").write_text(json.dumps(WORKSHOP))
    Path("export.csv").write_text(LIST + "A,plank,1,Done\nB,plank,1,Cancelled\nC,plank,1,Open")
    command = ("send", "shop.json", "export.csv", "--broker", embedded, "--time", "2027-03-08T08:01")
    with serve(WORKSHOP, embedded) as served:
        for name in "ABC":
            served.settle(0, "order.arrived", order=name, product="plank")
        listing = antfloor(*command).stdout
        assert "Open, but done in the file: A" in listing and "Open, but cancelled in the file: B" in listing
        preview = antfloor(*command, "--close", "--dry-run").stdout
        assert "operation.completed order=A process=cut\norder.cancelled order=B" in preview
        assert list(served.service.journal.state.orders) == ["A", "B", "C"]
        assert "1 done, 1 cancelled, 1 as before" in antfloor(*command, "--close").stdout
        assert list(served.service.journal.state.orders) == ["C"]
