"""What every form shares: the shop's data, common widgets, and sending events."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import streamlit as st

from aco_core.model.values import Json
from services.client.order_sync import Update
from services.client.sending import single_event
from ui.data.order_status import order_statuses
from ui.data.outgoing import SOURCE, SentEvent
from ui.data.view import ShopView
from ui.session import Session
from ui.text import local

MOST_ACTIONS = 8


class Action(NamedTuple):
    description: str
    events: list[SentEvent]


@dataclass(frozen=True)
class FormContext:
    """The argument of every form."""

    session: Session
    view: ShopView

    def send_button(self, label: str, description: str, type: str, data: Json, is_ready: object = True) -> None:
        if st.button(label, key=f"{type}:{label}", type="primary", disabled=not is_ready) and is_ready:
            self.send(description, [Update(type, data)])

    def send(self, description: str, updates: Sequence[Update]) -> None:
        """Send the events and clear the forms, so that a second click finds nothing to send."""
        if not self.session.is_online:
            st.error("Nothing was sent, because the service cannot be reached. Try again when it is back.")
            return
        events = [single_event(*update, source=SOURCE) for update in updates]
        actions: list[Action] = st.session_state.setdefault("sent", [])
        st.session_state["round"] = st.session_state.get("round", 0) + 1
        actions.append(Action(description, self.session.feed.outgoing.send(self.session.shop_name, events)))
        del actions[:-MOST_ACTIONS]
        st.rerun()

    def choose(self, label: str, options: Sequence[str], key: str) -> str | None:
        """A select box. It starts empty, so that a stray click sends nothing, unless there is only one choice."""
        first = 0 if len(options) == 1 and label != "Order" else None
        return st.selectbox(label, options, first, key=self.key(f"{key}:{first}"), persist_state="session")

    def choose_order(self, key: str) -> str | None:
        return self.choose("Order", sorted(row.order for row in self.view.cached(order_statuses)), key)

    def ask_time(self, label: str, key: str, needed: bool = False) -> str | None:
        """Ask for a day and a time in the shop's zone. Returns ISO 8601 text, or None if nothing is set.

        The default day is the plan's, because a simulated floor does not follow the computer's clock.
        """
        now = local(self.view.shop, self.view.plan.start) if self.view.plan.event_count else datetime.now().astimezone()
        first, last = (now.date().replace(now.year + years, 1, 1) for years in (-1, 11))
        left, right = st.columns(2)
        time_of_day = right.time_input(f"{label}, time", None, key=self.key(f"{key}-time"), persist_state="session")
        day = left.date_input(
            f"{label}, day", now.date(), first, last, key=self.key(f"{key}-day"), persist_state="session"
        )
        if day and time_of_day:
            return datetime.combine(day, time_of_day).isoformat()
        return day.isoformat() if day and (needed or day != now.date()) else None

    def key(self, name: str) -> str:
        """A widget key that changes after every send, which is what clears the forms."""
        return f"{self.session.shop_name}:{st.session_state.get('round', 0)}:{name}"
