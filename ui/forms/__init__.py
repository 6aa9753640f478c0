"""The forms of the page Act, and the desk through which they send."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import streamlit as st

from aco_core.model.values import Json
from services.client.order_sync import Update
from services.client.sending import single_event
from ui.data import figures
from ui.data.feed import View
from ui.data.outgoing import SOURCE, Sent
from ui.session import Visit
from ui.text import local

MOST_KEPT = 8


class Action(NamedTuple):
    words: str
    events: list[Sent]


@dataclass(frozen=True)
class Desk:
    visit: Visit
    view: View

    def button(self, label: str, words: str, type: str, data: Json, is_ready: object = True) -> None:
        if st.button(label, key=f"{type}:{label}", type="primary", disabled=not is_ready) and is_ready:
            self.send(words, [Update(type, data)])

    def send(self, words: str, updates: Sequence[Update]) -> None:
        """Then the forms are cleared, so a second click finds nothing to send."""
        if not self.visit.is_online:
            st.error("Nothing was sent, because the service cannot be reached. Try again when it is back.")
            return
        events = [single_event(*update, source=SOURCE) for update in updates]
        actions: list[Action] = st.session_state.setdefault("sent", [])
        st.session_state["round"] = st.session_state.get("round", 0) + 1
        actions.append(Action(words, self.visit.feed.outgoing.send(self.visit.name, events)))
        del actions[:-MOST_KEPT]
        st.rerun()

    def choose(self, label: str, options: Sequence[str], key: str) -> str | None:
        """Nothing is chosen at first, so a slip of the hand sends nothing; unless there is only one choice."""
        first = 0 if len(options) == 1 and label != "Order" else None
        return st.selectbox(label, options, first, key=self.key(f"{key}:{first}"), persist_state="session")

    def order(self, key: str) -> str | None:
        return self.choose("Order", sorted(own.order for own in self.view.once(figures.order_statuses)), key)

    def moment(self, label: str, key: str, needed: bool = False) -> str | None:
        """On the shop's clock, or None if nothing is set. Today is the floor's, which a simulation makes up."""
        now = local(self.view.shop, self.view.plan.start) if self.view.plan.event_count else datetime.now().astimezone()
        first, last = (now.date().replace(now.year + years, 1, 1) for years in (-1, 11))
        left, right = st.columns(2)
        clock = right.time_input(f"{label}, time", None, key=self.key(f"{key}-time"), persist_state="session")
        day = left.date_input(
            f"{label}, day", now.date(), first, last, key=self.key(f"{key}-day"), persist_state="session"
        )
        if day and clock:
            return datetime.combine(day, clock).isoformat()
        return day.isoformat() if day and (needed or day != now.date()) else None

    def key(self, name: str) -> str:
        return f"{self.visit.name}:{st.session_state.get('round', 0)}:{name}"
