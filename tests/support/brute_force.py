"""The best plan of a tiny shop, found by trying every whole hour. It uses none of antfloor's code.

It knows one level with one term, orders whose processes run one after another, machines that never close, and one kind
of dated exception: hours in which a crew is away. Every need is written out, with a list of choices.
"""

import math
from collections import Counter
from itertools import product
from typing import NamedTuple

HORIZON = 24


class Placed(NamedTuple):
    order: dict
    process: str
    machine: str
    start: int
    end: int


def best_objective(shop, orders, away=()):
    """`away` holds (crew, hour) for each hour in which none of that crew is there."""
    search = _Search(shop, orders, set(away))
    search.extend([], Counter())
    return search.best


class _Search:
    def __init__(self, shop, orders, away):
        self.shop, self.orders, self.away, self.best = shop, orders, away, math.inf

    def product(self, order):
        return self.shop["products"][order["product"]]

    def steps_left(self, placed, order):
        return self.product(order)["processes"][sum(run.order is order for run in placed) :]

    def extend(self, placed, taken):
        """Places operations in the order of their starts. `taken` counts the use of each resource in each hour."""
        now = placed[-1].start if placed else 0
        if not any(self.steps_left(placed, order) for order in self.orders):
            self.best = min(self.best, self.lower_bound(placed, now))
            return
        for start in range(now, HORIZON):
            for order in self.orders:
                if self.lower_bound(placed, start) >= self.best:
                    return
                for process in self.steps_left(placed, order)[:1]:
                    if self.may_start(placed, order, process, start):
                        for run, use in self.ways_to_run(placed, order, process, start):
                            if all(taken[key] + count <= self.present(*key) for key, count in use.items()):
                                self.extend([*placed, run], taken + use)

    def present(self, resource, hour):
        return 0 if (resource, hour) in self.away else self.shop["resources"][resource].get("count", 1)

    def may_start(self, placed, order, process, start):
        for other in self.orders:
            if other["order"] == order.get("waits_for") and (
                self.steps_left(placed, other) or any(run.order is other and run.end > start for run in placed)
            ):
                return False
        waits = self.shop["processes"][process].get("wait", {})
        limits = [(waits.get(run.process, {}), start - run.end) for run in placed if run.order is order]
        return start >= order.get("release", 0) and all(
            wait.get("min", 0) <= waited <= wait.get("max", math.inf) for wait, waited in limits
        )

    def ways_to_run(self, placed, order, process, start):
        for machine, mode in self.shop["processes"][process]["machines"].items():
            before = [run for run in placed if run.machine == machine]
            batch, settings = [run for run in before if run.start == start], self.shop["machines"][machine]
            volume = sum(member.get("quantity", 1) for member in [order, *(run.order for run in batch)])
            if volume > settings.get("volume", math.inf):
                continue
            if batch:
                if batch[0].process == process and "volume" in settings:
                    yield batch[0]._replace(order=order), Counter()
                continue
            for begins, setup_use in self.setups(machine, before, order, start):
                for end, use in self.staffings(process, mode["duration"], begins, start):
                    yield Placed(order, process, machine, start, end), setup_use + use

    def setups(self, machine, before, order, start):
        """Each hour at which the machine can be taken, with what the setup then uses."""
        settings, free = self.shop["machines"][machine], before[-1].end if before else 0
        family = self.product(before[-1].order).get("family") if before else settings.get("initial_family")
        if "setups" not in settings or family == self.product(order)["family"]:
            yield from [(start, Counter())] if free <= start else []
            return
        table = self.shop["setups"][settings["setups"]]
        for begins in range(free, start - table["default"] + 1):
            hours = range(begins, begins + table["default"])
            yield begins, Counter((crew, hour) for crew in table.get("needs", []) for hour in hours)

    def staffings(self, process, duration, begins, start):
        needs = self.shop["processes"][process].get("needs", [])
        for names in product(*(need["resource"] for need in needs)):
            crews = [name for name, need in zip(names, needs, strict=True) if "first" not in need]
            hours = [hour for hour in range(start, 2 * HORIZON) if all(self.present(crew, hour) for crew in crews)]
            if hours[0] == start:
                end, use = hours[duration - 1] + 1, Counter()
                for name, need in zip(names, needs, strict=True):
                    is_tool = self.shop["resources"][name].get("kind") == "tool"
                    for hour in range(begins, end) if is_tool else hours[: min(duration, need.get("first", duration))]:
                        use[name, hour] += need.get("count", 1)
                yield end, use

    def lower_bound(self, placed, now):
        """The objective if all that is left could start now. It is exact once nothing is left."""
        ends = []
        for order in self.orders:
            end = max((run.end for run in placed if run.order is order), default=order.get("release", 0))
            for process in self.steps_left(placed, order):
                modes = self.shop["processes"][process]["machines"].values()
                end = max(end, now) + min(mode["duration"] for mode in modes)
            ends.append(end)
        late = [(order["weight"], max(0, end - order["due"])) for order, end in zip(self.orders, ends, strict=True)]
        (term,) = self.shop["objective"]
        return {
            "makespan": max(ends),
            "weighted_tardiness": sum(weight * hours for weight, hours in late),
            "late_orders": sum(weight for weight, hours in late if hours),
            "max_tardiness": max(hours for _, hours in late),
        }[term]
