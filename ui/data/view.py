"""Everything that the service has published about one shop, at one moment."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from aco_core.model.shop import Shop
from services.contract.actions import Actions
from services.contract.health import Health
from services.contract.kpis import Kpis
from services.contract.order_book import OrderBook
from services.contract.payloads import History, Plan, ResourceWork

T = TypeVar("T")

MOST_CACHED = 48


@dataclass(frozen=True)
class ShopView:
    """The parsed payload of each retained topic. It is replaced whenever one of them changes."""

    shop: Shop
    plan: Plan
    kpis: Kpis = field(default_factory=Kpis)
    history: History = field(default_factory=History)
    orders: OrderBook = field(default_factory=OrderBook)
    health: Health = field(default_factory=Health)
    actions: Actions = field(default_factory=Actions)
    resource_work: Mapping[str, ResourceWork] = field(default_factory=dict)
    of_shop: dict[Hashable, Any] = field(default_factory=dict, compare=False, repr=False)  # kept until the shop changes
    _cache: dict[Hashable, Any] = field(default_factory=dict, compare=False, repr=False)

    def cached(self, make: Callable[..., T], *arguments: Hashable) -> T:
        """Return `make(view, *arguments)`, computed once for all viewers."""
        if (found := self._cache.get((make, arguments))) is None:
            if len(self._cache) >= MOST_CACHED:
                self._cache.clear()
            found = self._cache[make, arguments] = make(self, *arguments)
        return cast(T, found)
