"""Which people and tools work has, given what it needs and what the floor has named."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from aco_core.model.intervals import Interval
from aco_core.model.orders import LONGEST_WORK, Operation, Run
from aco_core.model.resources import Need, Needs, Staffing, Use
from aco_core.model.shop import Shop
from aco_core.model.work_clock import WorkClock


class Named(NamedTuple):
    """A resource that a report names. Without an amount, it is as many as the work needs."""

    resource: str
    amount: int | None


def tool_in(shop: Shop, staffing: Staffing) -> str | None:
    """The first tool, if there is one."""
    return next((use.resource for use in staffing if shop.is_tool(use.resource)), None)


def needs_on(operation: Operation, machine: str) -> Needs:
    """On a machine that is not meant for the work, the needs on one that is stand in."""
    if machine in operation.modes:
        return operation.needs.get(machine, ())
    return next(iter(operation.needs.values()), ())


def possible_staffings(shop: Shop, machine: str, needs: Needs, named: Iterable[Named]) -> list[Staffing]:
    """The staffings that agree with what was named. There is always one, and work can end with each."""
    needs = _narrowed(shop, needs, [entry for entry in named if entry.resource in shop.resources])
    if not needs:
        return [()]
    if options := list(shop.staffings.of(machine, needs)):
        return options
    return [kept_staffing(shop, machine, tuple(shop.use(need, need.resource[0]) for need in needs))]


def _narrowed(shop: Shop, needs: Needs, named: list[Named]) -> Needs:
    """Each name meets a need that lists it, or else stands in for another of its kind, or else is there besides."""
    if not named:
        return needs
    met: dict[int, Named] = {}
    if len(named) >= len(needs):  # as in a row of the plan, which lists them in the order of the needs
        met = {at: named[at] for at, need in enumerate(needs) if named[at].resource in need.resource}
        named = [entry for at, entry in enumerate(named) if at not in met]
    for at in sorted(range(len(needs)), key=lambda at: len(needs[at].resource)):
        if at not in met and (entry := next((entry for entry in named if entry.resource in needs[at].resource), None)):
            met[at] = named.pop(named.index(entry))
    besides = []
    for entry in named:
        if entry.amount is None and any(other.resource == entry.resource for other in met.values()):
            continue  # a crew that is named once for each of its members
        is_tool = shop.is_tool(entry.resource)
        unmet = [at for at, need in enumerate(needs) if at not in met and shop.is_tool(need.resource[0]) == is_tool]
        if unmet:
            met[unmet[0]] = entry
        else:
            besides.append(Need(resource=(entry.resource,), count=entry.amount or 1))
    return (*(_met_by(need, met[at]) if at in met else need for at, need in enumerate(needs)), *besides)


def _met_by(need: Need, entry: Named) -> Need:
    return need.model_copy(update={"resource": (entry.resource,), "count": entry.amount or need.count})


def kept_staffing(shop: Shop, machine: str, staffing: Staffing) -> Staffing:
    """What this shop has of a staffing, in a form with which work can end.

    People who, by the shop file, are never there for this work would make it endless. The floor has them at it all the
    same, so they are taken from its start to its end, and their shifts do not pause it.
    """
    followed: Needs = ()
    uses = []
    for use in (use for use in staffing if use.resource in shop.resources):
        joined = (*followed, Need(resource=(use.resource,), count=use.amount))
        if use.first is not None or shop.is_tool(use.resource):
            uses.append(use)
        elif shop.staffings.of(machine, joined, setup=True):
            followed = joined
            uses.append(use)
        else:
            uses.append(use._replace(first=LONGEST_WORK))
    return tuple(uses)


def restaffed(shop: Shop, machine: str, needs: Needs, named: Iterable[Named], old: Staffing) -> tuple[Staffing, bool]:
    """The staffing after the shop or the order has changed, as like the old one as can be; and if it is assumed."""
    options = possible_staffings(shop, machine, needs, named)
    return max(options, key=lambda option: (option == old, len({*option} & {*old}))), len(options) > 1


def in_use(started: Iterable[tuple[int, Staffing]], moment: int) -> Counter[str]:
    """How many of each resource are taken by work that goes on. Each piece of work is given with its start."""
    taken = Counter[str]()
    for start, staffing in started:
        for use in staffing:
            if use.first is None or moment < start + use.first:
                taken[use.resource] += use.amount
    return taken


def likeliest(
    shop: Shop, options: Sequence[Staffing], taken: Counter[str], moment: int, preferred: Staffing | None = None
) -> Staffing:
    """The staffing that is on shift and free, or nearest to that. Among equals the preferred one, or else the first."""

    def rank(staffing: Staffing) -> tuple[int, int, bool]:
        wanted = in_use([(moment, staffing)], moment)
        spare = {name: shop.presence(name).at(moment) - amount for name, amount in wanted.items()}
        absent = sum(max(0, -number) for number in spare.values())
        return absent, sum(max(0, taken[name] - number) for name, number in spare.items()), staffing != preferred

    return min(options, key=rank)


def times_needed(shop: Shop, clock: WorkClock, use: Use, run: Run) -> list[Interval]:
    """When a run or a setup has this resource. People are free while work pauses, and a tool is not."""
    if use.first is not None:
        return [(run.start, min(run.end, run.start + use.first))]
    if shop.is_tool(use.resource):
        return [(run.start, run.end)]
    return clock.working_hours.intervals(run.start, run.end)


def without_people(shop: Shop, staffing: Staffing) -> Staffing:
    """The staffing of work that has stopped: it still names its people, but takes them only for its first second."""
    return tuple(use if shop.is_tool(use.resource) else use._replace(first=1) for use in staffing)
