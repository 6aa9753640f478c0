"""The fields that a live plan has beside its schedule: the floor that it starts from, and what it assumes."""

from aco_core.model.values import Json, to_datetime
from services.contract.payloads import Down, Unplanned
from services.floor.state import State
from services.planning.open_work.build_problem import OpenWork


def floor_fields(state: State, open_work: OpenWork) -> Json:
    return {
        "last_event": state.last_event,
        "event_count": state.event_count,
        "unplanned": [Unplanned(order=order, reason=reason) for order, reason in open_work.unplanned.items()],
        "truncated": False,
        "down": _down(state),
        "machines": _machine_starts(open_work),
        "holds": _holds(open_work),
        "assumed_speeds": _assumed_speeds(open_work),
        "exceptions": state.shop.exceptions,
    }


def _down(state: State) -> list[Down]:
    return [
        Down(machine=name, since=to_datetime(since), until=None if back is None else to_datetime(back))
        for name, status in state.machine_statuses.items()
        for since, back in [(status.down_since, status.back_at)]
        if since is not None
    ]


def _holds(open_work: OpenWork) -> list[Json]:
    return [
        {"resource": resource, "count": amount, "machine": machine, "during": during}
        | {"start": to_datetime(since), "end": to_datetime(until)}
        for resource, amount, machine, during, times, _ in open_work.holds
        for since, until in times
    ]


def _machine_starts(open_work: OpenWork) -> list[Json]:
    return [
        {"machine": name, "free": to_datetime(free), "family": family, "repair": open_work.repairs.get(name)}
        for name, (free, family) in open_work.problem.machine_states.items()
    ]


def _assumed_speeds(open_work: OpenWork) -> list[Json]:
    return [
        {"scope": scope, "name": name or None, "factor": effect.factor, "runs": effect.runs}
        for (scope, name), effect in open_work.speeds.effects.items()
        if effect.factor != 1
    ]
