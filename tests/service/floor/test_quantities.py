"""Quantities add up through scrap, rework, lots, pauses, moves and changed orders."""

from collections import Counter
from contextlib import suppress
from random import Random

import pytest

from aco_core import InputError
from aco_core.model.orders import Step
from antfloor.arguments.event_fields import read_event_fields
from services.floor.quantities import unstarted_quantity, wanted_quantity
from tests.support.sawmill import Mill
from ui.data.view import ShopView
from ui.pages import orders as orders_page


def start(at, machine="saw", **data):
    return at, "started", {"machine": machine} | data


def end(at, machine="saw", **data):
    return at, "completed", {"machine": machine} | data


def fail(at, **data):
    return at, "failed", data


def pause(at, **data):
    return at, "paused", data


def made(at, done, **data):
    return at, "progressed", {"done": done} | data


def change(at, **data):
    return at, "changed", data


def pack(at, **data):
    return end(at, "bench", process="pack", **data)


TWO_LOTS = [start(0, lot=1, quantity=40), start(0, "jig", lot=2, quantity=60)]
# The product, the reports, and how much is then still to cut and to pack.
STORIES = {
    "scrap": ("board", [start(0), end(100, good=70)], 0, 70),
    "nothing is good": ("board", [end(100, good=0)], 0, 0),
    "more are good than were ordered": ("board", [end(100, good=104)], 0, 100),
    "the count comes with the second telling": ("board", [end(100), end(101, good=70)], 0, 70),
    "a second telling without a count": ("board", [end(100, good=70), end(101)], 0, 70),
    "a count is corrected": ("board", [end(100, good=0), end(200, good=90)], 0, 90),
    "scrap, then rework": ("board", [end(100, good=70), fail(105, quantity=10)], 10, 70),
    "scrap, then all again": ("board", [end(100, good=70), fail(105)], 100, 100),
    "scrap in a rework": ("board", [end(100), fail(101, quantity=10), start(102), end(112, good=7)], 0, 97),
    "a total after a rework": ("board", [end(100), fail(101, quantity=10), end(112, good=97)], 0, 97),
    "a rework fails": ("board", [end(100), fail(101, quantity=10), start(102), fail(110)], 10, 100),
    "a rework is told twice": ("board", [end(100), fail(101, quantity=10), fail(102, quantity=10)], 10, 100),
    "two reworks": ("board", [end(100), fail(101, quantity=10), fail(102, quantity=5)], 15, 100),
    "a completion comes again after a failure": ("board", [end(100), fail(101), end(102)], 100, 100),
    "a run ends with some to do again": ("board", [start(0), fail(100, quantity=10)], 10, 100),
    "some of what is done fails": ("board", [start(0), made(50, 50), fail(50, quantity=10)], 60, 100),
    "some fail in the middle": ("board", [start(0), fail(30, quantity=10), end(100)], 10, 100),
    "onward": ("board", [end(100, good=70), pack(170), fail(180, onward=True)], 100, 100),
    "onward in part": ("board", [end(100), pack(200), fail(210, quantity=10, onward=True)], 10, 10),
    "not onward": ("board", [end(100), pack(200), fail(210, quantity=10)], 10, 0),
    "more after scrap": ("board", [end(100, good=70), change(101, quantity=130)], 30, 100),
    "fewer after scrap": ("board", [end(100, good=70), change(101, quantity=80)], 0, 70),
    "cut to what is good": ("board", [end(100, good=70), change(101, quantity=70)], 0, 70),
    "fewer, then as before": ("board", [end(100), change(101, quantity=50), change(102, quantity=100)], 0, 100),
    "more while packing": (
        "board",
        [end(100), start(100, "bench", process="pack"), change(101, quantity=120)],
        20,
        120,
    ),
    "more while cutting": ("board", [start(0), change(10, quantity=120), end(120)], 0, 120),
    "scrap while packing": ("board", [start(0), start(50, "bench", process="pack"), end(100, good=70)], 0, 70),
    "pause": ("board", [start(0), pause(30, done=30), pause(31, done=30)], 70, 100),
    "pause after progress": ("board", [start(0), made(20, 20), pause(30)], 80, 100),
    "two pauses": ("board", [start(0), pause(9, done=9), start(12), pause(40, done=35)], 65, 100),
    "a pause with all done": ("board", [start(0), pause(100, done=100)], 0, 100),
    "pause, move and scrap": (
        "board",
        [start(0), pause(30, done=30), start(40, "jig"), end(110, "jig", good=95)],
        0,
        95,
    ),
    "pause, then failure": ("board", [start(0), pause(30, done=30), fail(40)], 100, 100),
    "pause, then fewer": ("board", [start(0), pause(30, done=30), change(40, quantity=30)], 0, 30),
    "two moves": ("board", [start(0), made(9, 9), start(10, "jig"), made(40, 39), start(41)], 61, 100),
    "a lower count corrects": ("board", [made(10, 40), made(20, 30)], 70, 100),
    "a step leaves and comes back": ("board", [end(100), change(101, skip="cut"), change(102, skip="")], 0, 100),
    "a running step comes back": ("board", [start(0), change(1, skip="cut"), change(2, skip=""), end(100)], 0, 100),
    "scrap outlives its step": ("board", [end(100, good=70), change(101, skip="cut")], 0, 70),
    "branches join": ("frame", [end(100, good=70), end(100, "drill", process="bore", good=90)], 0, 70),
    "lots with scrap": ("slat", [*TWO_LOTS, end(40, good=35), end(60, "jig", good=50)], 0, 85),
    "one lot with scrap": ("slat", [start(0, quantity=40), end(40, good=35)], 60, 95),
    "a lot's size comes at its end": ("slat", [start(0), end(40, quantity=40)], 60, 100),
    "lots end with no start": ("slat", [end(30, lot=2, quantity=30), end(31, lot=1, quantity=30)], 40, 100),
    "a lot starts twice": ("slat", [start(0, quantity=40), start(1, quantity=40), end(40)], 60, 100),
    "the second start has the size": ("slat", [start(0), start(1, quantity=40), end(40)], 60, 100),
    "an end comes again in the next lot": ("slat", [start(0, quantity=40), end(40), start(40), end(41)], 60, 100),
    "a short lot follows": ("slat", [start(0, quantity=90), end(90), start(90), end(100)], 0, 100),
    "a lot's end comes again much later": ("slat", [end(40, lot=1, quantity=40), end(90, lot=1)], 60, 100),
    "a second lot shows the first was not all": ("slat", [start(0), TWO_LOTS[1], end(40)], 60, 100),
    "a lot moves": ("slat", [TWO_LOTS[0], made(9, 9, lot=1), start(10, "jig", lot=1), end(41, "jig")], 60, 100),
    "a lot pauses": ("slat", [*TWO_LOTS, pause(10, lot=2, done=10), pause(11, lot=2, done=10)], 90, 100),
    "a lot resumes": ("slat", [TWO_LOTS[0], pause(9, done=9), start(20, lot=1), end(51, good=38)], 60, 98),
    "a machine tells lots apart": ("slat", [*TWO_LOTS, fail(30, machine="jig"), end(40)], 60, 100),
    "part of a lot fails": ("slat", [*TWO_LOTS, end(40), fail(41, lot=1, quantity=5), end(60, "jig")], 5, 100),
    "a lot fails onward": (
        "slat",
        [*TWO_LOTS, end(40), end(60, "jig"), pack(160), fail(170, lot=1, onward=True)],
        40,
        40,
    ),
    "a failed lot is made again": ("slat", [*TWO_LOTS, end(40), fail(41, lot=1), end(85, lot=1)], 60, 100),
    "fewer while lots run": ("slat", [*TWO_LOTS, change(5, quantity=30)], 30, 30),
    "a visit's end is told twice": ("post", [end(100), end(101)], 100, 0),
    "a visit with scrap": ("post", [end(100, good=70), end(101, good=70)], 70, 0),
    "a visit's last count is told twice": ("post", [start(0), pause(100, done=100), pause(101, done=100)], 100, 0),
    "the second visit is named": ("post", [end(100), end(101, visit=2)], 0, 0),
    "the second visit fails twice": ("post", [end(100), end(300), fail(301), fail(302), fail(400)], 100, 0),
}


@pytest.mark.parametrize(("product", "reports", "to_cut", "to_pack"), STORIES.values(), ids=STORIES)
def test_reports_leave_the_right_work_open(product, reports, to_cut, to_pack):
    mill = Mill(product)
    for at, verb, data in reports:
        mill.report(at, verb, **data)
    work = mill.open_work()
    assert (work.get("cut", 0), work.get("pack", 0)) == (to_cut, to_pack)
    assert mill.state.orders == mill.restart().state.orders


def test_a_shortfall_shows_in_the_plan_the_order_book_and_the_kpis():
    mill = Mill().report(100, "completed", good=70)
    assert (mill.plan().orders[0].shortfall, mill.book().orders[0].shortfall, mill.kpis().shortfall) == (30, 30, 30)
    kpis = mill.report(170, "completed", "pack", good=65).kpis()
    assert (kpis.orders_done, kpis.orders_short, kpis.shortfall, kpis.scrapped) == (1, 1, 35, 35)
    kpis = mill.report(180, "failed", onward=True).kpis()
    assert (kpis.orders_done, kpis.orders_short, kpis.shortfall, kpis.scrapped) == (0, 0, 0, 0)


def test_an_order_that_is_cut_to_what_is_made_is_done_and_frees_those_that_wait():
    mill = (
        Mill("slat")
        .tell(0, "order.arrived", order="B", product="beam", waits_for="A")
        .report(0, "changed", skip="pack")
    )
    mill.report(60, "completed", quantity=60).report(70, "changed", quantity=60)
    assert (mill.kpis().flow_time, [step.process for step in mill.book().orders[0].ready]) == (60, ["dry"])


def test_one_member_of_a_batch_is_scrapped_and_another_fails():
    mill = Mill("beam").tell(0, "order.arrived", order="B", product="beam", quantity=10)
    for order in "AB":
        mill.report(0, "started", "dry", order=order, machine="kiln")
    mill.report(60, "completed", "dry", good=50).report(60, "failed", "dry", order="B")
    assert mill.open_work() == {"dry": 10, "pack": 60}


def test_a_larger_count_does_not_repeat_a_fixed_time_once_later_work_has_begun():
    mill = Mill("beam").report(60, "completed", "dry").report(60, "started", "pack", machine="bench")
    assert mill.report(70, "changed", quantity=110).open_work() == {"pack": 110}


def random_report(draw, at):
    process, machine = draw.choice([("cut", "saw"), ("cut", "jig"), ("bore", "drill"), ("pack", "bench")])
    work = {"process": process, "lot": draw.choice([None, None, 1, 2, 3])}
    some, done = draw.choice([None, draw.randint(1, 60)]), draw.randint(0, 110)
    starts, ends = start(at, machine, quantity=some, **work), end(at, machine, quantity=some, **work)
    scraps, fails = end(at, machine, good=done, **work), fail(at, quantity=some, onward=draw.random() < 0.4, **work)
    changes = change(at, **draw.choice([{"quantity": draw.randint(20, 150)}, {"skip": draw.choice(["", "", "cut"])}]))
    return draw.choice(
        [starts, starts, ends, scraps, fails, changes, made(at, done, **work), pause(at, done=some, **work)]
    )


def assert_adds_up(mill):
    order_state = mill.state.orders.get("A") or mill.state.closed["A"]
    rows, ordered = Counter(), order_state.order.quantity
    for row in mill.plan().operations:
        rows[Step(row.process, row.visit), row.state] += row.quantity
    for operation in order_state.job.operations:
        progress, wanted = order_state.progress(operation.step), wanted_quantity(order_state, operation.step)
        running, planned = rows[operation.step, "running"], rows[operation.step, "planned"]
        assert min(progress.good, progress.scrapped) >= -1e-6
        assert progress.scrapped == pytest.approx(sum(lot.scrapped for lot in progress.finished))
        assert running == pytest.approx(sum(lot.quantity for lot in progress.running))
        assert planned == pytest.approx(unstarted_quantity(order_state, operation.step))
        assert (progress.ended is None) == bool(running or planned)
        others = [other for step, other in order_state.steps.items() if step != operation.step]
        assert ordered - sum(other.scrapped for other in others) - 1e-6 <= wanted <= ordered
        if progress.made < wanted - 1e-6:
            assert progress.good + progress.scrapped + running + planned == pytest.approx(wanted)
        else:  # it had made more before the order shrank
            assert planned == 0


@pytest.mark.parametrize("seed", range(40))
def test_quantities_add_up_whatever_is_reported_and_however_often(seed):
    draw, at = Random(seed), 0
    mill = Mill(["board", "slat", "slat", "frame", "post"][seed % 5])
    for _ in range(30):
        at, verb, data = random_report(draw, at + draw.choice([1, 5, 30, 90]))
        with suppress(InputError):
            once = mill.report(at, verb, **data).state
            assert_adds_up(mill)
            twice = mill.report(at, verb, **data).state
            assert (twice.orders, twice.closed, twice.history) == (once.orders, once.closed, once.history), (verb, data)
            assert twice.totals == pytest.approx(once.totals)
            if mill.state.orders:
                assert mill.restart().state.orders == once.orders


def test_the_board_shows_a_shortfall():
    mill = Mill().report(100, "completed", good=70)
    view = ShopView(mill.state.shop, mill.plan(), orders=mill.book())
    assert list(orders_page._table(view, "")["Short by"]) == [30]


def test_the_command_line_can_send_the_fields():
    mill = Mill().report(100, "completed", "pack")
    for verb, words in [("completed", ["good=70"]), ("failed", ["quantity=10", "onward=true"])]:
        mill.report(100, verb, **read_event_fields(mill.state.shop, words))
    assert (mill.open_work()["cut"], mill.kpis().shortfall) == (10, 30)
