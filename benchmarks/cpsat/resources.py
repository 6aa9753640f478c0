"""People and tools in the direct model: at no moment are more in use than are there."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from aco_core.model.resources import Use
from aco_core.model.shop import Shop
from benchmarks.cpsat.tasks import Choice, Task, Variable
from benchmarks.cpsat.units import Ticks


def add_resources(model: Any, shop: Shop, tasks: list[Task], ticks: Ticks, horizon: int) -> None:
    demands = defaultdict(list)
    for task in tasks:
        for use, interval in _uses(model, shop, task, ticks):
            demands[use.resource].append((interval, use.amount))
    for name, taken in demands.items():
        headcounts = shop.presence(name).headcounts(ticks.origin, ticks.origin + horizon * ticks.seconds)
        most = max(entry.present for entry in headcounts)
        # A capacity is one number, so those who are away are booked as if they were at work.
        for since, until, present in headcounts:
            if present < most:
                away = model.new_fixed_size_interval_var(ticks.at(since), ticks.length(until - since), "")
                taken.append((away, most - present))
        model.add_cumulative([interval for interval, _ in taken], [amount for _, amount in taken], most)


def _uses(model: Any, shop: Shop, task: Task, ticks: Ticks) -> Iterator[tuple[Use, Variable]]:
    work = [choice for choices in task.choices.values() for choice in choices]
    setups = [choice for choices in task.setups.values() for choice in choices]
    tools = defaultdict(list)
    for start, choices in ((task.start, work), (task.begin, setups)):
        for choice in choices:
            for use in choice.staffing:
                if choices is work and shop.is_tool(use.resource):
                    tools[use].append(choice.chosen)
                elif use.first or shop.is_tool(use.resource):
                    length = min(choice.timing.length, ticks.length(use.first) if use.first else choice.timing.length)
                    yield use, model.new_optional_fixed_size_interval_var(start, length, choice.chosen, "")
                else:
                    yield from ((use, stretch) for stretch in _stretches(model, start, choice))
    for use, chosen in tools.items():  # one interval for all machines tells the solver more than one for each
        model.add((is_held := model.new_bool_var("")) == sum(chosen))
        yield use, model.new_optional_interval_var(task.begin, task.span, task.end, is_held, "")


def _stretches(model: Any, start: Variable, choice: Choice) -> Iterator[Variable]:
    """The intervals between the pauses."""
    length, pauses = choice.timing.length, choice.timing.pauses
    if not pauses:
        yield model.new_optional_fixed_size_interval_var(start, length, choice.chosen, "")
        return
    edges = [start, *(edge for pause in pauses for edge in pause), start + length]
    for since, until in zip(edges[::2], edges[1::2], strict=True):
        yield model.new_optional_interval_var(since, until - since, until, choice.chosen, "")
