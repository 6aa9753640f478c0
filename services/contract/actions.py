"""The payload of `actions`, and how events' ids and sources tell which action they belong to, and whose it is."""

import uuid
from collections.abc import Iterable
from datetime import datetime

from pydantic import BaseModel

from aco_core.model.values import Json
from services.contract.events import Event
from services.contract.previews import DraftEvent

BOARD = "antfloor/board"  # the source of the board's events; a person's name may follow after a slash
SEND = "antfloor/send"  # that of the command line's
UNDO = "undo-"  # and then the id of the action that is undone


class Action(BaseModel):
    """One event, or several from one source whose ids are the same up to a `#`."""

    id: str
    time: datetime
    source: str
    who: str  # the person's name, if the board gave one; else the source
    events: list[DraftEvent]  # the first few
    count: int
    undo: list[DraftEvent] = []  # empty if it cannot be undone now
    why_final: str | None = None  # why it cannot
    undone: bool = False
    undoes: str | None = None  # the id of an earlier action


class Actions(BaseModel):
    """The latest is last."""

    actions: list[Action] = []


def action_events(events: Iterable[tuple[str, Json]], who: str = "", action_id: str | None = None) -> list[Event]:
    """The board's events for one action, from each one's type and data."""
    name, source = action_id or uuid.uuid4().hex, f"{BOARD}/{who.strip()[:100]}".rstrip("/")
    return [Event(id=f"{name}#{n}", source=source, type=type, data=data) for n, (type, data) in enumerate(events, 1)]


def undo_events(action: Action, who: str = "") -> list[Event]:
    """Their ids follow from the action's, so a second click is a repeat, which the service passes over."""
    return action_events(((event.type, event.data) for event in action.undo), who, UNDO + action.id[:150])
