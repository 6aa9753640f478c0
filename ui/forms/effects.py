"""What an action would do, in a few lines of Markdown: who gains, who loses, and the KPIs before and after.

All is told against the live plan, which stands beside it on the page. What replanning alone would do is named as such.
"""

from collections.abc import Sequence

from aco_core.model.shop import Shop
from aco_core.model.terms import TERMS_WITHOUT_UNIT
from aco_core.model.wording import counted
from services.contract.previews import Effect, LiveEffect, OrderEffect
from ui.text import day_and_time, duration, kpi_name, markdown

ALWAYS_SHOWN = ("orders_late", "tardiness")
COUNTS = TERMS_WITHOUT_UNIT | {"orders_late", "unplanned_orders"}
WORSE, WORSE_BY_REPLANNING = "Worse off", "Worse off by replanning alone"


def kpi_table(shop: Shop, effect: Effect) -> str:
    """Lateness, and those of the changeovers, the makespan and the shop's objective that change."""
    before, after = effect.kpis_live or effect.kpis_before, effect.kpis_after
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
        if old != new or name in ALWAYS_SHOWN:
            replanned = [_kpi(shop, name, effect.kpis_before[name])] * bool(effect.kpis_live)
            rows.append([kpi_name(name), old, *replanned, _judged(shop, name, before[name], after[name])])
    titles = ["Before", *["Replanning alone"] * bool(effect.kpis_live), "After"]
    table = [["", *titles], ["-", *["-:"] * len(titles)], *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in table) if rows else ""


def net_effect(shop: Shop, effect: Effect) -> str:
    """The lateness of all orders together, in a sentence or two."""
    before, after = effect.kpis_live or effect.kpis_before, effect.kpis_after

    def change(name: str) -> str:
        old, new = _kpi(shop, name, before[name]), _judged(shop, name, before[name], after[name])
        return f"stays {old}" if old == new else f"goes from {old} to {new}"

    words = f"Over all orders, time late {change('tardiness')}, and the number late {change('orders_late')}."
    if effect.kpis_live:
        time, count = _kpi(shop, "tardiness", effect.kpis_before["tardiness"]), int(effect.kpis_before["orders_late"])
        words += f" Replanning alone would give {time} and {counted(count, 'late order')}."
    return words


def _judged(shop: Shop, name: str, old: float, new: float) -> str:
    """The new value, in colour if it reads differently."""
    text = _kpi(shop, name, new)
    return text if text == _kpi(shop, name, old) else f":{'green' if new < old else 'red'}[**{text}**]"


def _kpi(shop: Shop, name: str, value: float) -> str:
    return f"{round(value, 2):,.10g}" if name in COUNTS else duration(value * shop.unit)


def order_lines(shop: Shop, effect: Effect) -> dict[str, list[str]]:
    """A line for each order, under the titles that have any."""
    gains, losses = against_live(effect)

    def lines(orders: Sequence[OrderEffect], by_replanning: bool) -> list[str]:
        return [_order_line(shop, order) for order in orders if _is_by_replanning(order) == by_replanning]

    groups = {
        "Better off": lines(gains, False),
        WORSE: lines(_worst_first(losses), False),
        "Better off by replanning alone": lines(gains, True),
        WORSE_BY_REPLANNING: lines(_worst_first(losses), True),
        "Joins the plan": [_order_line(shop, order) for order in effect.added],
        "Leaves the plan": [f"**{markdown(order.order.strip())}**" for order in effect.removed],
    }
    return {title: found for title, found in groups.items() if found}


def against_live(effect: Effect) -> tuple[Sequence[OrderEffect], Sequence[OrderEffect]]:
    """The gains and the losses."""
    return (effect.live_gains, effect.live_losses) if effect.kpis_live else (effect.gains, effect.losses)


def _is_by_replanning(effect: OrderEffect) -> bool:
    return isinstance(effect, LiveEffect) and effect.by_replanning


def replanning_share(effect: OrderEffect) -> float:
    """The seconds of an order's shift that replanning alone would bring, if that is a part of it."""
    if not (isinstance(effect, LiveEffect) and effect.end_before and effect.end_after and effect.end_replanned):
        return 0
    first, last = sorted((effect.end_before, effect.end_after))
    is_part = first <= effect.end_replanned <= last and not effect.by_replanning
    return abs((effect.end_replanned - effect.end_before).total_seconds()) if is_part else 0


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
    share = f" ({duration(seconds)} of it by replanning alone)" if (seconds := replanning_share(effect)) else ""
    moved = f" {duration(abs(shift))} {'later' if shift > 0 else 'sooner'}{share}," * bool(shift)
    states = {
        (False, False): "still on time" if effect.due else "no due date",
        (False, True): ":red[**becomes late**]",
        (True, False): ":green[**on time**]",
        (True, True): "still late",
    }
    return f"{name}{moved} {states[effect.late_before, effect.late_after]}"
