"""Previews: which orders gain and lose by some events, and the plan that those would give. Nothing is changed."""

from datetime import datetime
from statistics import fmean
from typing import NamedTuple

from aco_core.model.values import Json, to_datetime
from services.contract.previews import Effect, LiveEffect, OrderEffect
from services.planning.questions.trials import Trial, Trials
from services.planning.replan import Replan

PLAN_KEYS = ("operations", "orders", "unplanned", "broken_pins", "down", "exceptions")
TINY_SHARE, TINY_SECONDS = 0.1, 60  # a shift is tiny if it is below both this share of a mean operation and this time


class Outcome(NamedTuple):
    effect: Effect
    before: Json  # each plan's fields
    after: Json


def outcome_of(trials: Trials, trial: Trial) -> Outcome:
    after = trials.repaired(trial.events, trial.after)
    live, old, new = trials.live_fields, trials.fields_before(trial), after.fields(explains=False)
    effect = _effect(old, new, after)
    if _ends(live) != _ends(old):
        effect = effect.model_copy(update=_live_fields(_effect(live, new, after), effect, _ends(old)))
    return Outcome(effect, old, new)


def preview_fields(trials: Trials, trial: Trial) -> Json:
    """The fields of `Preview` as plain data, except its `id`."""
    effect, _, plan = outcome_of(trials, trial)
    basis = {"time": to_datetime(trials.standing.now), "event_count": trials.standing.state.event_count}
    return dict(effect) | basis | {key: plan[key] for key in PLAN_KEYS} | {"truncated": False, "reason": None}


def _ends(plan: Json) -> dict[str, datetime]:
    return {order["order"]: order["end"] for order in plan["orders"]}


def _live_fields(whole: Effect, own: Effect, replanned: dict[str, datetime]) -> Json:
    """`whole` is all that changes from the live plan, and `own` what the events do beyond planning anew."""

    def marked(changes: list[OrderEffect], credited: list[OrderEffect]) -> list[LiveEffect]:
        names = {each.order for each in credited}
        return [
            LiveEffect(**dict(each), end_replanned=replanned.get(each.order), by_replanning=each.order not in names)
            for each in changes
        ]

    gains, losses = marked(whole.gains, own.gains), marked(whole.losses, own.losses)
    return {"live_gains": gains, "live_losses": losses, "kpis_live": whole.kpis_before}


def _effect(before: Json, after: Json, replan: Replan) -> Effect:
    old, new = ({order["order"]: order for order in plan["orders"]} for plan in (before, after))
    found: dict[str, list[OrderEffect]] = {"gains": [], "losses": [], "added": [], "removed": []}
    tiny = _tiny_shift(before)
    for name in old | new:
        effect = _order_effect(name, old.get(name, {}), new.get(name, {}), name in replan.open_work.unplanned)
        if kind := _kind_of(effect, name in replan.open_work.unplanned, tiny):
            found[kind].append(effect)
    for kind in ("gains", "losses"):
        found[kind].sort(key=_size, reverse=True)
    return Effect(**found, kpis_before=_kpis(before), kpis_after=_kpis(after))


def _order_effect(name: str, old: Json, new: Json, is_unplanned: bool) -> OrderEffect:
    due: datetime | None = (new or old)["due"]
    return OrderEffect(
        order=name,
        due=due,
        end_before=old.get("end"),
        end_after=new.get("end"),
        late_before=old.get("late", False),
        late_after=new.get("late", is_unplanned and due is not None),
    )


def _tiny_shift(plan: Json) -> float:
    """The seconds by which an order's end may move and be of no account."""
    lengths = [(row["end"] - row["start"]).total_seconds() for row in plan["operations"]]
    return min(TINY_SECONDS, TINY_SHARE * fmean(lengths or [0]))


def _kind_of(effect: OrderEffect, is_unplanned: bool, tiny: float) -> str | None:
    """Turning late or on time decides, since a new due date can do that to an order whose end stays."""
    if effect.end_before is None:
        return "added"
    if effect.end_after is None:
        return "losses" if is_unplanned else "removed"
    if effect.late_before == effect.late_after and abs((effect.end_after - effect.end_before).total_seconds()) < tiny:
        return None
    old, new = (effect.late_before, effect.end_before), (effect.late_after, effect.end_after)
    return None if new == old else "gains" if new < old else "losses"


def _size(effect: OrderEffect) -> tuple[bool, bool, bool, float]:
    if not (effect.end_before and effect.end_after):
        return True, True, True, 0
    shift = abs((effect.end_after - effect.end_before).total_seconds())
    return False, effect.late_before != effect.late_after, effect.late_before, shift


def _kpis(plan: Json) -> dict[str, float]:
    """An order that cannot be planned adds nothing to a plan's KPIs, so those are counted too."""
    late = sum(order["late"] for order in plan["orders"])
    return {**plan["kpis"], "orders_late": late, "unplanned_orders": len(plan["unplanned"])}
