"""Remedies for a late order: each likely cure is tried, to see what it buys and whom it hurts."""

from collections import Counter
from collections.abc import Callable, Sequence

from aco_core.live import Assignments, Loads, explain_lateness
from aco_core.model.errors import InputError, shown
from aco_core.model.values import Json, to_datetime
from services.contract.previews import MOST_EVENTS, DraftEvent, Remedies, Remedy
from services.floor.handlers.lookups import find_order
from services.planning.explanations import shop_history
from services.planning.questions.cures import Cure, Cures
from services.planning.questions.previews import outcome_of
from services.planning.questions.trials import Trial, Trials

SEARCH_SECONDS = 0.15  # less than a preview's, since several cures are tried
MOST_LISTED = 50  # of the orders that gain, and of those that lose
Try = Callable[[Sequence[DraftEvent]], Trial]


def remedies_for(trials: Trials, name: str, run: Try | None = None) -> Remedies:
    """`run` stands in for `trials.run`, for a caller that keeps the trials."""
    standing, plan = trials.standing, trials.live.fields(explains=False)
    order = _late_order(trials, plan, name)
    history = shop_history(standing.state, trials.live.open_work.problem, [name])
    queues = Counter(explain_lateness(plan, history)[name].queues)
    found: list[Remedy] = []
    tried: list[Cure] = []
    replanned: list[Assignments] = []

    def consider(cure: Cure) -> None:
        is_needless = any(other.on_time and other.kind == cure.kind for other in found)
        if not is_needless and all(cure.events != other.events for other in tried):
            tried.append(cure)
            trial = (run or trials.run)(cure.events)
            replanned.extend([trial.replanned] if trial.replanned else [])
            if remedy := _remedy(trials, trial, cure, name):
                found.append(remedy)

    for cure in Cures(trials, plan, name, queues).all():
        consider(cure)
    if not any(remedy.on_time for remedy in found) and (combined := _combined(found)):
        consider(combined)
    best = trials.best_of(replanned).fields(explains=False)
    end_replanned = next(entry["end"] for entry in best["orders"] if entry["order"] == name)
    return Remedies(
        time=to_datetime(standing.now),
        event_count=standing.state.event_count,
        order=name,
        due=order["due"],
        end=order["end"],
        end_replanned=end_replanned if end_replanned < order["end"] else None,
        bottleneck=Loads(plan, history).most_waited_for(queues),
        remedies=sorted(_without_needless(found), key=_rank),
        no_help=[cure.text for cure in tried if all(cure.text != remedy.text for remedy in found)],
    )


def _late_order(trials: Trials, plan: Json, name: str) -> Json:
    if find_order(trials.standing.state, name).closed is not None:
        raise InputError(f"data.order: {shown(name)} is closed")
    if reason := trials.live.open_work.unplanned.get(name):
        raise InputError(f"data.order: {shown(name)} cannot be planned: {reason}")
    order: Json | None = next((entry for entry in plan["orders"] if entry["order"] == name and entry["late"]), None)
    if not order:
        raise InputError(f"data.order: {shown(name)} is not late")
    return order


def _remedy(trials: Trials, trial: Trial, cure: Cure, name: str) -> Remedy | None:
    effect = outcome_of(trials, trial).effect
    gain = next((each for each in effect.gains if each.order == name), None)
    if not (gain and gain.end_before and gain.end_after):
        return None
    if effect.kpis_live and all(each.order != name for each in effect.live_gains):
        return None  # it only wins back what planning anew would cost this order
    saves = (gain.end_before - gain.end_after).total_seconds() / trials.standing.state.shop.unit
    lists = {key: getattr(effect, key)[:MOST_LISTED] for key in ("gains", "losses", "live_gains", "live_losses")}
    result = {"end": gain.end_after, "saves": saves, "on_time": not gain.late_after}
    return Remedy.model_validate(dict(effect) | lists | cure._asdict() | result)


def _combined(found: list[Remedy]) -> Cure | None:
    """The best of each kind together."""
    latest_first = sorted(_without_needless(found), key=lambda remedy: remedy.end, reverse=True)
    best = {remedy.kind: remedy for remedy in latest_first}.values()
    events = [event for remedy in best for event in remedy.events]
    text = "; and ".join(remedy.text[0].lower() + remedy.text[1:] for remedy in best)
    return Cure("combined", f"Together: {text}", events) if len(best) > 1 and len(events) <= MOST_EVENTS else None


def _without_needless(found: list[Remedy]) -> list[Remedy]:
    """A stronger cure is offered only if it buys more than the milder ones that came before it."""

    def is_stronger_in_vain(remedy: Remedy, milder: list[Remedy]) -> bool:
        rivals = (other for other in milder if remedy.kind in (other.kind, "combined"))
        return any(other.end <= remedy.end for other in rivals)

    return [remedy for number, remedy in enumerate(found) if not is_stronger_in_vain(remedy, found[:number])]


def _rank(remedy: Remedy) -> tuple[bool, float, int, int]:
    """Of those that bring the order on time, the one that makes the fewest others late, or later still."""
    losses = remedy.live_losses if remedy.kpis_live else remedy.losses
    turned_late = sum(loss.late_after and not loss.late_before for loss in losses)
    hurt = sum(loss.late_after for loss in losses)
    return not remedy.on_time, 0 if remedy.on_time else remedy.end.timestamp(), turned_late, hurt
