"""Whether the odds hold: of the orders that were given 80% to 90%, are about that many on time?"""

import math
from collections.abc import Mapping, Sequence

from pydantic import BaseModel

from services.floor.state import State
from simulator.studies.metrics import Measures

BANDS = 10
PREFIX = "odds:"  # of the measures in which a replication hands over its sums
Z = 1.96


class Band(BaseModel):
    """The orders whose first plan gave them a chance from `low` to `high`."""

    low: float
    high: float
    orders: int
    given: float  # their mean chance
    on_time: float  # the share that was

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's, at 95%. It takes orders as independent, which those of one bad day are not."""
        count, share = self.orders, self.on_time
        middle, half = share + Z**2 / (2 * count), Z * math.sqrt(share * (1 - share) / count + (Z / (2 * count)) ** 2)
        return (middle - half) / (1 + Z**2 / count), (middle + half) / (1 + Z**2 / count)


def odds_sums(first_odds: Mapping[str, tuple[int, float]], truth: State, since: int) -> Measures:
    """`first_odds` has each order's due date and chance. The orders are those whose tardiness counts."""
    sums: dict[str, float] = {}
    for name, (due, chance) in first_odds.items():
        order = truth.closed.get(name) or truth.orders.get(name)
        if order and order.arrival >= since and not order.cancelled:
            band, is_on_time = min(int(chance * BANDS + 1e-9), BANDS - 1), (order.closed or math.inf) <= due
            for part, value in (("orders", 1), ("given", chance), ("on_time", is_on_time)):
                sums[f"{PREFIX}{band}:{part}"] = sums.get(f"{PREFIX}{band}:{part}", 0) + value
    return dict(sums)


def without_odds(result: Measures) -> Measures:
    return {name: value for name, value in result.items() if not name.startswith(PREFIX)}


def reliability(results: Sequence[Measures]) -> list[Band]:
    """The bands that hold any order, over all replications."""
    bands = []
    for band in range(BANDS):
        orders, given, on_time = (
            sum(result.get(f"{PREFIX}{band}:{part}") or 0 for result in results)
            for part in ("orders", "given", "on_time")
        )
        if orders:
            low, high = band / BANDS, (band + 1) / BANDS
            bands.append(Band(low=low, high=high, orders=int(orders), given=given / orders, on_time=on_time / orders))
    return bands
