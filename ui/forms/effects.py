"""What an action would do, in a few lines of Markdown: who gains, who loses, and the KPIs before and after."""

from collections.abc import Sequence

from aco_core.model.shop import Shop
from aco_core.model.terms import TERMS_WITHOUT_UNIT
from services.contract.previews import Effect, OrderEffect
from ui.text import day_and_time, duration, markdown

ALWAYS_SHOWN = ("orders_late", "tardiness")
COUNTS = TERMS_WITHOUT_UNIT | {"orders_late", "unplanned_orders"}
KPI_LABELS = {
    "orders_late": "Late orders",
    "unplanned_orders": "Cannot be planned",
    "late_orders": "Late orders, by priority",
    "tardiness": "Time late, in all",
    "weighted_tardiness": "Time late, by priority",
    "max_tardiness": "Longest time late",
    "makespan": "All work done in",
    "setup_time": "Changeovers",
    "setup_cost": "Cost of changeovers",
}


def kpi_table(shop: Shop, effect: Effect) -> str:
    """Lateness, and those of the changeovers, the makespan and the shop's objective that change."""
    before, after = effect.kpis_before, effect.kpis_after
    names = dict.fromkeys(
        [
            *ALWAYS_SHOWN,
            "unplanned_orders",
            "setup_time",
            "makespan",
            *(term for level in shop.objective for term in level),
        ]
    )
    if all(kpis.get("weighted_tardiness") == kpis.get("tardiness") for kpis in (before, after)):
        names.pop("weighted_tardiness", None)
    rows = []
    for name in (name for name in names if name in before and name in after):
        old, new = (_kpi(shop, name, kpis[name]) for kpis in (before, after))
        if old != new:
            new = f":{'green' if after[name] < before[name] else 'red'}[**{new}**]"
        if old != new or name in ALWAYS_SHOWN:
            rows.append(f"| {KPI_LABELS.get(name, name.replace('_', ' ').capitalize())} | {old} | {new} |")
    return "\n".join(["| | Before | After |", "| - | -: | -: |", *rows]) if rows else ""


def _kpi(shop: Shop, name: str, value: float) -> str:
    return f"{round(value, 2):,.10g}" if name in COUNTS else duration(value * shop.unit)


def order_lines(shop: Shop, effect: Effect) -> dict[str, list[str]]:
    """A line for each order, under the titles that have any."""
    groups = {
        "Better off": [_order_line(shop, order) for order in effect.gains],
        "Worse off": [_order_line(shop, order) for order in _worst_first(effect.losses)],
        "Joins the plan": [_order_line(shop, order) for order in effect.added],
        "Leaves the plan": [f"**{markdown(order.order.strip())}**" for order in effect.removed],
    }
    return {title: lines for title, lines in groups.items() if lines}


def _worst_first(losses: Sequence[OrderEffect]) -> list[OrderEffect]:
    """A short list must not hide an order that becomes late behind those that only lose slack."""
    return sorted(losses, key=lambda loss: (bool(loss.end_after), not loss.late_after, loss.late_before))


def _order_line(shop: Shop, effect: OrderEffect) -> str:
    name = f"**{markdown(effect.order.strip())}**"
    if not effect.end_after:
        return f"{name} :red[**cannot be planned**]"
    if not effect.end_before:
        return f"{name} done on {day_and_time(shop, effect.end_after)}" + ", :red[late]" * effect.late_after
    shift = (effect.end_after - effect.end_before).total_seconds()
    moved = f" {duration(abs(shift))} {'later' if shift > 0 else 'sooner'}," * bool(shift)
    states = {
        (False, False): "still on time" if effect.due else "no due date",
        (False, True): ":red[**becomes late**]",
        (True, False): ":green[**on time**]",
        (True, True): "still late",
    }
    return f"{name}{moved} {states[effect.late_before, effect.late_after]}"
