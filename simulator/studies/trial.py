"""One replication of one policy, and what is measured in it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from aco_core.model.orders import Job
from aco_core.model.shop import Shop
from aco_core.model.values import DAY
from services.contract.events import Event
from services.floor.handlers import apply
from services.floor.state import State
from simulator.direct import DirectLink
from simulator.floor import Floor
from simulator.floor.resources import Tally
from simulator.scenario import Scenario
from simulator.studies.calibration import odds_sums
from simulator.studies.metrics import USE_PREFIX, Measures
from simulator.studies.order_measures import OrderResult, order_measures
from simulator.studies.policies import StudyPolicy

MAX_DRAIN_SECONDS = 60 * DAY  # for which the floor works on after the last arrival
MAX_PAST_DRAIN_SECONDS = 730 * DAY  # a history may be one long order book that is all there at the start


@dataclass(frozen=True)
class Trial:
    """Plain data, so that it can travel to another process or computer."""

    shop: Any
    scenario: Any
    candidate: StudyPolicy
    seed: int
    warm_up: int
    seconds: int  # measured, after the warm-up


class _Truth:
    """What happens on the floor, of which the planner may hear late or never, and when each machine works."""

    def __init__(self, shop: Shop) -> None:
        self.state = State(shop)
        self.since: dict[str, int] = {}
        self.runs: list[tuple[str, int, int]] = []

    def record(self, event: Event) -> None:
        assert event.time
        self.state = apply(self.state, event, int(event.time.timestamp()))
        machine, now = event.data.get("machine", ""), self.state.now or 0
        if event.type == "operation.started":
            self.since[machine] = now
        elif event.type in ("operation.completed", "operation.failed") and machine in self.since:
            self.runs.append((machine, self.since.pop(machine), now))


def run_trial(trial: Trial) -> Measures:
    """Run one replication. After its end the floor works on until it is empty, so unfinished orders count too."""
    shop = Shop.model_validate(trial.shop)
    link, truth = DirectLink(shop, trial.candidate.policy, trial.candidate.search_every), _Truth(shop)
    floor = Floor(shop, Scenario.model_validate(trial.scenario), trial.seed, link, truth.record)
    since = floor.start + trial.warm_up
    until = floor.last_arrival = since + trial.seconds
    floor.run(since)
    setups, changes = truth.state.totals.get("setup_time", 0), link.changes
    tallies = {name: pool.tally() for name, pool in floor.resources.pools.items()}
    floor.run(until)
    uses = {USE_PREFIX + name: _use(tallies[name], pool.tally()) for name, pool in floor.resources.pools.items()}
    setups, changes = truth.state.totals.get("setup_time", 0) - setups, link.changes - changes
    drain, step = (MAX_PAST_DRAIN_SECONDS, DAY) if floor.demand.past else (MAX_DRAIN_SECONDS, 3600)
    while not floor.is_empty and floor.now < until + drain:
        floor.run(floor.now + step)
    return {
        **order_measures(_order_results(floor, truth.state, since), shop.unit, since, until),
        "setup_time": setups / shop.unit,
        "utilisation": _utilisation(shop, truth.runs, since, until),
        "churn": changes * 3600 / trial.seconds,
        **(_wait_measures(floor, truth.state, since) if _has_longest_waits(shop) else {}),
        **uses,
        **odds_sums(link.first_odds, truth.state, since),
    }


def _use(before: Tally, after: Tally) -> float | None:
    present = after.present - before.present
    return (after.in_use - before.in_use) / present if present else None


def _has_longest_waits(shop: Shop) -> bool:
    waits = [wait for process in shop.processes.values() for wait in process.wait.values()]
    waits += [step.wait for product in shop.products.values() for step in product.route if step.wait]
    return any(wait.max is not None for wait in waits)


def _wait_measures(floor: Floor, state: State, since: int) -> Measures:
    """Over the same orders as tardiness."""
    orders = {**state.closed, **state.orders}
    counted = {name for name, order in orders.items() if order.arrival >= since and not order.cancelled}
    excesses = [seconds for (order, _), seconds in floor.work.broken_waits.items() if order in counted]
    return {"broken_waits": len(excesses), "broken_wait_time": sum(excesses) / floor.shop.unit}


def _order_results(floor: Floor, state: State, since: int) -> Iterator[OrderResult]:
    """Where the plant itself is in the comparison, only the orders that it finished count."""
    finished = {name for name, past in floor.demand.past.items() if past.finished is not None}
    for name, order in {**state.closed, **state.orders}.items():
        job, end = order.job, order.closed or state.now
        assert isinstance(job, Job) and end is not None
        if name in finished or not finished:
            yield OrderResult(job, end, order.closed is not None, order.cancelled, order.arrival < since)


def _utilisation(shop: Shop, runs: list[tuple[str, int, int]], since: int, until: int) -> float | None:
    """The share of all machines' open hours in which they hold work."""
    busy = sum(shop.hours(machine).between(max(start, since), min(end, until)) for machine, start, end in runs)
    opened = sum(shop.hours(machine).between(since, until) for machine in shop.machines)
    return busy / opened if opened else None
