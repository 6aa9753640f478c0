"""What the Gantt chart draws of people, tools and dated hours, for schedules that are written out here."""

from datetime import UTC, datetime

from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
from tests.board.crewed_shop import CREWED, MOULD
from tests.support.helpers import START, minute, minutes, problem_of
from ui.charts.gantt import schedule_gantt
from ui.reports.plan import plan_page

SHOP = Shop.model_validate(CREWED)
PRODUCTS = {"mould": "cup", "fit": "frame", "brew": "ale", "fill": "ale"}
MACHINE_ROWS = len(SHOP.machines)


def row(order, process, machine, start, end, *names, **fields):
    resources = [name if isinstance(name, dict) else {"resource": name} for name in names]
    times = {"start": minute(start), "end": minute(end)}
    return {"order": order, "process": process, "machine": machine, "resources": resources} | times | fields


def schedule_of(*rows, **fields):
    orders = [{"order": at["order"], "product": PRODUCTS.get(at["process"], ""), "end": at["end"]} for at in rows]
    return Schedule(shop="workshop", start=START, orders=orders, operations=rows, **fields)


def trace(figure, name):
    (found,) = [trace for trace in figure.data if trace.name == name]
    return found


def minute_of(text):
    return minutes(datetime.fromisoformat(text).replace(tzinfo=UTC))


def drawn(figure, name, below=True):
    """The bars of one style, below or among the machines' rows, each as its lane, start and end."""
    bars = trace(figure, name)
    found = zip(bars.y, map(minute_of, bars.base), bars.x, strict=True)
    top = MACHINE_ROWS * below
    return sorted((round(y - top), at, at + length / 60_000) for y, at, length in found if (y >= MACHINE_ROWS) == below)


def test_work_at_the_same_time_takes_two_lanes_and_is_handed_over_when_a_shift_ends():
    rows = row("A", "fit", "bench-2", 0, 200, "fitters"), row("B", "fit", "bench-1", 100, 300, "fitters")
    figure = schedule_gantt(SHOP, schedule_of(*rows))
    assert drawn(figure, "Planned") == [(0, 0, 200), (0, 240, 300), (1, 100, 240)]
    assert drawn(figure, "Off shift") == [(1, 240, 303)]
    counts = [text.removeprefix("fitters: ") for text in trace(figure, "In use").hovertext[1:-2:2]]
    assert counts == [f"{used} in use, of {there} present" for used, there in [(1, 2), (2, 2), (1, 2), (1, 1), (0, 1)]]


def test_people_are_free_while_work_pauses_and_the_machine_shows_the_pause():
    figure = schedule_gantt(SHOP, schedule_of(row("A", "fit", "bench-1", 420, 1500, "fitters")))
    assert drawn(figure, "Planned") == [(0, 420, 480), (0, 1440, 1500)]
    assert drawn(figure, "Paused", below=False) == [(1, 480, 1440)]


def test_a_batch_takes_its_people_once_and_only_for_their_first_minutes():
    rows = [row(order, "brew", "tank", 0, 60, "fitters", quantity=200) for order in "AB"]
    figure = schedule_gantt(SHOP, schedule_of(*rows))
    assert drawn(figure, "Planned") == [(0, 0, 10)]
    assert "brew, a batch of 2, 80% full (800 of 1,000)<br>with fitters" in trace(figure, "Planned").hovertext[0]


def test_a_setup_takes_its_crew_and_the_tool_is_held_from_the_setup_on():
    crew = {"resource": "fitters", "during": "setup"}
    schedule = schedule_of(row("A", "mould", "press", 15, 75, MOULD, crew, setup_start=minute(0)))
    figure = schedule_gantt(SHOP, schedule)
    assert drawn(figure, "Changeover") == [(0, 0, 15)]
    assert [times for _, *times in drawn(figure, "Planned")] == [[0, 75]]
    assert figure.layout.yaxis.ticktext[-1] == "<b>&lt;i&gt;mould&lt;/i&gt; 1/2</b>"
    assert MOULD not in (page := plan_page(SHOP, schedule)) and "<summary>&lt;i&gt;mould" in page


def test_a_setup_that_is_done_long_before_its_work_is_drawn_only_while_it_is_worked():
    crew = {"resource": "fitters", "during": "setup"}
    schedule = schedule_of(row("A", "mould", "press", 100, 160, MOULD, crew, setup_start=minute(0)))
    assert drawn(schedule_gantt(SHOP, schedule), "Changeover", below=False) == [(0, 0, 15)]


def test_maintenance_overtime_absences_and_closed_hours_are_told_apart():
    exceptions = {
        "oil": {"machine": "bench-2", "from": minute(60), "to": minute(90), "open": False},
        "longer": {"calendar": "early", "from": minute(200), "to": minute(270), "open": True},
        "flu": {"resource": "fitters", "from": minute(0), "to": minute(120), "count": 1},
    }
    shop = Shop.model_validate(CREWED | {"exceptions": exceptions})
    figure = schedule_gantt(shop, schedule_of(row("A", "fit", "bench-1", 0, 300, "fitters")))
    assert not trace(figure, "Off shift").showlegend  # it has the grey of closed hours, and shares their entry
    styles = ("Maintenance", "Overtime", "Closed or off shift")
    among_machines = [drawn(figure, style, below=False) for style in styles]
    assert among_machines == [[(2, 60, 90)], [(2, 240, 270)], [(2, 270, 303)]]
    assert (drawn(figure, "Absent"), drawn(figure, "Overtime")) == ([(1, 0, 120)], [(1, 240, 270), (2, 240, 270)])
    assert (trace(figure, "Maintenance").text, trace(figure, "Absent").text) == (("oil",), ("flu",))


def test_a_large_crew_shows_only_its_numbers_and_an_idle_tool_has_no_row():
    shop = Shop.model_validate(CREWED | {"resources": CREWED["resources"] | {"fitters": {"count": 500_000}}})
    figure = schedule_gantt(shop, schedule_of(row("A", "fit", "bench-1", 0, 60, {"resource": "fitters", "count": 400})))
    assert drawn(figure, "Planned") == []
    assert figure.layout.yaxis.ticktext[MACHINE_ROWS:] == ("<b>fitters</b> in use, 0 to 500,000", "<b>chemist</b>")


def test_an_orders_own_route_tells_how_long_its_people_are_needed():
    step = {"process": "etch", "machines": {"tank": {"duration": 60}}, "needs": [{"resource": "fitters", "first": 5}]}
    problem = problem_of(CREWED, [{"order": "A", "route": [step]}])
    figure = schedule_gantt(SHOP, schedule_of(row("A", "etch", "tank", 0, 60, "fitters")), problem.jobs)
    assert drawn(figure, "Planned") == [(0, 0, 5)]


def test_a_broken_wait_is_marked_and_listed():
    waits = [{"order": "A", "process": "fill", "over": 45}]
    schedule = schedule_of(row("A", "fill", "bench-1", 75, 95), broken_waits=waits)
    marks = trace(schedule_gantt(SHOP, schedule), "Broken wait")
    assert marks.hovertext == ("Broken wait: A waits 45 min too long for fill",)
    assert "<h2>Broken waits</h2>" in plan_page(SHOP, schedule)
