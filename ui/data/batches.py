"""How full a batch is, by its count and by its volume."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from aco_core.model.orders import Job, split_names
from aco_core.model.schedule import Schedule, ScheduledOperation
from aco_core.model.shop import Shop
from aco_core.model.shop_file import Machine
from aco_core.model.values import LARGEST_COUNT


class Traits(NamedTuple):
    family: str | None = None
    size: float = 1


UNKNOWN = Traits()


def order_traits(shop: Shop, schedule: Schedule, jobs: Iterable[Job] = ()) -> dict[str, Traits]:
    """The family and size of each order: those of its job if it is among `jobs`, or else of its first product."""
    products = {order.product: UNKNOWN for order in schedule.orders}
    for name in products:
        if product := shop.products.get((split_names(name) or [""])[0]):
            products[name] = Traits(product.family, product.size)
    traits = {order.order: products[order.product] for order in schedule.orders}
    return traits | {job.order: Traits(job.family, job.size) for job in jobs}


def batch_fill(machine: Machine, rows: Sequence[ScheduledOperation], traits: dict[str, Traits]) -> float:
    """The share that is taken of the capacity or of the volume, whichever is higher."""
    by_count = len(rows) / machine.capacity
    if not machine.volume:
        return by_count
    return max(by_count * (machine.capacity > 1), _volume(rows, traits) / machine.volume)


def describe_batch(machine: Machine, rows: Sequence[ScheduledOperation], traits: dict[str, Traits]) -> list[str]:
    """A phrase on the count and one on the volume, where there is something to say."""
    out_of = f" out of {machine.capacity}" * (machine.capacity < LARGEST_COUNT)
    phrases = [f"a batch of {len(rows)}{out_of}"] if len(rows) > 1 else []
    if machine.volume:
        volume = _volume(rows, traits)
        phrases.append(f"{volume / machine.volume:.0%} full ({round(volume, 2):,.10g} of {machine.volume:,.10g})")
    return phrases


def _volume(rows: Sequence[ScheduledOperation], traits: dict[str, Traits]) -> float:
    return sum((row.quantity or 0) * traits.get(row.order, UNKNOWN).size for row in rows)
