"""What the explanation of a plan knows beside the plan itself."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from weakref import WeakKeyDictionary

from aco_core.model.availability import Availability
from aco_core.model.dated_exceptions import DatedException
from aco_core.model.intervals import Interval
from aco_core.model.orders import Job, Run, Step
from aco_core.model.problem import Problem
from aco_core.model.resources import Staffing
from aco_core.model.shop import Shop

# A shop's hours are costly to lay out, so they are kept from one plan to the next for as long as the shop lives.
_usual_shops: WeakKeyDictionary[Availability, Shop] = WeakKeyDictionary()


@dataclass(frozen=True)
class ShopHistory:
    """What has happened on the floor, which a schedule does not show. Jobs include their finished steps."""

    shop: Shop
    jobs: Mapping[str, Job]
    arrivals: Mapping[str, int]
    done: Mapping[str, Mapping[Step, Run]] = field(default_factory=dict)
    breakdowns: Mapping[str, Sequence[Interval]] = field(default_factory=dict)
    pins: Mapping[tuple[str, Step], int] = field(default_factory=dict)
    problem: Problem | None = None  # the one that was planned
    past_work: Iterable[tuple[Run, Staffing]] = ()  # finished runs of any order, and what they held; read at most once
    order_ends: Mapping[str, int] = field(default_factory=dict)  # of closed orders that others wait for

    @cached_property
    def past_staffings(self) -> dict[Run, Staffing]:
        return dict(self.past_work)

    @cached_property
    def usual_shop(self) -> Shop:
        """The shop without its maintenance and absences."""
        shop = self.shop
        if not shop.exceptions:
            return shop
        if shop.availability not in _usual_shops:
            kept = {name: entry for name, entry in shop.exceptions.items() if not _is_disruption(shop, entry)}
            _usual_shops[shop.availability] = shop.with_exceptions(kept)
        return _usual_shops[shop.availability]

    @cached_property
    def maintenance(self) -> dict[str, list[Interval]]:
        closures: dict[str, list[Interval]] = {}
        for entry in self.shop.exceptions.values():
            if entry.machine and not entry.open:
                closures.setdefault(entry.machine, []).append(entry.interval(self.shop.zone))
        return closures


def _is_disruption(shop: Shop, entry: DatedException) -> bool:
    if entry.resource:
        return (entry.count or 0) < shop.staffings.most_present(entry.resource)
    return bool(entry.machine and not entry.open)
