"""Are we on time, what is in trouble, and what runs next."""

from collections.abc import Callable
from datetime import timedelta
from typing import NamedTuple, get_args

import plotly.graph_objects as go
import streamlit as st

from services.runtime.health import Sample, sample_of
from ui.charts import bars
from ui.charts.bars import Bar
from ui.charts.gantt import LATE_MARK, Colouring, Frame, gantt
from ui.data import figures
from ui.data.feed import View
from ui.session import Visit
from ui.text import counted, duration, happening, listed, markdown, soon

WINDOWS = {"4 h": 4, "12 h": 12, "24 h": 24, "3 days": 72, "All": None}
PAST_SHARE = 0.2
TREND = timedelta(hours=1)
MOST_TROUBLES, MOST_RUNS = 3, 5


class Choice(NamedTuple):
    window: str = "12 h"
    colouring: Colouring = "Lateness"
    machines: tuple[str, ...] = ()
    search: str = ""
    only_late: bool = False
    shift: int = 0  # hours


def show(visit: Visit) -> None:
    if not (view := visit.view()):
        return
    visit.live(_show_tiles)
    chart, side = st.container(key="main").columns([4, 1.2], gap="medium")
    with chart:
        choice = _ask(view)
        visit.live(lambda view: _show_chart(view, choice))
    with side:
        visit.live(_show_news)


def _ask(view: View) -> Choice:
    with st.container(horizontal=True, vertical_alignment="center"):
        window, colouring = (
            st.segmented_control(
                label, options, default=usual, required=True, key=key, bind="query-params", label_visibility="collapsed"
            )
            for label, key, options, usual in [
                ("Time shown", "window", list(WINDOWS), "All" if view.shop.time_unit == "day" else Choice().window),
                ("Colour by", "colour", get_args(Colouring), Choice().colouring),
            ]
        )
        with st.popover("Filters"):
            machines = st.multiselect("Machines", list(view.shop.machines), key="machines", bind="query-params")
            search = st.text_input("Order or family", key="find", bind="query-params")
            only_late = st.toggle("Only late work", key="late", bind="query-params")
            shift = st.number_input("Look ahead or back, in hours", -240, 8760, 0, 4, key="shift", bind="query-params")
        choice = Choice(window, colouring, tuple(machines), search.strip().casefold(), only_late, shift)  # type: ignore[arg-type]
        if choice[2:] != Choice()[2:]:
            st.badge("Filtered", color="orange")
    return choice


def _show_tiles(view: View) -> None:
    if not view.plan.event_count or not view.kpis.time:
        st.info("Orders appear here as they arrive. Send some with `antfloor send`, or on the page Act.")
        return
    now = sample_of(view.kpis, sum(order.late for order in view.plan.orders) + len(view.plan.unplanned))
    trend = [*view.health.trend, now]
    before = next((own for own in reversed(trend) if own.time <= now.time - TREND), trend[0])
    since = f"since {soon(view.shop, before.time, now.time)}"
    tiles: list[tuple[str, str, Callable[[float], str], str]] = [
        (f"On time, of {now.orders_done:,} done", "on_time_share", "{:.0%}".format, "normal"),
        (
            "Late, or cannot be planned" if view.plan.unplanned else "Will be late",
            "planned_late",
            "{:,}".format,
            "inverse",
        ),
        ("Open orders", "orders_open", "{:,}".format, "off"),
        ("Weighted tardiness so far", "weighted_tardiness", lambda units: duration(units * view.shop.unit), "inverse"),
    ]
    row = st.container(horizontal=True, key="tiles")
    for title, field, spell, rising in tiles:
        value, line = getattr(now, field), [own for sample in trend if (own := getattr(sample, field)) is not None]
        change = _change(now, before, field)
        row.metric(
            title,
            "-" if value is None else spell(value),
            f"{'+' if change > 0 else '-'}{spell(abs(change))} {since}" if change else "no change",
            delta_color="off"
            if not change or rising == "off"
            else "blue"
            if (change > 0) == (rising == "normal")
            else "orange",
            delta_arrow="auto" if change else "off",
            chart_data=line if len(line) > 1 else [0, 0],
            border=True,
        )


def _change(now: Sample, before: Sample, field: str) -> float:
    old, new = getattr(before, field), getattr(now, field)
    return 0 if old is None or new is None or abs(new - old) < 0.005 else new - old


def _show_chart(view: View, choice: Choice) -> None:
    if view.plan.event_count:
        st.plotly_chart(view.once(chart, choice), key="gantt", config={"displayModeBar": False})


def chart(view: View, choice: Choice) -> go.Figure:
    plan, work = view.plan, view.once(figures.work)
    if hours := WINDOWS[choice.window]:
        since = plan.start + timedelta(hours=choice.shift - PAST_SHARE * hours)
        until = since + timedelta(hours=hours)
    else:
        ahead = max([timedelta(hours=1), *(row.end - plan.start for row in plan.operations)])
        since, until = plan.start - ahead / 10, plan.start + 1.02 * ahead
    frame = Frame(since, until, choice.machines or list(view.shop.machines), choice.colouring, plan.start)
    shown = [bar for bar in work if _passes(bar, choice)] if choice.search or choice.only_late else work
    return gantt(view.shop, [*shown, *bars.breakdowns(plan, until)], frame, _pins(view))


def _passes(bar: Bar, choice: Choice) -> bool:
    is_found = any(choice.search in name.casefold() for name in (*bar.orders, bar.family or ""))
    return bar.kind == "Down" or (is_found and bool(bar.late if choice.only_late else bar.orders))


def _pins(view: View) -> list[Bar]:
    pinned = {(own.order, pin.process, pin.visit) for own in view.orders.orders for pin in own.pins}
    rows = [row for row in view.plan.operations if (row.order, row.process, row.visit) in pinned] if pinned else []
    return [Bar("Pinned", row.machine, row.start, row.end, (row.order,), detail=row.process) for row in rows]


def _show_news(view: View) -> None:
    if not view.plan.event_count:
        return
    troubles, runs = view.once(_troubles), view.once(_next_runs)
    more = [f"And {len(troubles) - MOST_TROUBLES} more; see Orders."] * (len(troubles) > MOST_TROUBLES)
    sections = {
        "In trouble": "\n\n".join([*troubles[:MOST_TROUBLES], *more])
        or "Nothing: every open order is planned on time.",
        "Runs next": "  \n".join(runs[:MOST_RUNS]) or "No work is planned.",
        "The last event": _last_change(view),
    }
    for title, text in sections.items():
        st.markdown(f"##### {title}\n{text}")


def _line(head: str, rest: str) -> str:
    return f"**{markdown(head.strip())}**  \n:gray[{markdown(rest)}]"


def _troubles(view: View) -> list[str]:
    shop, plan = view.shop, view.plan
    lines = [
        _line(
            f"✖ {own.machine} is down",
            f"Expected back {soon(shop, own.until, plan.start)}" if own.until else "No estimate",
        )
        for own in plan.down
    ]
    lines += [_line(f"◆ The pin of {own.order} cannot hold", own.reason) for own in plan.broken_pins]
    for own in view.once(figures.order_statuses):
        if own.status != "On time":
            state = f"{duration(-own.slack)} late" if own.slack is not None else "cannot be planned"
            lines.append(_line(f"{LATE_MARK} {own.order}: {state}", own.because))
    return lines


def _next_runs(view: View) -> list[str]:
    firsts = (next((run for run in own if run[0].state == "planned"), None) for own in view.once(figures.runs).values())
    return [
        f"**{soon(view.shop, run[0].start, view.plan.start)}** {markdown(run[0].machine)}: "
        + markdown(run[0].order if len(run) == 1 else counted(len(run), "order"))
        for run in sorted(filter(None, firsts), key=lambda run: run[0].start)
    ]


def _last_change(view: View) -> str:
    if not (change := view.health.change):
        return "None since the service started."
    effects = [
        *[f"Cannot be planned now: {listed(change.now_unplanned, 3)}."] * bool(change.now_unplanned),
        *[f"Now late: {listed(change.now_late, 3)}."] * bool(change.now_late),
        *[f"On time again: {listed(change.now_on_time, 3)}."] * bool(change.now_on_time),
        *[f"{counted(change.later, 'order')} moved later."] * bool(change.later),
        *[f"{counted(change.earlier, 'order')} moved earlier."] * bool(change.earlier),
    ]
    head = f"{soon(view.shop, change.event.time, view.plan.start)} {happening(change.event)}"
    return _line(head, " ".join(effects) or "No order's end has moved.")
