"""How long a search may run: by the clock, or by a count that makes it repeatable."""

import threading
import time
from collections.abc import Iterator
from typing import Protocol

ROUND_SECONDS = 0.02
ROUND_ITERATIONS = 20


class Budget(Protocol):
    stop: threading.Event

    def spent(self) -> float:
        """The share that is used up."""

    def next_round(self, threads: int, until: float) -> list[Iterator[float]]:
        """For each thread, the share that is used up as each of its iterations begins. None goes past `until`."""


class Seconds:
    """A budget of wall-clock time. While `may_run` is clear, no iteration begins, and the time still counts."""

    def __init__(self, began: float, deadline: float, stop: threading.Event, may_run: threading.Event) -> None:
        self.began, self.length, self.stop, self.may_run = began, deadline - began, stop, may_run

    def spent(self) -> float:
        return 1.0 if self.stop.is_set() or self.length <= 0 else (time.perf_counter() - self.began) / self.length

    def next_round(self, threads: int, until: float) -> list[Iterator[float]]:
        until = min(until, self.spent() + min(0.1, ROUND_SECONDS / self.length))
        return [self._iterations(until) for _ in range(threads)]

    def _iterations(self, until: float) -> Iterator[float]:
        while self.may_run.wait() and (spent := self.spent()) < until:
            yield spent


class Iterations:
    """A budget of iterations for each thread, which gives the same result on every run."""

    def __init__(self, count: int, stop: threading.Event) -> None:
        self.count, self.done, self.stop = count, 0, stop

    def spent(self) -> float:
        return 1.0 if self.stop.is_set() else self.done / self.count

    def next_round(self, threads: int, until: float) -> list[Iterator[float]]:
        size = max(1, min(ROUND_ITERATIONS, self.count // 10, round(until * self.count) - self.done))
        numbers = range(self.done, self.done + size)
        self.done += size
        return [(number / self.count for number in numbers if not self.stop.is_set()) for _ in range(threads)]
