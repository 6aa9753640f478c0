"""All that the browser needs to draw the chart. Times are in seconds since 1970, and heights in rows."""

import zlib
from collections.abc import Iterable
from datetime import datetime, timedelta

import orjson

from aco_core.model.shop import Shop
from aco_core.model.values import Json, to_datetime
from ui.charts import bars
from ui.charts.bars import Bar, Placed, past_and_planned
from ui.charts.duties import live_duties
from ui.charts.gantt_rows import BAR_STYLES, CHANGED_HOURS, MARKERS, SHADES, Viewport, arrange, resources_worth_a_row
from ui.charts.resource_rows import profile_step
from ui.data.order_status import statuses_by_order
from ui.data.view import ShopView
from ui.gantt.eligible import Eligibility, open_orders
from ui.gantt.gestures import Span
from ui.gantt.options import MACHINE_ROWS, RESOURCE_ROWS, Colouring, GanttOptions

PALETTE = ("#56b4e9", "#e69f00", "#3fbf9a", "#cc79a7", "#8fa3e8", "#f08a5d", "#c9bb7a", "#a6dce6")
LONGEST_MARGIN = timedelta(days=7)


def scene_text(view: ShopView, options: GanttOptions, span: Span | None, before: frozenset[Bar] | None = None) -> str:
    """`span` is where the viewer has zoomed to. If `view` is a preview, `before` has the bars that it replaces."""
    shop, plan = view.shop, view.plan
    home = options.times(plan)
    viewport = _viewport(view, options, *((to_datetime(span.since), to_datetime(span.until)) if span else home))
    work = [*view.cached(past_and_planned), *view.cached(live_duties), *bars.breakdowns(plan, viewport.until)]
    groups, below = arrange(shop, work, viewport)
    # Work that a filter leaves out still counts as use of people and tools.
    groups = {style: [entry for entry in placed if options.keeps(entry[1])] for style, placed in groups.items()}
    shown = [bar for placed in groups.values() for _, bar in placed]
    rows = {name: number for number, name in enumerate(viewport.machines)}
    marks = [mark for mark in bars.pins(view) + bars.broken_waits(shop, plan) if mark.machine in rows]
    ghosts = [bar for bar in _moved(before, view) if bar.machine in rows and options.keeps(bar)] if before else []
    scene = {
        "zone": shop.timezone,
        "now": plan.start.timestamp(),
        "home": [moment.timestamp() for moment in home],
        "window": f"{options.window} {options.shift}",
        "isPreview": before is not None,
        "machines": viewport.machines,
        "height": max(1, below.bottom + 0.5),
        "ticks": [[y, *texts] for y, texts in below.ticks.items()],
        "rules": below.rules,
        "profiles": [[name, y, profile_step(levels), list(map(tuple, levels))] for name, y, levels in below.profiles],
        "groups": [_group(view, style, placed, options.colouring) for style, placed in groups.items() if placed],
        "ghosts": [[rows[bar.machine], bar.start.timestamp(), bar.end.timestamp(), bar.orders] for bar in ghosts],
        "marks": [[mark.kind, rows[mark.machine], mark.start.timestamp(), mark.detail] for mark in marks],
        "markers": MARKERS,
        "orders": _orders(view, {order for bar in shown for order in bar.orders}),
        "families": _families(shop, shown) if options.colouring == "Family" else [],
    }
    return orjson.dumps(scene).decode()


def _viewport(view: ShopView, options: GanttOptions, since: datetime, until: datetime) -> Viewport:
    """It reaches beyond the time shown, so that panning finds bars before the next scene has come."""
    shop, margin = view.shop, min(until - since, LONGEST_MARGIN)
    since, until = since - margin, until + margin
    machines = [name for name in options.machines if name in shop.machines] or list(shop.machines)
    resources = [name for name in options.resources if name in shop.resources]
    resources = resources or resources_worth_a_row(shop, view.cached(live_duties), since, until)
    machines = [] if options.rows == RESOURCE_ROWS else machines
    resources = [] if options.rows == MACHINE_ROWS else resources
    return Viewport(since, until, machines, resources=resources)


def _group(view: ShopView, style: str, placed: list[Placed], colouring: Colouring) -> Json:
    """The bars of one style. Each is a list, in the order that `readBar` in scene.js takes it apart."""
    first, eligibility = placed[0][1], view.cached(Eligibility)
    is_coloured = colouring != "Lateness" and first.kind in ("Planned", "Running")
    listed = [
        (
            y,
            bar.start.timestamp(),
            bar.end.timestamp(),
            bar.machine,
            bar.resource,
            bar.orders,
            list(map(tuple, bar.steps)),
            bar.family,
            bar.detail,
            bar.staff,
            bar.changeover,
            _colour(view.shop, colouring, bar.family, "".join(bar.orders[:1])) if is_coloured else None,
            eligibility.machines(list(zip(bar.orders, bar.steps, strict=True))) if _can_move(bar) else (),
        )
        for y, bar in placed
    ]
    colour, pattern = BAR_STYLES[style]
    return {
        "name": style,
        "colour": colour,
        "pattern": pattern,
        "isShade": style in SHADES,
        "isNamed": style in CHANGED_HOURS,
        "isRunning": first.kind == "Running",
        "isLate": bool(first.late),
        "isColoured": is_coloured,
        "bars": listed,
    }


def _can_move(bar: Bar) -> bool:
    return bar.kind == "Planned" and not bar.resource


def way_of(view: ShopView, order: str) -> list[float]:
    """When the order's first bar begins and its last one ends. Empty if it has none."""
    found = [bar for bar in view.cached(past_and_planned) if order in bar.orders]
    return [min(bar.start for bar in found).timestamp(), max(bar.end for bar in found).timestamp()] if found else []


def planned_bars(view: ShopView) -> frozenset[Bar]:
    return frozenset(filter(_can_move, view.cached(past_and_planned)))


def _moved(before: frozenset[Bar], after: ShopView) -> list[Bar]:
    kept = {(bar.machine, bar.start, bar.end, frozenset(bar.orders)) for bar in after.cached(past_and_planned)}
    return [bar for bar in before if (bar.machine, bar.start, bar.end, frozenset(bar.orders)) not in kept]


def _orders(view: ShopView, names: Iterable[str]) -> list[tuple[object, ...]]:
    """For each open order: its name, product, quantity, due date, slack, whether it is late, and its pinned steps."""
    statuses, book = view.cached(statuses_by_order), view.cached(open_orders)
    return [
        (
            name,
            status.product,
            book[name].quantity if name in book else None,
            status.due and status.due.timestamp(),
            status.slack,
            status.status == "Late",
            [(pin.process, pin.visit) for pin in book[name].pins] if name in book else [],
        )
        for name in sorted(names)
        if (status := statuses.get(name))
    ]


def _families(shop: Shop, shown: list[Bar]) -> list[tuple[str, str]]:
    present = {bar.family for bar in shown}
    return [(name, _colour(shop, "Family", name)) for name in shop.families if name in present][: 2 * len(PALETTE)]


def _colour(shop: Shop, colouring: Colouring, family: str | None, order: str = "") -> str:
    """The colour of an order or a family, which stays the same from plan to plan."""
    if colouring == "Order":
        return PALETTE[zlib.crc32(order.encode()) % len(PALETTE)]
    return PALETTE[shop.families.get(family or "", -1) % len(PALETTE)]
