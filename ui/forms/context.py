"""What every form shares: the shop's data, common widgets, and sending events.

A form is drawn again for every click, from the newest plan. So whatever it takes from the plan, it takes once, with
`first_seen`: otherwise a click would send something else than the viewer saw.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar, cast

import streamlit as st

from aco_core.model.values import Json
from services.client.order_sync import Update
from ui.data.order_status import order_statuses
from ui.data.view import ShopView
from ui.forms import draft, sending
from ui.session import Session
from ui.text import local, markdown

T = TypeVar("T")


@dataclass(frozen=True)
class FormContext:
    """The argument of every form."""

    session: Session
    view: ShopView

    def send_button(self, label: str, description: str, type: str, data: Json, is_ready: object = True) -> None:
        self.offer(label, description, [Update(type, data)], bool(is_ready), f"{type}:{label}")

    def offer(self, label: str, description: str, updates: Sequence[Update], is_ready: bool, key: str) -> None:
        """A button that sends the updates, after asking if they cannot be undone; and one that previews them."""
        with st.container(horizontal=True):
            if warning := sending.finality(updates):
                is_wanted = confirmed(label, description, warning, self.key(key), is_ready)
            else:
                is_wanted = st.button(label, key=self.key(key), type="primary", disabled=not is_ready)
            is_tried = st.button("Preview", key=self.key(f"{key}:preview"), disabled=not is_ready)
        if is_wanted and is_ready:
            self.send(description, updates)
        if is_tried and is_ready:
            self.preview(description, updates)

    def send(self, description: str, updates: Sequence[Update]) -> None:
        if sending.send(self.session, description, updates):
            draft.drop_overridden(self.session, updates)
            st.rerun()

    def preview(self, description: str, updates: Sequence[Update]) -> None:
        draft.add(self.session, description, updates)
        st.rerun()

    def first_seen(self, name: str, value: T) -> T:
        """The value as it was when the form first showed it. Sending anything forgets it."""
        return cast(T, st.session_state.setdefault("first-seen", {}).setdefault(self.key(name), value))

    def forget(self, name: str) -> None:
        st.session_state.get("first-seen", {}).pop(self.key(name), None)

    def choose(self, label: str, options: Sequence[str], key: str, default: str | None = None) -> str | None:
        """A select box that only the viewer changes. A choice that is withdrawn stays in it, and gives None.

        Without a default it starts empty, so that a stray click sends nothing, unless there is only one choice.
        """
        if len(options) == 1 and label not in ("Order", "Exception"):
            default = default or options[0]
        chosen = st.session_state.setdefault(self.key(key), default)
        shown = list(options) if chosen is None or chosen in options else [chosen, *options]
        chosen = st.selectbox(label, shown, None, key=self.key(key), persist_state="session")
        if chosen is None or chosen in options:
            return chosen
        st.warning(markdown(f"{chosen} can no longer be chosen, because the floor has moved on."))
        return None

    def choose_order(self, key: str) -> str | None:
        return self.choose("Order", sorted(row.order for row in self.view.cached(order_statuses)), key)

    @property
    def now(self) -> datetime:
        """The plan's local time, because a simulated floor does not follow the computer's clock."""
        plan = self.view.plan
        return local(self.view.shop, plan.start if plan.event_count else datetime.now().astimezone())

    def ask_time(self, label: str, key: str, needed: bool = False, default: datetime | None = None) -> str | None:
        """Ask for a day and a time in the shop's zone. Returns ISO 8601 text, or None if nothing is set."""
        today, default = self.first_seen(key, (self.now.date(), default))
        first_day = default.date() if default else today
        first = min(today, first_day).replace(min(today, first_day).year - 1, 1, 1)
        last = max(today, first_day).replace(max(today, first_day).year + 11, 1, 1)
        left, right = st.columns(2)
        time_of_day = right.time_input(
            f"{label}, time", default.time() if default else None, key=self.key(f"{key}-time"), persist_state="session"
        )
        day = left.date_input(
            f"{label}, day", first_day, first, last, key=self.key(f"{key}-day"), persist_state="session"
        )
        if day and day < self.now.date() and (needed or time_of_day):
            left.caption(":orange[That day has passed.]")
        if day and time_of_day:
            return datetime.combine(day, time_of_day).isoformat()
        return day.isoformat() if day and (needed or day != today) else None

    def key(self, name: str) -> str:
        """A widget key that changes after every send, which is what clears the forms."""
        return f"{self.session.shop_name}:{sending.sent_count()}:{name}"


def confirmed(label: str, description: str, warning: str, key: str, is_ready: bool) -> bool:
    """A button that asks first, for what cannot be undone."""
    with st.popover(label, type="primary", disabled=not is_ready, key=f"{key}:ask"):
        st.markdown(f"**{markdown(description.strip())}**  \n{warning}")
        return st.button(f"Yes, {label[0].lower()}{label[1:]}", key=key, disabled=not is_ready) and is_ready
