"""Orders that cannot be planned because of an order that they wait for."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence

from aco_core.model.errors import shown
from aco_core.model.orders import Job
from services.floor.state import State
from services.floor.waits import circle_through


def why_blocked(state: State, waits_for: Iterable[str], unplanned: Container[str]) -> str | None:
    for name in waits_for:
        if name in unplanned:
            return f"it waits for order {shown(name)}, which is unplanned"
        if name in state.closed and state.closed[name].cancelled:
            return f"it waits for order {shown(name)}, which is cancelled"
        if name not in state.orders and name not in state.closed:
            return f"it waits for order {shown(name)}, which is unknown: no such order has arrived"
    return None


def blocked_orders(state: State, jobs: Sequence[Job], unplanned: Container[str]) -> dict[str, str]:
    """Each with its reason: it waits, itself or through others, for an order that is not going to be done."""
    waiting = {job.order: job.waits_for for job in jobs if job.waits_for}
    reasons = {name: why for name, others in waiting.items() if (why := why_blocked(state, others, unplanned))}
    followers = defaultdict[str, list[str]](list)
    for name, others in waiting.items():
        for other in others:
            followers[other].append(name)
    # An order can be planned once all that it waits for can. That rules out circles too: a reopened order can make one.
    left = {name: sum(other in waiting for other in others) for name, others in waiting.items()}
    free = [name for name, count in left.items() if not count and name not in reasons]
    for name in free:
        for follower in followers[name]:
            left[follower] -= 1
            if not left[follower] and follower not in reasons:
                free.append(follower)
    blocked = waiting.keys() - set(free)
    if blocked and not reasons:
        reasons = _circle_reasons(state, [name for name in waiting if name in blocked])
    return {
        name: reasons.get(name) or str(why_blocked(state, waiting[name], blocked))
        for name in waiting
        if name in blocked
    }


def _circle_reasons(state: State, orders: Iterable[str]) -> dict[str, str]:
    """For the members of the first circle that is found."""
    circle = next(filter(None, (circle_through(state, name) for name in orders)), [])
    return dict.fromkeys(circle, f"it is in a circle: {' waits for '.join(map(shown, circle))}")
