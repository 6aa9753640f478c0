"""The Gantt chart: a row for each machine, and one Plotly trace for each style of bar."""

import zlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

import plotly.graph_objects as go

from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
from aco_core.model.values import Json
from ui.charts import bars
from ui.charts.bars import Bar
from ui.text import label, listed, local

Colouring = Literal["Lateness", "Family", "Order"]
LATE_MARK = "▲"
# A colour and a pattern. The hues are those of Okabe and Ito, which colour-blind people can tell apart.
BAR_STYLES = {
    "Done": ("#b9c0cb", ""),
    "Running": ("#0072b2", ""),
    "Planned": ("#8ccbf0", ""),
    "Late": ("#f5a36c", "\\"),
    "Running late": ("#b84a00", "\\"),
    "Changeover": ("#f0e442", "|"),
    "Down": ("#555555", "x"),
    "Closed": ("rgba(150,150,150,0.27)", ""),  # on top, so that it shows where work pauses
}
PALETTE = ("#56b4e9", "#e69f00", "#3fbf9a", "#cc79a7", "#8fa3e8", "#f08a5d", "#c9bb7a", "#a6dce6")
OUTLINE = "#44505e"
MOST_NAMES = 8


@dataclass(frozen=True)
class Viewport:
    """The time range and the machines that a chart shows, and how it is coloured."""

    since: datetime
    until: datetime
    machines: Sequence[str]
    colouring: Colouring = "Lateness"
    now: datetime | None = None


def schedule_gantt(shop: Shop, schedule: Schedule) -> go.Figure:
    since = min((row.setup_start or row.start for row in schedule.operations), default=schedule.start)
    until = max((row.end for row in schedule.operations), default=since + timedelta(hours=1))
    viewport = Viewport(since, until + (until - since) / 100, list(shop.machines))
    return go.Figure(gantt(shop, bars.planned(shop, schedule), viewport).to_dict()).update_layout(
        template="plotly_white"
    )


def gantt(shop: Shop, work: Iterable[Bar], viewport: Viewport, pins: Collection[Bar] = ()) -> go.Figure:
    rows = {name: number for number, name in enumerate(viewport.machines)}
    groups: dict[str, list[Bar]] = defaultdict(list)
    for bar in (*bars.closed(shop, viewport.since, viewport.until), *work):
        if bar.end > viewport.since and bar.start < viewport.until and bar.machine in rows:
            groups[_style(bar)].append(bar)
    traces = [_trace(shop, style, groups[style], rows, viewport) for style in BAR_STYLES if groups[style]]
    traces += _legend_traces(shop, viewport.colouring, {bar.family for group in groups.values() for bar in group})
    traces += [_pins(shop, [pin for pin in pins if pin.machine in rows], rows)] if pins else []
    # Checking each of many thousand values would take ten times as long as all the rest.
    return go.Figure({"data": traces, "layout": _layout(shop, viewport)}, _validate=False)


def _style(bar: Bar) -> str:
    return {"Planned": "Late", "Running": "Running late"}[bar.kind] if bar.late else bar.kind


def _layout(shop: Shop, viewport: Viewport) -> Json:
    count, now = len(viewport.machines), viewport.now and local(shop, viewport.now)
    line = {"type": "line", "x0": now, "x1": now, "yref": "paper", "y0": 0, "y1": 1, "line": {"color": "#d81b60"}}
    formats = [
        {"dtickrange": [None, 86_399_000], "value": "%H:%M\n%a %d %b"},
        {"dtickrange": [86_399_000, None], "value": "%a %d %b"},
    ]
    return {
        "barmode": "overlay",
        "height": 110 + max(22 * count, min(44 * count, 440)),
        "margin": {"l": 0, "r": 0, "t": 45, "b": 0},
        "xaxis": {
            "type": "date",
            "range": [local(shop, viewport.since), local(shop, viewport.until)],
            "side": "top",
            "showgrid": True,
            "tickformatstops": formats,
        },
        "yaxis": {
            "tickvals": list(range(count)),
            "ticktext": [label(name) for name in viewport.machines],
            "range": [count - 0.5, -0.5],
            "showgrid": False,
            "zeroline": False,
            "fixedrange": True,
            "automargin": True,
        },
        "legend": {"orientation": "h", "y": 0, "yanchor": "top", "traceorder": "normal"},
        "showlegend": True,
        "shapes": [line] if now else [],
    }


def _trace(shop: Shop, style: str, group: list[Bar], rows: dict[str, int], viewport: Viewport) -> Json:
    (colour, pattern), is_work = BAR_STYLES[style], bool(group[0].orders) and style != "Done"
    first, last = local(shop, viewport.since), local(shop, viewport.until)
    times = [(local(shop, bar.start), local(shop, bar.end)) for bar in group]
    # Cut to the frame, so that a caption lies in the middle of what can be seen.
    seen = [(max(start, first), min(end, last)) for start, end in times]
    is_plain = viewport.colouring == "Lateness" or not is_work
    is_running = group[0].kind == "Running"
    return {
        "type": "bar",
        "name": f"{style} {LATE_MARK}" if group[0].late else style,
        "showlegend": is_plain,
        "orientation": "h",
        "y": [rows[bar.machine] for bar in group],
        "base": [start.isoformat() for start, _ in seen],
        "x": [(end - start).total_seconds() * 1000 for start, end in seen],
        "width": 1 if style == "Closed" else 0.8,
        "text": [_caption(bar, viewport) for bar in group],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "constraintext": "none",
        "textfont": {"size": 12, "color": "#ffffff" if is_running and is_plain else "#111111"},
        "hovertext": []
        if style == "Closed"
        else [_hover(style, bar, *two) for bar, two in zip(group, times, strict=True)],
        "hoverinfo": "skip" if style == "Closed" else "text",
        "marker": {
            "color": colour
            if is_plain
            else [_colour(shop, viewport.colouring, bar.family, bar.orders[0]) for bar in group],
            "pattern": {"shape": pattern, "fillmode": "overlay", "fgopacity": 0.3, "size": 6, "solidity": 0.25},
            "line": {"width": 0 if style == "Closed" else 3 if is_running and not is_plain else 0.5, "color": OUTLINE},
        },
    }


def _colour(shop: Shop, colouring: Colouring, family: str | None, order: str = "") -> str:
    """The colour of an order or a family, which stays the same from plan to plan."""
    if colouring == "Order":
        return PALETTE[zlib.crc32(order.encode()) % len(PALETTE)]
    return PALETTE[shop.families.get(family or "", -1) % len(PALETTE)]


def _legend_traces(shop: Shop, colouring: Colouring, families: set[str | None]) -> list[Json]:
    """Legend entries for running work, late work and families, where bars are not coloured by lateness."""
    if colouring == "Lateness":
        return []
    markers: dict[str, Json] = {
        "Running": {"color": "#ffffff", "line": {"width": 2, "color": OUTLINE}},
        f"Late {LATE_MARK}": {"color": "#dddddd", "pattern": {"shape": BAR_STYLES["Late"][1], "fillmode": "overlay"}},
    }
    shown = [name for name in shop.families if name in families and colouring == "Family"][: 2 * len(PALETTE)]
    named = [*markers.items(), *((label(name), {"color": _colour(shop, colouring, name)}) for name in shown)]
    return [
        {"type": "bar", "x": [None], "y": [None], "orientation": "h", "name": name, "marker": marker}
        for name, marker in named
    ]


def _caption(bar: Bar, viewport: Viewport) -> str:
    """The longest caption that fits in the bar, which may be empty."""
    share = (min(bar.end, viewport.until) - max(bar.start, viewport.since)) / (viewport.until - viewport.since)
    mark, size = LATE_MARK * bool(bar.late), len(bar.orders)
    full = f"{mark} {''.join(bar.orders)}" if size < 2 else f"{size} orders" + f", {len(bar.late)} {mark}" * bool(mark)
    return label(next((text for text in (full.strip(), mark) if share > 0.008 * len(text) + 0.004), ""))


def _hover(style: str, bar: Bar, start: datetime, end: datetime) -> str:
    names = listed([name + " (late)" * (name in bar.late) for name in bar.orders], MOST_NAMES)
    lines = [label(line) for line in (names, bar.detail, bar.orders and bar.family) if line]
    return "<br>".join([f"<b>{style}</b>", *lines, f"{start:%a %d %b %H:%M} to {end:%a %H:%M}"])


def _pins(shop: Shop, pins: list[Bar], rows: dict[str, int]) -> Json:
    return {
        "type": "scatter",
        "name": "Pinned",
        "mode": "markers",
        "x": [local(shop, pin.start) for pin in pins],
        "y": [rows[pin.machine] for pin in pins],
        "hovertext": [label(f"Pinned: {pin.detail} of {pin.orders[0]}") for pin in pins],
        "hoverinfo": "text",
        "marker": {"symbol": "diamond", "size": 11, "color": "#111111", "line": {"width": 1.5, "color": "#ffffff"}},
    }
