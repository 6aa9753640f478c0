"""The Gantt chart's rows and styles, and its picture in Plotly. The Now page draws the same rows with `ui.gantt`."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import plotly.graph_objects as go

from aco_core.files.schedule.resource_use import find_bookings
from aco_core.model.orders import Job
from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
from aco_core.model.values import Json
from ui.charts import bars
from ui.charts.bars import Bar, Placed
from ui.charts.duties import planned_duties
from ui.charts.hours import machine_hours
from ui.charts.resource_rows import ResourceRows, profile_traces, resource_rows
from ui.text import label, listed, local

LATE_MARK, TROUBLE_MARK = "▲", "✖"
# A colour and a pattern. The hues are those of Okabe and Ito, which colour-blind people can tell apart.
BAR_STYLES = {
    "Done": ("#b9c0cb", ""),
    "Running": ("#0072b2", ""),
    "Planned": ("#8ccbf0", ""),
    "Late": ("#f5a36c", "\\"),
    "Running late": ("#b84a00", "\\"),
    "Changeover": ("#f0e442", "|"),
    "Down": ("#555555", "x"),
    # These lie on top, so that they show where work pauses.
    "Paused": ("rgba(255,255,255,0.7)", "."),
    "Maintenance": ("rgba(204,121,167,0.85)", "/"),
    "Absent": ("rgba(170,140,220,0.75)", "+"),
    "Overtime": ("rgba(150,200,40,0.3)", ""),
    "Closed": ("rgba(150,150,150,0.27)", ""),
    "Off shift": ("rgba(150,150,150,0.27)", ""),
}
SHADES = ("Overtime", "Closed", "Off shift")  # they fill a row's whole height
CHANGED_HOURS = ("Maintenance", "Absent")  # their caption is the exception's name
MARKERS = {"Pinned": ("diamond", "#111111"), "Broken wait": ("x", "#d81b60")}
OUTLINE = "#44505e"
MOST_NAMES = 8


@dataclass(frozen=True)
class Viewport:
    """The time range and the rows that a chart shows."""

    since: datetime
    until: datetime
    machines: Sequence[str]
    now: datetime | None = None
    resources: Sequence[str] = ()


def schedule_gantt(shop: Shop, schedule: Schedule, jobs: Collection[Job] = ()) -> go.Figure:
    """`jobs` tell the needs and families of orders that have their own route."""
    since = min((row.setup_start or row.start for row in schedule.operations), default=schedule.start)
    until = max((row.end for row in schedule.operations), default=since + timedelta(hours=1))
    bookings = find_bookings(shop, schedule, jobs)
    work = list(bars.planned(shop, schedule, jobs, bookings))
    work += planned_duties(shop, bookings, work)
    resources = resources_worth_a_row(shop, work, since, until)
    viewport = Viewport(since, until + (until - since) / 100, list(shop.machines), resources=resources)
    figure = gantt(shop, work, viewport, bars.broken_waits(shop, schedule))
    return go.Figure(figure.to_dict()).update_layout(template="plotly_white")


def resources_worth_a_row(shop: Shop, duties: Iterable[Bar], since: datetime, until: datetime) -> list[str]:
    """All people, and then the tools that are used or have an exception in that time. A shop may have hundreds."""
    shown = {duty.resource for duty in duties if duty.resource and duty.end > since and duty.start < until}
    for entry in shop.exceptions.values():
        begins, ends = entry.interval(shop.zone)
        if entry.resource and ends > since.timestamp() and begins < until.timestamp():
            shown.add(entry.resource)
    return sorted((name for name in shop.resources if name in shown or not shop.is_tool(name)), key=shop.is_tool)


def arrange(shop: Shop, work: Iterable[Bar], viewport: Viewport) -> tuple[dict[str, list[Placed]], ResourceRows]:
    """The bars in the viewport, with the hours behind them, by style; and the rows below the machines."""
    rows = {name: number for number, name in enumerate(viewport.machines)}
    since, until = int(viewport.since.timestamp()), int(viewport.until.timestamp())
    seen = [bar for bar in work if bar.end > viewport.since and bar.start < viewport.until]
    below = resource_rows(shop, viewport.resources, seen if viewport.resources else (), since, until, len(rows) - 0.5)
    seen += machine_hours(shop, [name for name in rows if name in shop.machines], since, until)
    above = [(rows[bar.machine], bar) for bar in seen if not bar.resource and bar.machine in rows]
    groups: dict[str, list[Placed]] = defaultdict(list)
    for placed in (*above, *below.bars):
        groups[_style(placed[1])].append(placed)
    return {style: groups[style] for style in BAR_STYLES if style in groups}, below


def gantt(shop: Shop, work: Iterable[Bar], viewport: Viewport, marks: Collection[Bar] = ()) -> go.Figure:
    rows = {name: number for number, name in enumerate(viewport.machines)}
    groups, below = arrange(shop, work, viewport)
    traces = [_trace(shop, style, placed, viewport) for style, placed in groups.items()]
    traces += profile_traces(shop, below)
    for kind in MARKERS:
        if shown := [(rows[mark.machine], mark) for mark in marks if mark.kind == kind and mark.machine in rows]:
            traces.append(_marks(shop, kind, shown))
    # Checking each of many thousand values would take ten times as long as all the rest.
    return go.Figure({"data": traces, "layout": _layout(shop, viewport, below)}, _validate=False)


def _style(bar: Bar) -> str:
    return {"Planned": "Late", "Running": "Running late"}[bar.kind] if bar.late else bar.kind


def _layout(shop: Shop, viewport: Viewport, below: ResourceRows) -> Json:
    count, now = max(1, below.bottom + 0.5), viewport.now and local(shop, viewport.now)
    ticks = {number: label(name) for number, name in enumerate(viewport.machines)} | {
        y: " ".join(filter(None, [name and f"<b>{label(name)}</b>", note])) for y, (name, note) in below.ticks.items()
    }
    rule = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "line": {"color": "#9aa3ad", "width": 1}}
    line = {"type": "line", "x0": now, "x1": now, "yref": "paper", "y0": 0, "y1": 1, "line": {"color": "#d81b60"}}
    formats = [
        {"dtickrange": [None, 86_399_000], "value": "%H:%M\n%a %d %b"},
        {"dtickrange": [86_399_000, None], "value": "%a %d %b"},
    ]
    return {
        "barmode": "overlay",
        "uniformtext": {"mode": "hide", "minsize": 11},  # on a narrow screen, a caption may not fit its bar
        "height": round(110 + max(22 * count, min(44 * count, 440))),
        "margin": {"l": 0, "r": 0, "t": 45, "b": 0},
        "xaxis": {
            "type": "date",
            "range": [local(shop, viewport.since), local(shop, viewport.until)],
            "side": "top",
            "showgrid": True,
            "tickformatstops": formats,
        },
        "yaxis": {
            "tickvals": list(ticks),
            "ticktext": list(ticks.values()),
            "range": [count - 0.5, -0.5],
            "showgrid": False,
            "zeroline": False,
            "fixedrange": True,
            "automargin": True,
        },
        "legend": {"orientation": "h", "y": 0, "yanchor": "top", "traceorder": "normal"},
        "showlegend": True,
        "shapes": [line] * bool(now) + [rule | {"y0": y, "y1": y} for y in below.rules],
    }


def _trace(shop: Shop, style: str, placed: list[Placed], viewport: Viewport) -> Json:
    group, is_shade, is_mute = [bar for _, bar in placed], style in SHADES, style in ("Closed", "Off shift")
    colour, pattern = BAR_STYLES[style]
    first, last = local(shop, viewport.since), local(shop, viewport.until)
    times = [(local(shop, bar.start), local(shop, bar.end)) for bar in group]
    # Cut to the frame, so that a caption lies in the middle of what can be seen.
    seen = [(max(start, first), min(end, last)) for start, end in times]
    is_running = group[0].kind == "Running"
    return {
        "type": "bar",
        "name": f"{style} {LATE_MARK}" if group[0].late else style,
        "showlegend": True,
        "orientation": "h",
        "y": [y for y, _ in placed],
        "base": [start.isoformat() for start, _ in seen],
        "x": [(end - start).total_seconds() * 1000 for start, end in seen],
        "width": 1 if is_shade else 0.8,
        "text": [_caption(bar, viewport) for bar in group],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "constraintext": "both",
        "textfont": {"size": 12, "color": "#ffffff" if is_running else "#111111"},
        "hovertext": [] if is_mute else [_hover(style, bar, *two) for bar, two in zip(group, times, strict=True)],
        "hoverinfo": "skip" if is_mute else "text",
        "marker": {
            "color": colour,
            "pattern": {"shape": pattern, "fillmode": "overlay", "fgopacity": 0.3, "size": 6, "solidity": 0.25},
            "line": {"width": 0 if is_shade else 0.5, "color": OUTLINE},
        },
    }


def _caption(bar: Bar, viewport: Viewport) -> str:
    """The longest caption that fits in the bar, which may be empty."""
    share = (min(bar.end, viewport.until) - max(bar.start, viewport.since)) / (viewport.until - viewport.since)
    mark, size = LATE_MARK * bool(bar.late), len(bar.orders)
    full = f"{mark} {''.join(bar.orders)}" if size < 2 else f"{size} orders" + f", {len(bar.late)} {mark}" * bool(mark)
    texts = [full.strip(), mark]
    if bar.kind in CHANGED_HOURS:
        texts = [bar.detail]
    elif bar.resource:  # people and tools ask first where they are needed
        texts = [f"{bar.machine}: {full.strip()}" if size else bar.machine, f"{mark} {bar.machine}".strip(), *texts]
    return label(next((text for text in texts if share > 0.008 * len(text) + 0.004), ""))


def _hover(style: str, bar: Bar, start: datetime, end: datetime) -> str:
    names = listed([name + " (late)" * (name in bar.late) for name in bar.orders], MOST_NAMES)
    place = bar.resource and bar.machine and f"on {bar.machine}"
    texts = (names, bar.detail, bar.orders and bar.family, place, bar.staff and f"with {bar.staff}")
    lines = [label(line) for line in texts if line]
    return "<br>".join([f"<b>{style}</b>", *lines, f"{start:%a %d %b %H:%M} to {end:%a %H:%M}"])


def _marks(shop: Shop, kind: str, placed: Sequence[Placed]) -> Json:
    symbol, colour = MARKERS[kind]
    return {
        "type": "scatter",
        "name": kind,
        "mode": "markers",
        "x": [local(shop, mark.start) for _, mark in placed],
        "y": [y for y, _ in placed],
        "hovertext": [label(f"{kind}: {mark.detail}") for _, mark in placed],
        "hoverinfo": "text",
        "marker": {"symbol": symbol, "size": 11, "color": colour, "line": {"width": 1.5, "color": "#ffffff"}},
    }
