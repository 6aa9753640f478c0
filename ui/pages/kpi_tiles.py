"""The KPI tiles at the top of the Now page. To add a tile, add a row to `TILES`."""

from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import Literal, NamedTuple

import streamlit as st

from aco_core.model.shop import Shop
from services.contract.health import Sample, sample_of
from ui.data.view import ShopView
from ui.text import duration, short_time

COMPARED_WITH = timedelta(hours=1)  # a tile shows the change since this long ago
SMALLEST_CHANGE = 0.005


class Tile(NamedTuple):
    """One KPI, with its latest value, its recent change and a line of its trend."""

    title: Callable[[ShopView], str]
    value: Callable[[Sample], float | None]
    format: Callable[[float, Shop], str]
    better: Literal["higher", "lower"] | None


def _percent(share: float, shop: Shop) -> str:
    return f"{share:.0%}"


def _count(count: float, shop: Shop) -> str:
    return f"{count:,}"


def _time(units: float, shop: Shop) -> str:
    return duration(units * shop.unit)


TILES = (
    Tile(
        title=lambda view: f"On time, of {view.kpis.orders_done:,} done",
        value=lambda sample: sample.on_time_share,
        format=_percent,
        better="higher",
    ),
    Tile(
        title=lambda view: "Late, or cannot be planned" if view.plan.unplanned else "Will be late",
        value=lambda sample: sample.planned_late,
        format=_count,
        better="lower",
    ),
    Tile(
        title=lambda view: "Open orders",
        value=lambda sample: sample.orders_open,
        format=_count,
        better=None,
    ),
    Tile(
        title=lambda view: "Weighted tardiness so far",
        value=lambda sample: sample.weighted_tardiness,
        format=_time,
        better="lower",
    ),
)


def show_tiles(view: ShopView) -> None:
    if not view.plan.event_count or not view.kpis.time:
        st.info("Orders appear here as they arrive. Send some with `antfloor send`, or on the page Act.")
        return
    latest = sample_of(view.kpis, sum(order.late for order in view.plan.orders) + len(view.plan.unplanned))
    trend = view.health.trend[1:]  # the first sample is taken while the first orders are still coming in
    with st.container(horizontal=True, key="tiles", gap="xsmall"):
        for tile in TILES:
            _show_tile(view, tile, [*trend, latest])


def _show_tile(view: ShopView, tile: Tile, trend: Sequence[Sample]) -> None:
    latest = trend[-1]
    earlier, value = compared_sample(trend), tile.value(latest)
    change = _change(tile.value(earlier), value) if earlier else 0
    words = "no change" if earlier else "no trend yet"
    if earlier and change:
        since = short_time(view.shop, earlier.time, latest.time)
        words = f"{'+' if change > 0 else '-'}{tile.format(abs(change), view.shop)} since {since}"
    line = [point for point in map(tile.value, trend) if point is not None]
    st.metric(
        tile.title(view),
        "-" if value is None else tile.format(value, view.shop),
        words,
        delta_color=_colour(tile, change),
        delta_arrow="auto" if change else "off",
        chart_data=line if len(line) > 1 else [0, 0],
        border=True,
    )


def compared_sample(trend: Sequence[Sample]) -> Sample | None:
    """The one from an hour before the last, or else the oldest that is from an earlier minute."""
    latest = trend[-1].time
    older = [sample for sample in trend if sample.time <= latest - timedelta(minutes=1)]
    return next(
        (sample for sample in reversed(older) if sample.time <= latest - COMPARED_WITH), next(iter(older), None)
    )


def _change(old: float | None, new: float | None) -> float:
    return 0 if old is None or new is None or abs(new - old) < SMALLEST_CHANGE else new - old


def _colour(tile: Tile, change: float) -> Literal["off", "blue", "orange"]:
    if not change or not tile.better:
        return "off"
    return "blue" if (change > 0) == (tile.better == "higher") else "orange"
