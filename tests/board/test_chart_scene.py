"""What the Now page's chart is sent, and what the server makes of what it sends back."""

import hashlib
import json
from pathlib import Path
from types import SimpleNamespace

import pytest

import ui.gantt
from aco_core.model.dated_exceptions import DatedException
from aco_core.model.errors import InputError
from aco_core.model.shop import Shop
from services.contract.order_book import OpenOrder, OrderBook
from services.contract.payloads import Plan
from services.contract.previews import Preview
from tests.board.crewed_shop import CREWED
from tests.support.helpers import START, WORKDAYS, ZERO, minute, workshop
from ui.data.view import ShopView
from ui.gantt.gestures import Span, propose, read_gesture
from ui.gantt.options import GanttOptions
from ui.gantt.preview import previewed_view
from ui.gantt.scene import planned_bars, scene_text
from ui.pages.now_chart import ChartState, take_gesture

SHOP = workshop(calendars={"days": {"weekly": [{"days": WORKDAYS, "from": "08:00", "to": "12:00"}]}})
SHOP["machines"] |= {"saw-2": {"calendar": "days"}, "kiln": {}, "pot": {"volume": 1.5}}
SHOP["processes"]["bake"]["machines"] |= {"kiln": {"duration": 60}, "pot": {"duration": 60}}
PIN = {"kind": "pin", "run": [["B", ["cut", 1]]], "machine": "saw-2", "start": ZERO + 600}
BATCH = [["A", ["bake", 1]], ["B", ["bake", 1]]]


def row(order, process, machine, start, end, **fields):
    return {"order": order, "process": process, "machine": machine, "start": minute(start), "end": minute(end)} | fields


ROWS = [
    row("A", "cut", "saw-1", 0, 10, state="running"),
    row("B", "cut", "saw-1", 10, 20),
    *(row(order, "bake", "oven", 20, 80) for order in "AB"),
    row("far", "paint", "booth", 5030, 5040, setup_start=minute(5000)),
]
PRODUCTS = {"A": "tile", "B": "tile", "far": "white"}
ORDERS = [{"order": name, "product": PRODUCTS[name], "end": minute(80), "due": minute(90)} for name in PRODUCTS]


@pytest.fixture
def view():
    usual = {"quantity": 1, "release": None, "due": None, "weight": 1, "skip": "", "arrived": START, "pins": []}
    book = OrderBook(orders=[OpenOrder(order=name, product=product, **usual) for name, product in PRODUCTS.items()])
    plan = Plan(shop="workshop", start=START, operations=ROWS, orders=ORDERS)
    return ShopView(Shop.model_validate(SHOP), plan, orders=book)


def scene(view, span=None, before=None, **options):
    return json.loads(scene_text(view, GanttOptions(**options), span, before))


def work(scene):
    """The orders of each bar, with the machines that it may be dragged to."""
    return [("".join(bar[5]), bar[-1]) for group in scene["groups"] for bar in group["bars"] if bar[5]]


def hours(machine, since, until, open=False):
    span = {"since": ZERO + 60 * since, "until": ZERO + 60 * until}
    return {"kind": "hours", "machine": machine, "span": span, "open": open}


def test_a_bar_may_go_only_to_machines_that_can_do_and_hold_all_of_it(view):
    assert work(scene(view)) == [("A", []), ("B", ["saw-1", "saw-2"]), ("AB", ["oven"])]


def test_a_scene_has_the_bars_around_where_the_viewer_looks_and_obeys_the_filters(view):
    assert work(scene(view, Span(since=ZERO + 5000 * 60, until=ZERO + 5100 * 60))) == [("far", ["booth"])]
    assert [orders for orders, _ in work(scene(view, window="All", search="b"))] == ["B", "AB"]
    assert work(scene(view, only_late=True)) == []
    assert scene(view, machines=("oven", "gone"))["machines"] == ["oven"]
    assert [name for name, _ in scene(view, window="All", colouring="Family")["families"]] == ["white"]


def test_a_preview_shows_its_pin_and_its_hours_and_only_what_moved_as_ghosts(view):
    pin, repair = (propose(view, read_gesture(sent)).updates[0] for sent in (PIN, hours("kiln", 0, 30)))
    exceptions = {repair.data.pop("name"): repair.data}
    preview = Preview(operations=[ROWS[0], row("B", "cut", "saw-2", 10, 30), *ROWS[2:]], exceptions=exceptions)
    drawn = scene(previewed_view(view, preview, [pin]), before=planned_bars(view))
    assert drawn["ghosts"] == [[0, ZERO + 600, ZERO + 1200, ["B"]]]
    assert drawn["marks"] == [["Pinned", 1, ZERO + 600, "cut of B"]]
    assert "Maintenance" in [group["name"] for group in drawn["groups"]]


def test_a_batch_is_pinned_whole_and_never_in_the_past(view):
    updates = propose(view, read_gesture(PIN | {"run": BATCH, "machine": "oven", "start": ZERO - 99})).updates
    assert [(data["order"], data["start"]) for _, data in updates] == [(name, START.isoformat()) for name in "AB"]


def test_overtime_opens_closed_hours(view):
    ((type, data),) = propose(view, read_gesture(hours("saw-2", 240, 300, open=True))).updates
    assert (type, data["machine"], data["open"], data["to"]) == (
        "hours.changed",
        "saw-2",
        True,
        minute(300).isoformat(),
    )


@pytest.mark.parametrize(("machine", "subjects"), [("bench-1", ["fitters"]), ("bench-2", ["bench-2", "fitters"])])
def test_overtime_keeps_the_crew_that_the_machine_needs(machine, subjects):
    rows = [row("A", "fit", machine, 400, 1500, resources=[{"resource": "fitters"}])]
    view = ShopView(Shop.model_validate(CREWED), Plan(shop="workshop", start=START, operations=rows, orders=[]))
    overtime = read_gesture(hours(machine, 450, 540, open=True))
    description, updates = propose(view, overtime)
    assert description.endswith("15:30 to 17:00, with 1 of fitters")
    assert [data.get("machine") or data["resource"] for _, data in updates] == subjects
    assert [updates[-1].data[key] for key in ("from", "to", "count")] == [
        minute(480).isoformat(),
        minute(540).isoformat(),
        1,
    ]
    assert len(propose(view, read_gesture(hours(machine, 450, 540))).updates) == 1

    ill = DatedException.model_validate({"resource": "fitters", "from": "2027-03-08", "to": "2027-03-08", "count": 0})
    short = ShopView(view.shop.with_exceptions({"ill": ill}), view.plan)
    assert "still leaves too few of fitters" in propose(short, overtime).description


@pytest.mark.parametrize(
    ("sent", "refusal"),
    [
        (PIN | {"machine": "booth"}, "booth cannot do cut of B; saw-1, saw-2 can"),
        (PIN | {"run": BATCH, "machine": "kiln"}, "kiln cannot do bake of A, B; oven can"),
        (PIN | {"run": [["A", ["cut", 1]]]}, "it may have started meanwhile"),
        (PIN | {"run": [["nobody", ["cut", 1]]]}, "not waiting in the plan"),
        (PIN | {"kind": "unpin"}, "cut of B is not pinned"),
        (PIN | {"start": 1e30}, "pin.start cannot be used"),
        (PIN | {"run": []}, "pin.run cannot be used"),
        (hours("lathe", 0, 60), "no machine lathe"),
        (hours("oven", -60, -30), "That time is over"),
        (hours("oven", 60, 30), "must end after it begins"),
        (hours("saw-2", 0, 60, open=True), "open for all of that time already"),
        ({"kind": "order.cancelled"}, "message cannot be used"),
        (None, "message cannot be used"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_reason(view, sent, refusal):
    with pytest.raises(InputError, match=refusal):
        propose(view, read_gesture(sent))


def test_a_viewer_who_may_not_act_can_select_but_not_pin():
    session, state = SimpleNamespace(can_act=False), ChartState()
    take_gesture(session, state, {"kind": "select", "orders": ["B"], "steps": [["cut", 1]]})
    assert (state.order, state.run, state.refusals) == ("B", {"B": ("cut", 1)}, 0)
    take_gesture(session, state, PIN)
    assert "not act" in state.refusal


def test_the_script_that_is_served_was_built_from_the_present_source():
    folder = Path(ui.gantt.__file__).parent
    sources = [folder / "frontend/package.json", *sorted((folder / "frontend/src").iterdir())]
    digest = hashlib.sha256("".join(path.read_text("utf-8") for path in sources).encode()).hexdigest()
    is_fresh = digest in (folder / "static/gantt.js").read_text("utf-8")
    assert is_fresh, "Run `npm install && npm run build` in ui/gantt/frontend."
