"""The last actions, each with what undoes it. They are stored in the same commit as their events."""

from collections.abc import Iterable
from typing import NamedTuple, Self

from pydantic import BaseModel

from aco_core.model.values import to_datetime
from services.contract.actions import BOARD, SEND, UNDO, Action, Actions
from services.contract.events import Event
from services.contract.previews import MOST_EVENTS, DraftEvent
from services.floor.state import State
from services.floor.undo import Mark, Reversal, why_too_late
from services.journal.entries import Entry

MOST_ACTIONS = 20  # of people, and as many of other systems, so that a busy ERP pushes no planner's action out
MOST_SHOWN = 10  # of an action's events
DECISIONS = ("operation.pinned", "operation.unpinned", "hours.", "order.changed", "order.cancelled")


class Taken(NamedTuple):
    entry: Entry
    reversal: Reversal


def is_action(event: Event) -> bool:
    return event.type != "clock.tick" and (_is_by_hand(event.source) or event.type.startswith(DECISIONS))


def _is_by_hand(source: str) -> bool:
    return source in (BOARD, SEND) or source.startswith(f"{BOARD}/")


class _Logged(BaseModel):
    action: Action
    marks: list[Mark] = []


class ActionLog(BaseModel):
    """It never changes: events give a new one."""

    logged: list[_Logged] = []

    def after(self, taken: Iterable[Taken]) -> Self:
        logged = {(item.action.source, item.action.id): item for item in self.logged}
        for entry, reversal in taken:
            key = entry.event.source, entry.event.id.rpartition("#")[0] or entry.event.id
            item = logged.pop(key) if key in logged else _begun(entry, key[1])
            logged[key] = _extended(item, entry.event, reversal)
        kept = [
            key
            for by_hand in (True, False)
            for key in [key for key in logged if _is_by_hand(key[0]) == by_hand][-MOST_ACTIONS:]
        ]
        return self.model_copy(update={"logged": [item for key, item in logged.items() if key in kept]})

    def actions(self, state: State, now: int) -> Actions:
        """As they stand in that state."""
        undone = {item.action.undoes for item in self.logged}
        return Actions(actions=[_judged(item, item.action.id[:150] in undone, state, now) for item in self.logged])


def _begun(entry: Entry, name: str) -> _Logged:
    source, undoes = entry.event.source, name.removeprefix(UNDO) if name.startswith(UNDO) else None
    who = source.removeprefix(f"{BOARD}/")
    return _Logged(
        action=Action(id=name, time=to_datetime(entry.at), source=source, who=who, events=[], count=0, undoes=undoes)
    )


def _extended(item: _Logged, event: Event, reversal: Reversal) -> _Logged:
    action = item.action
    events = [*action.events, DraftEvent(type=event.type, data=event.data)][:MOST_SHOWN]
    why_final = (
        action.why_final or reversal.why_final or ("it has too many events" if action.count >= MOST_EVENTS else None)
    )
    undo, marks = ([], {}) if why_final else ([*reversal.events, *action.undo], dict([*item.marks, *reversal.marks]))
    changes = {"events": events, "count": action.count + 1, "undo": undo, "why_final": why_final}
    return _Logged.model_construct(action=action.model_copy(update=changes), marks=list(marks.items()))


def _judged(item: _Logged, is_undone: bool, state: State, now: int) -> Action:
    action = item.action
    if is_undone:
        return action.model_copy(update={"undo": [], "why_final": "it has been undone", "undone": True})
    reasons = (why_too_late(state, now, *mark) for mark in item.marks)
    why = action.why_final or next(filter(None, reasons), None if action.undo else "it changed nothing")
    return action.model_copy(update={"undo": [], "why_final": why}) if why else action
