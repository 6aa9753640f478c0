"""A Gantt chart's rows and styles, which `gantt` draws in Plotly, and `ui.gantt` on the Now page's canvas."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from aco_core.model.shop import Shop
from ui.charts.bars import Bar, Placed
from ui.charts.hours import machine_hours
from ui.charts.resource_rows import ResourceRows, resource_rows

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


@dataclass(frozen=True)
class Viewport:
    """The time range and the rows that a chart shows."""

    since: datetime
    until: datetime
    machines: Sequence[str]
    now: datetime | None = None
    resources: Sequence[str] = ()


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


def _style(bar: Bar) -> str:
    return {"Planned": "Late", "Running": "Running late"}[bar.kind] if bar.late else bar.kind
