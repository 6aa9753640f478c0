"""The Gantt chart as a Plotly figure, for reports, notebooks and the board's smaller charts."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime, timedelta

import plotly.graph_objects as go

from aco_core.files.schedule.resource_use import find_bookings
from aco_core.model.orders import Job
from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
from aco_core.model.values import Json
from aco_core.model.wording import listed
from ui.charts import bars
from ui.charts.bars import Bar, Placed
from ui.charts.duties import planned_duties
from ui.charts.gantt_rows import (
    BAR_STYLES,
    CHANGED_HOURS,
    LATE_MARK,
    MARKERS,
    SHADES,
    Viewport,
    arrange,
    resources_worth_a_row,
)
from ui.charts.resource_rows import ResourceRows, profile_traces
from ui.text import label, local

OUTLINE = "#44505e"
MOST_NAMES = 8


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


def gantt(shop: Shop, work: Iterable[Bar], viewport: Viewport, marks: Collection[Bar] = ()) -> go.Figure:
    rows = {name: number for number, name in enumerate(viewport.machines)}
    groups, below = arrange(shop, work, viewport)
    traces = [_trace(shop, style, placed, viewport) for style, placed in groups.items()]
    if len(greys := [trace for trace in traces if trace["name"] in ("Closed", "Off shift")]) > 1:
        # They have the same grey, and so share an entry in the legend.
        greys[0] |= {"legendgroup": "grey", "name": "Closed or off shift"}
        greys[1] |= {"legendgroup": "grey", "showlegend": False}
    traces += profile_traces(shop, below)
    for kind in MARKERS:
        if shown := [(rows[mark.machine], mark) for mark in marks if mark.kind == kind and mark.machine in rows]:
            traces.append(_marks(shop, kind, shown))
    # Checking each of many thousand values would take ten times as long as all the rest.
    return go.Figure({"data": traces, "layout": _layout(shop, viewport, below)}, _validate=False)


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
