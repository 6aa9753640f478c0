"""How long a run truly takes: as it did in the past, or else by the floor's speed and a random draw."""

import math
from collections.abc import Mapping

from aco_core.model.orders import Operation, OperationKey
from simulator.past import PastOrder
from simulator.random_streams import duration_factor, random_stream
from simulator.scenario import Scenario


class Durations:
    def __init__(self, scenario: Scenario, seed: int, past: Mapping[str, PastOrder]) -> None:
        self.scenario, self.seed, self.past = scenario, seed, past

    def seconds(self, parts: Mapping[OperationKey, Operation], standard: int, attempt: int) -> int:
        """A batch has the pace, or the luck, of its first member by name that has one."""
        paces = (self.past[order].pace_of(step.process) for order, step in sorted(parts) if order in self.past)
        return max(1, round(standard * (next(filter(None, paces), None) or self._drawn_pace(min(parts), attempt))))

    def _drawn_pace(self, key: OperationKey, attempt: int) -> float:
        luck = duration_factor(random_stream(self.seed, "duration", *key, attempt), self.scenario.noise)
        return luck / self._speed(key[1].process)

    def _speed(self, process: str) -> float:
        speed = self.scenario.speed
        if process in speed.processes or not speed.spread:
            return speed.processes.get(process, speed.shop)
        # The shift keeps the mean time, and so the load, where the shop's speed puts it.
        rng = random_stream(self.seed, "speed", process)
        return speed.shop * math.exp(rng.gauss(speed.spread**2 / 2, speed.spread))
