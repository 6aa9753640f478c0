"""Draws a terminal in the browser, and sends what its taps report."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import streamlit as st

from aco_core.model.errors import InputError
from aco_core.model.values import Json
from services.client.sending import single_event
from ui.data.outgoing import SentEvent
from ui.data.view import ShopView
from ui.session import Session
from ui.terminal.screen import screen
from ui.terminal.taps import Tap, updates_for
from ui.terminal.work import Station

if TYPE_CHECKING:
    from streamlit.components.v2.types import ComponentRenderer

SOURCE = "antfloor/terminal"
LONGEST_SOURCE = 200


@dataclass
class LastTap:
    id: str = ""
    refusal: str = ""
    events: list[SentEvent] = field(default_factory=list)

    @property
    def is_pending(self) -> bool:
        return any(sent.state not in ("planned", "rejected") for sent in self.events)

    @property
    def fault(self) -> str:
        reason = next((sent.reason for sent in self.events if sent.reason), "")
        return self.refusal or (reason and f"The service refused it: {reason}")


@st.cache_resource(show_spinner=False)
def _component() -> "ComponentRenderer":
    css, js = (Path(__file__).with_name(f"terminal.{kind}").read_text("utf-8") for kind in ("css", "js"))
    return st.components.v2.component("antfloor_terminal", css=css, js=js)


def show_terminal(session: Session, view: ShopView, station: Station, may_act: bool) -> None:
    key = f"terminal-{(session.shop_name, *station)!r}".replace("_", "_-")  # Streamlit reserves a double underscore

    def on_tap() -> None:
        if may_act and (tapped := st.session_state[key].get("tap")):
            last = st.session_state.get("last tap", LastTap())
            st.session_state["last tap"] = take_tap(session, station, Tap.model_validate(tapped), last)

    last: LastTap = st.session_state.get("last tap", LastTap())
    data = {
        "screen": view.cached(_screen_data, station),
        "acts": may_act and not session.paused,
        "online": session.is_online,
        "last": {"id": last.id, "pending": last.is_pending, "fault": last.fault},
    }
    _component()(key=key, data=data, on_tap_change=on_tap)


def take_tap(session: Session, station: Station, tap: Tap, last: LastTap) -> LastTap:
    """Send a tap's events, unless it repeats the last tap, or the plan does not show that one yet."""
    if tap.id == last.id:
        return last
    if last.is_pending:
        return LastTap(tap.id, "Nothing was sent. The report before it is still on its way.", last.events)
    if not session.is_online or not (view := session.state().view):
        return LastTap(tap.id, "Nothing was sent. The service cannot be reached; try again when it is back.")
    source = f"{SOURCE}/{station.name}"[:LONGEST_SOURCE]
    try:
        events = [single_event(*update, source=source) for update in updates_for(view, tap)]
    except InputError as error:
        return LastTap(tap.id, f"Nothing was sent. {error}")
    return LastTap(tap.id, events=session.feed.outgoing.send(session.shop_name, events))


def _screen_data(view: ShopView, station: Station) -> Json:
    return screen(view, station).model_dump(mode="json")
