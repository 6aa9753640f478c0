"""One viewer's draft: actions that are previewed together, and then applied or discarded."""

import json
from collections.abc import Hashable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import streamlit as st

from services.client.order_sync import Update
from services.contract.previews import MOST_EVENTS, Preview
from ui.forms.questions import ask
from ui.session import Session


class Item(NamedTuple):
    description: str
    updates: tuple[Update, ...]


@dataclass
class Draft:
    items: list[Item] = field(default_factory=list)
    version: int = 0  # in the keys of its buttons, so that a click counts only for the draft that was shown
    answer: Future[Preview] | None = None

    @property
    def updates(self) -> list[Update]:
        return [update for item in self.items for update in item.updates]


def current(session: Session) -> Draft:
    held: Draft = st.session_state.setdefault(f"{session.shop_name}:draft", Draft())
    return held


def add(session: Session, description: str, updates: Sequence[Update]) -> None:
    """Put an action into the draft, in place of those that it overrides, such as an earlier pin of the same step."""
    if session.can_act and updates:
        replace(session, [*_not_overridden(current(session).items, updates), Item(description, tuple(updates))])


def drop_overridden(session: Session, sent: Sequence[Update]) -> None:
    """What has been sent by another way must not be sent again, or taken back, when the draft is applied."""
    items = current(session).items
    if (kept := _not_overridden(items, sent)) != items:
        replace(session, kept)


def replace(session: Session, items: Sequence[Item]) -> None:
    held = current(session)
    held.items, held.version = list(items), held.version + 1
    ask_for_preview(session)


def ask_for_preview(session: Session) -> None:
    held = current(session)
    held.answer = ask(partial(_preview, session, held.updates)) if held.items else None


def previewed(session: Session) -> Preview | None:
    """The plan that the draft would give, once the service has said."""
    answer = current(session).answer
    return reply if answer and answer.done() and not (reply := answer.result()).reason else None


def _preview(session: Session, updates: Sequence[Update]) -> Preview:
    if len(updates) > MOST_EVENTS:
        return Preview(reason=f"at most {MOST_EVENTS} changes can be previewed at once")
    if not session.is_online:
        return Preview(reason="the service cannot be reached")
    return session.feed.outgoing.preview(session.shop_name, updates)


def _not_overridden(items: Sequence[Item], updates: Sequence[Update]) -> list[Item]:
    subjects = set(map(_subject, updates))
    return [item for item in items if not subjects.issuperset(map(_subject, item.updates))]


def _subject(update: Update) -> Hashable:
    """Of two updates with the same subject, only the later one has any effect."""
    type, data = update
    if type in ("operation.pinned", "operation.unpinned"):
        return ("pin", data["order"], data["process"], data.get("visit") or 1)
    if type == "order.changed":
        return (type, data["order"], frozenset("weight" if key == "priority" else key for key in data))
    if type == "order.arrived":
        return (type, data["order"])
    if type.startswith("hours."):
        return ("hours", data["name"])
    if type.startswith("machine."):
        return ("machine", data["machine"])
    return (type, json.dumps(data, sort_keys=True, default=str))
