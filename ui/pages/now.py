"""The Now page: KPI tiles, the Gantt chart, what is in trouble, and what runs next."""

from collections.abc import Sequence
from datetime import timedelta
from functools import partial
from typing import Any, NamedTuple, get_args

import plotly.graph_objects as go
import streamlit as st

from ui.charts import bars
from ui.charts.bars import Bar, past_and_planned
from ui.charts.duties import live_duties
from ui.charts.gantt import LATE_MARK, TROUBLE_MARK, Colouring, Viewport, gantt, resources_worth_a_row
from ui.data.order_status import order_statuses
from ui.data.runs import planned_runs
from ui.data.view import ShopView
from ui.pages.kpi_tiles import show_tiles
from ui.session import Session
from ui.text import counted, describe_event, describe_wait, duration, listed, markdown, short_time

WINDOWS = {"4 h": 4, "12 h": 12, "24 h": 24, "3 days": 72, "All": None}
ROWS = ("All rows", "Machines", "People and tools")
WORK = ("Done", "Running", "Planned", "Changeover", "Paused")  # the kinds of bar that a filter may leave out
PAST_SHARE = 0.2
MOST_TROUBLES, MOST_RUNS = 3, 5


class GanttOptions(NamedTuple):
    window: str = "12 h"
    colouring: Colouring = "Lateness"
    rows: str = ROWS[0]
    machines: tuple[str, ...] = ()
    resources: tuple[str, ...] = ()
    search: str = ""
    only_late: bool = False
    shift: int = 0  # hours


def show(session: Session) -> None:
    if not (view := session.view()):
        return
    session.live(show_tiles)
    main, side = st.container(key="main").columns([4, 1.2], gap="medium")
    with main:
        options = _ask_gantt_options(view)
        session.live(lambda view: _show_chart(view, options))
    with side:
        session.live(_show_side_panel)


def _ask_gantt_options(view: ShopView) -> GanttOptions:
    with st.container(horizontal=True, vertical_alignment="center"):
        usual_window = "All" if view.shop.time_unit == "day" else GanttOptions().window
        window = _switch("Time shown", "window", list(WINDOWS), usual_window)
        colouring = _switch("Colour by", "colour", get_args(Colouring), GanttOptions().colouring)
        rows = _switch("Rows", "rows", ROWS, ROWS[0]) if view.shop.resources else ROWS[0]
        with st.popover("Filters"):
            machines = st.multiselect("Machines", list(view.shop.machines), key="machines", bind="query-params")
            names = list(view.shop.resources)
            resources = st.multiselect(ROWS[2], names, key="resources", bind="query-params") if names else []
            search = st.text_input("Order or family", key="find", bind="query-params")
            only_late = st.toggle("Only late work", key="late", bind="query-params")
            shift = st.number_input("Look ahead or back, in hours", -240, 8760, 0, 4, key="shift", bind="query-params")
        options = GanttOptions(
            window, colouring, rows, tuple(machines), tuple(resources), search.strip().casefold(), only_late, shift
        )
        if options[3:] != GanttOptions()[3:]:
            st.badge("Filtered", color="orange")
    return options


def _switch(label: str, key: str, choices: Sequence[str], default: str) -> Any:
    return st.segmented_control(
        label, choices, default=default, required=True, key=key, bind="query-params", label_visibility="collapsed"
    )


def _show_chart(view: ShopView, options: GanttOptions) -> None:
    if view.plan.event_count:
        st.plotly_chart(view.cached(_gantt_chart, options), key="gantt", config={"displayModeBar": False})


def _gantt_chart(view: ShopView, options: GanttOptions) -> go.Figure:
    plan, work = view.plan, view.cached(past_and_planned)
    if hours := WINDOWS[options.window]:
        since = plan.start + timedelta(hours=options.shift - PAST_SHARE * hours)
        until = since + timedelta(hours=hours)
    else:
        ahead = max([timedelta(hours=1), *(row.end - plan.start for row in plan.operations)])
        since, until = plan.start - ahead / 10, plan.start + 1.02 * ahead
    duties = view.cached(live_duties)
    machines = options.machines or list(view.shop.machines)
    resources = [name for name in options.resources if name in view.shop.resources]
    frame = Viewport(
        since,
        until,
        () if options.rows == ROWS[2] else machines,
        options.colouring,
        plan.start,
        () if options.rows == ROWS[1] else resources or resources_worth_a_row(view.shop, duties, since, until),
        partial(_matches_filters, options=options) if options.search or options.only_late else None,
    )
    marks = _pins(view) + bars.broken_waits(view.shop, plan)
    return gantt(view.shop, [*work, *duties, *bars.breakdowns(plan, until)], frame, marks)


def _matches_filters(bar: Bar, options: GanttOptions) -> bool:
    is_found = any(options.search in name.casefold() for name in (*bar.orders, bar.family or ""))
    return bar.kind not in WORK or (is_found and bool(bar.late if options.only_late else bar.orders))


def _pins(view: ShopView) -> list[Bar]:
    pinned = {(order.order, pin.process, pin.visit) for order in view.orders.orders for pin in order.pins}
    rows = [row for row in view.plan.operations if (row.order, row.process, row.visit) in pinned] if pinned else []
    return [Bar("Pinned", row.machine, row.start, row.end, detail=f"{row.process} of {row.order}") for row in rows]


def _show_side_panel(view: ShopView) -> None:
    if not view.plan.event_count:
        return
    troubles, runs = view.cached(_troubles), view.cached(_next_runs)
    more = [f"And {len(troubles) - MOST_TROUBLES} more; see Orders."] * (len(troubles) > MOST_TROUBLES)
    sections = {
        "In trouble": "\n\n".join([*troubles[:MOST_TROUBLES], *more])
        or "Nothing: every open order is planned on time.",
        "Runs next": "  \n".join(runs[:MOST_RUNS]) or "No work is planned.",
        "The last event": _last_change(view),
    }
    if broken := view.kpis.broken_waits:
        over = duration(view.kpis.broken_wait_time * view.shop.unit)
        sections["In trouble"] += f"\n\n:gray[{counted(broken, 'wait')} broken so far, by {over} in all.]"
    for title, text in sections.items():
        st.markdown(f"##### {title}\n{text}")


def _line(head: str, rest: str) -> str:
    return f"**{markdown(head.strip())}**  \n:gray[{markdown(rest)}]"


def _troubles(view: ShopView) -> list[str]:
    shop, plan = view.shop, view.plan
    lines = [
        _line(
            f"{TROUBLE_MARK} {down.machine} is down",
            f"Expected back {short_time(shop, down.until, plan.start)}" if down.until else "No estimate",
        )
        for down in plan.down
    ]
    lines += [_line(f"◆ The pin of {pin.order} cannot hold", pin.reason) for pin in plan.broken_pins]
    for order in view.cached(order_statuses):
        for wait in order.broken_waits:
            lines.append(_line(f"{TROUBLE_MARK} {order.order}: a wait is broken", describe_wait(shop, wait)))
        if order.status != "On time":
            state = f"{duration(-order.slack)} late" if order.slack is not None else "cannot be planned"
            lines.append(_line(f"{LATE_MARK} {order.order}: {state}", order.because))
    return lines


def _next_runs(view: ShopView) -> list[str]:
    firsts = (
        next((run for run in runs if run[0].state == "planned"), None) for runs in view.cached(planned_runs).values()
    )
    return [
        f"**{short_time(view.shop, run[0].start, view.plan.start)}** {markdown(run[0].machine)}: "
        + markdown(run[0].order if len(run) == 1 else counted(len(run), "order"))
        for run in sorted(filter(None, firsts), key=lambda run: run[0].start)
    ]


def _last_change(view: ShopView) -> str:
    if not (change := view.health.change):
        return "None since the service started."
    effects = [
        *[f"Cannot be planned now: {listed(change.now_unplanned, 3)}."] * bool(change.now_unplanned),
        *[f"Now late: {listed(change.now_late, 3)}."] * bool(change.now_late),
        *[f"On time again: {listed(change.now_on_time, 3)}."] * bool(change.now_on_time),
        *[f"{counted(change.later, 'order')} moved later."] * bool(change.later),
        *[f"{counted(change.earlier, 'order')} moved earlier."] * bool(change.earlier),
    ]
    head = f"{short_time(view.shop, change.event.time, view.plan.start)} {describe_event(change.event)}"
    return _line(head, " ".join(effects) or "No order's end has moved.")
