"""The Gantt chart: a row for each machine, and one trace of bars for each kind of thing."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

import plotly.graph_objects as go

from aco_core.schedule import ScheduledOperation
from aco_core.shop import Shop
from aco_core.values import to_datetime
from services.plan import History, HistoryEntry, Plan
from ui.text import clock, label, local

# Told apart by lightness and pattern too, not by hue alone.
LOOKS = {
    "Closed": ("rgba(128,128,128,0.13)", ""),
    "Done": ("#b4bcc8", ""),
    "Setup": ("#f0c04a", "/"),
    "Planned": ("#7fb2e5", ""),
    "Planned, late": ("#f29b7c", ""),
    "Running": ("#1b5e9e", ""),
    "Running, late": ("#b3261e", ""),
    "Down": ("#444444", "x"),
}
MOST_NAMES = 8
ROW_HEIGHT = 26


class Bar(NamedTuple):
    kind: str
    machine: str
    start: datetime
    end: datetime
    text: str = ""
    hover: str = ""


def gantt(shop: Shop, plan: Plan, history: History, since: datetime, until: datetime) -> go.Figure:
    rows = {name: number for number, name in enumerate(shop.machines)}
    by_kind: dict[str, list[Bar]] = defaultdict(list)
    for bar in (*_closed(shop, since, until), *_past(history), *_ahead(plan, until)):
        if bar.end > since and bar.start < until and bar.machine in rows:
            by_kind[bar.kind].append(bar)
    figure = go.Figure([_trace(shop, kind, by_kind[kind], rows, until - since) for kind in LOOKS if by_kind[kind]])
    now = local(shop, plan.start)
    figure.update_layout(
        barmode="overlay",
        height=110 + max(ROW_HEIGHT * len(rows), min(44 * len(rows), 440)),
        margin={"l": 0, "r": 0, "t": 30, "b": 0},
        xaxis={"type": "date", "range": [local(shop, since), local(shop, until)], "side": "top", "showgrid": True},
        yaxis={
            "tickvals": list(rows.values()),
            "ticktext": [label(name) for name in rows],
            "range": [len(rows) - 0.5, -0.5],
            "showgrid": False,
            "zeroline": False,
            "fixedrange": True,
        },
        legend={"orientation": "h", "y": 0, "yanchor": "top"},
        showlegend=True,
        shapes=[
            {"type": "line", "x0": now, "x1": now, "yref": "paper", "y0": 0, "y1": 1, "line": {"color": "#d81b60"}}
        ],
    )
    return figure


def _trace(shop: Shop, kind: str, bars: list[Bar], rows: dict[str, int], window: timedelta) -> go.Bar:
    colour, pattern = LOOKS[kind]
    times = [f"{clock(shop, bar.start)} to {clock(shop, bar.end)}" for bar in bars]
    return go.Bar(
        name=kind,
        orientation="h",
        y=[rows[bar.machine] for bar in bars],
        base=[local(shop, bar.start).isoformat() for bar in bars],
        x=[(local(shop, bar.end) - local(shop, bar.start)).total_seconds() * 1000 for bar in bars],
        width=1 if kind == "Closed" else 0.76,
        text=[label(bar.text) if (bar.end - bar.start) / window > 0.007 * len(bar.text) else "" for bar in bars],
        textposition="inside",
        insidetextanchor="middle",
        textangle=0,
        textfont={"size": 11},
        hovertext=[f"<b>{kind}</b><br>{bar.hover}{time}" for bar, time in zip(bars, times, strict=True)],
        hoverinfo="skip" if kind == "Closed" else "text",
        marker={"color": colour, "pattern": {"shape": pattern}, "line": {"width": 0.5 * (kind != "Closed")}},
    )


def _closed(shop: Shop, since: datetime, until: datetime) -> Iterator[Bar]:
    first, last = int(since.timestamp()), int(until.timestamp())
    for machine in shop.machines:
        edges = [first, *(edge for stretch in shop.hours(machine).stretches(first, last) for edge in stretch), last]
        for closes, opens in zip(edges[::2], edges[1::2], strict=True):
            if closes < opens:
                yield Bar("Closed", machine, to_datetime(closes), to_datetime(opens))


def _past(history: History) -> Iterator[Bar]:
    runs: dict[tuple[str, datetime, datetime], list[HistoryEntry]] = defaultdict(list)
    for entry in history.entries:
        if entry.machine and entry.start and entry.kind in ("completed", "failed"):
            runs[entry.machine, entry.start, entry.end].append(entry)
        elif entry.machine and entry.start and entry.kind in ("setup", "breakdown"):
            yield Bar("Setup" if entry.kind == "setup" else "Down", entry.machine, entry.start, entry.end)
    for (machine, start, end), entries in runs.items():
        names = [f"{entry.order}{' (failed)' * (entry.kind == 'failed')}" for entry in entries]
        yield _run("Done", machine, start, end, entries[0].process or "", names)


def _ahead(plan: Plan, until: datetime) -> Iterator[Bar]:
    late = {order.order for order in plan.orders if order.late}
    runs: dict[tuple[str, datetime, datetime], list[ScheduledOperation]] = defaultdict(list)
    for row in plan.operations:
        if (row.setup_start or row.start) < until:
            runs[row.machine, row.start, row.end].append(row)
    for (machine, start, end), rows in runs.items():
        if rows[0].setup_start:
            yield Bar("Setup", machine, rows[0].setup_start, start)
        kind = rows[0].state.capitalize() + ", late" * any(row.order in late for row in rows)
        names = [row.order + " (late)" * (row.order in late and len(rows) > 1) for row in rows]
        yield _run(kind, machine, start, end, rows[0].process, names)
    for down in plan.down:
        yield Bar("Down", down.machine, down.since, max(down.until, plan.start) if down.until else until)


def _run(kind: str, machine: str, start: datetime, end: datetime, process: str, orders: list[str]) -> Bar:
    names = ", ".join(orders[:MOST_NAMES]) + f" and {len(orders) - MOST_NAMES} more" * (len(orders) > MOST_NAMES)
    text = orders[0] if len(orders) == 1 else f"{len(orders)} orders"
    return Bar(kind, machine, start, end, text, f"{label(names)}<br>{label(process)}<br>")
