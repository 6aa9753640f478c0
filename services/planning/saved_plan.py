"""What a plan hands on over a restart, and its form as JSON.

The keys here are stored data. To change their meaning, raise `FORMAT_VERSION`, and keep reading the older ones.
"""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from typing import NamedTuple

import orjson
from pydantic import BaseModel

from aco_core.live import Assignment, Assignments, PlanMemory, PlannedLot, Priority, SplitAssignment
from aco_core.model.errors import InputError
from aco_core.model.orders import Step
from aco_core.model.resources import Staffing
from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
from aco_core.model.values import Json
from services.contract.encoding import to_json
from services.floor.state import Holding, MachineStatus, State
from services.planning.open_work.last_plan import LastPlan
from services.planning.policy import Policy

FORMAT_VERSION = 1
PIECE = 200  # rows that are encoded at one go
SCHEDULE_KEYS = (*Schedule.model_fields, "broken_pins")  # the rest of a plan follows from the state
_TIME_KEYS = ("setup_start", "start", "end", "due")


class Basis(NamedTuple):
    """What a plan was made from. It holds as it stands for as long as all of this is the same."""

    event_count: int
    last_event: str | None
    now: int
    shop: str  # a digest
    method: str
    learn: bool

    @classmethod
    def of(cls, state: State, now: int, policy: Policy) -> "Basis":
        method = policy.own.name if policy.own else policy.method
        return cls(state.event_count, state.last_event, now, _digest(state.shop), method, policy.learn)


@dataclass(frozen=True)
class SavedPlan:
    """It holds the published times too, since a repair keeps machines and turns but may time them otherwise."""

    basis: Basis
    is_settled: bool
    schedule: Json  # the plan's `SCHEDULE_KEYS`
    memory: PlanMemory
    last_plan: LastPlan


_Row = tuple[str, str, int, str, int, Staffing, int | None, list[PlannedLot] | None]


class _Stored(BaseModel):
    basis: Basis
    settled: bool
    schedule: Json
    previous: list[_Row]
    committed: list[_Row]
    trails: list[list[_Row]]
    holdings: dict[str, Holding]
    priorities: list[tuple[str, str, int, int, str | None]] = []


class Encoder:
    """Calls `pause` between small pieces of work. Most plans share their trails, so those are encoded once."""

    def __init__(self, pause: Callable[[], object] = lambda: None) -> None:
        self.pause = pause
        self._encoded: list[tuple[Assignments, orjson.Fragment]] = []

    def encode(self, saved: SavedPlan) -> bytes:
        memory, statuses = saved.memory, saved.last_plan.machine_statuses
        self._encoded = [(plan, self._plan(plan)) for plan in (memory.previous, memory.committed, *memory.trails)]
        previous, committed, *trails = (fragment for _, fragment in self._encoded)
        lists = {key: self._list(saved.schedule[key]) for key in ("orders", "operations")}
        holdings = {name: status.holding for name, status in statuses.items() if status.holding}
        return to_json(
            {"format": FORMAT_VERSION, "basis": tuple(saved.basis), "settled": saved.is_settled}
            | {"previous": previous, "committed": committed, "trails": trails, "schedule": saved.schedule | lists}
            | {"holdings": orjson.Fragment(orjson.dumps(holdings, default=tuple))}
            | {"priorities": [(order, *step, *priority) for (order, step), priority in memory.priorities.items()]}
        )

    def _plan(self, plan: Assignments) -> orjson.Fragment:
        return next((fragment for known, fragment in self._encoded if known is plan), None) or self._list(_rows(plan))

    def _list(self, items: Iterable[object]) -> orjson.Fragment:
        rest, pieces = iter(items), []
        while piece := list(islice(rest, PIECE)):
            pieces.append(to_json(piece)[1:-1])
            self.pause()
        return orjson.Fragment(b"[%b]" % b",".join(pieces))


def decode(text: bytes) -> SavedPlan:
    """Raises `InputError` if it is of a later format, or is no saved plan."""
    try:
        fields = orjson.loads(text)
        if (version := fields["format"]) > FORMAT_VERSION:
            raise InputError(f"has format {version}, newer than this antfloor's {FORMAT_VERSION}")
        stored = _Stored.model_validate(fields)
        lists = {key: [_with_times(row) for row in stored.schedule[key]] for key in ("orders", "operations")}
        schedule = _with_times(stored.schedule) | lists
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"is damaged ({type(error).__name__})") from None
    previous, committed, *trails = map(_assignments, (stored.previous, stored.committed, *stored.trails))
    statuses = {name: MachineStatus(None, holding=holding) for name, holding in stored.holdings.items()}
    last_plan = LastPlan(schedule["operations"], statuses)
    priorities = {
        (order, Step(process, visit)): Priority(at, machine) for order, process, visit, at, machine in stored.priorities
    }
    memory = PlanMemory(previous, committed, trails, priorities)
    return SavedPlan(stored.basis, stored.settled, schedule, memory, last_plan)


def _digest(shop: Shop) -> str:
    if "digest" not in shop.memo:
        shop.memo["digest"] = hashlib.sha256(shop.model_dump_json(exclude_defaults=True).encode()).hexdigest()
    return str(shop.memo["digest"])


def _rows(plan: Assignments) -> Iterator[tuple[object, ...]]:
    for (order, step), place in plan.items():
        lots = list(map(tuple, place.lots)) if isinstance(place, SplitAssignment) else None
        yield order, *step, place.machine, place.start, list(map(tuple, place.staffing)), place.position, lots


def _assignments(rows: list[_Row]) -> Assignments:
    plan = {}
    for order, process, visit, machine, start, staffing, position, lots in rows:
        place = Assignment(machine, start, staffing, position)
        if lots:
            place = SplitAssignment(*place)
            place.lots = lots
        plan[order, Step(process, visit)] = place
    return plan


def _with_times(fields: Json) -> Json:
    return fields | {key: datetime.fromisoformat(fields[key]) for key in _TIME_KEYS if fields.get(key)}
