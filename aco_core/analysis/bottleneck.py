"""Which machine, crew or tool holds the shop back."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from operator import itemgetter

from aco_core.analysis.history import ShopHistory
from aco_core.analysis.occupancy import Occupancy
from aco_core.model.values import DAY, Json

LEAST_LOAD = 0.3  # orders may queue at a machine that is mostly idle, but more of it would gain the shop little


class Loads:
    """The planned work of one schedule's machines, crews and tools."""

    def __init__(self, schedule: Json, history: ShopHistory) -> None:
        self._rows, self._shop, self._history = schedule["operations"], history.shop, history
        self._now = int(schedule["start"].timestamp())

    def bottleneck(self, queues: Counter[str]) -> str | None:
        """Of those that are busy, the one with the longest wait in `queues`, or else with the most work."""
        return self.most_waited_for(queues) or next(filter(self._is_busy, self._by_work()), None)

    def most_waited_for(self, queues: Counter[str]) -> str | None:
        return next((name for name, _ in (+queues).most_common() if self._is_busy(name)), None)

    @cached_property
    def _occupancy(self) -> Occupancy:
        return Occupancy(self._history, self._rows, 0, 0)

    def _by_work(self) -> list[str]:
        """The work of a crew or a tool is divided by their number."""
        work: Counter[str] = Counter()
        for machine, start, end in {(row["machine"], row["start"], row["end"]): 0 for row in self._rows}:
            work[machine] += int((end - start).total_seconds())
        for name in self._shop.resources:
            if used := sum((until - since) * count for since, until, count in self._occupancy.planned_use(name)):
                work[name] = max(work[name], used // self._shop.staffings.most_present(name))
        return [name for name, _ in work.most_common()]

    @cached_property
    def _periods(self) -> list[tuple[int, int]]:
        """The plan's first day, its first week and all of it, so that one far-off order does not hide a queue."""
        if not self._rows:
            return []
        since = max(self._now, int(min(map(itemgetter("start"), self._rows)).timestamp()))
        end = int(max(map(itemgetter("end"), self._rows)).timestamp())
        return [(since, until) for until in sorted({min(end, since + DAY), min(end, since + 7 * DAY), end})]

    def _is_busy(self, name: str) -> bool:
        return any(
            used >= LEAST_LOAD * supply > 0 for period in self._periods for used, supply in self._use(name, *period)
        )

    def _use(self, name: str, since: int, until: int) -> Iterator[tuple[int, int]]:
        """The seconds that are planned and those that there are. A machine and a crew may have the same name."""
        if name in self._shop.machines:
            hours = self._shop.hours(name)
            runs = {(row["setup_start"] or row["start"], row["end"]) for row in self._rows if row["machine"] == name}
            spans = ((max(since, int(start.timestamp())), min(until, int(end.timestamp()))) for start, end in runs)
            yield sum(hours.between(start, end) for start, end in spans if start < end), hours.between(since, until)
        if name in self._shop.resources:
            presence = self._shop.presence(name)
            hours = presence.hours_with(1)
            uses = (
                (max(since, start), min(until, end), count) for start, end, count in self._occupancy.planned_use(name)
            )
            supply = sum((entry.until - entry.since) * entry.present for entry in presence.headcounts(since, until))
            yield sum(count * hours.between(start, end) for start, end, count in uses if start < end), supply
