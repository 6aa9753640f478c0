"""One viewer's browser session: which shop it shows, whether it is paused, and whether it may act."""

import hmac
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from ui.data.feed import Feed, FeedState
from ui.data.settings import BoardSettings
from ui.data.view import ShopView

REFRESH = 1.0
_password_lock = threading.Lock()


@st.cache_resource(show_spinner=False, on_release=lambda feed: feed.connection.__exit__())
def shared_feed() -> Feed:
    feed = Feed(BoardSettings.from_environment())
    if feed.connection.__enter__().ready.wait(1):
        time.sleep(0.2)  # for what is retained, or the first page would say that the service is offline
    return feed


@dataclass(frozen=True)
class Session:
    feed: Feed
    shop_name: str
    paused: bool

    def state(self) -> FeedState:
        return self.feed.state(self.shop_name)

    def view(self) -> ShopView | None:
        """The shop as this viewer sees it: the latest data, or while paused, the data from before the pause."""
        if not self.paused or st.session_state.get("held", (None,))[0] != self.shop_name:
            st.session_state["held"] = (self.shop_name, self.state().view)
        view: ShopView | None = st.session_state["held"][1]
        return view

    def live(self, draw: Callable[[ShopView], object]) -> None:
        """Call `draw` at every refresh. Only that part is redrawn, so the widgets around it keep their state."""

        @st.fragment(run_every=None if self.paused else REFRESH)
        def part() -> None:
            if view := self.view():
                draw(view)

        part()

    @property
    def is_online(self) -> bool:
        state = self.state()
        return self.feed.is_connected and state.status.state == "online" and not state.is_silent

    @property
    def can_act(self) -> bool:
        """As `may_act`, but it draws nothing."""
        settings = self.feed.settings
        is_known = not settings.sign_in or bool(st.user.get("is_logged_in"))
        return settings.actions and is_known and (not settings.password or bool(st.session_state.get("trusted")))

    @property
    def who(self) -> str:
        """The name under which this viewer's actions are listed, if any."""
        if self.feed.settings.sign_in:
            return str(st.user.get("name") or st.user.get("email") or "")
        return str(st.session_state.get("who", ""))

    def ask_name(self) -> None:
        if not self.feed.settings.sign_in:
            st.text_input(
                "Your name",
                key="who",
                placeholder="Your name",
                label_visibility="collapsed",
                persist_state="session",
                width=140,
            )

    def may_act(self) -> bool:
        """Whether this viewer may send events. If not, show why, or ask for the password or a sign-in."""
        settings = self.feed.settings
        if not settings.actions:
            st.info("This board only shows. To act from it, start it with `antfloor board --actions`.")
            return False
        if settings.sign_in and not st.user.get("is_logged_in"):
            st.button("Sign in", on_click=st.login, type="primary")
            return False
        return not settings.password or _ask_for_password(settings.password)


def _ask_for_password(password: str) -> bool:
    def check_password() -> None:
        with _password_lock:  # one guess a second, from all viewers together
            st.session_state["trusted"] = hmac.compare_digest(st.session_state["password"].encode(), password.encode())
            time.sleep(0 if st.session_state["trusted"] else 1)

    if st.session_state.get("trusted"):
        return True
    with st.form("unlock", width=360):
        st.text_input("Password for actions", type="password", key="password")
        st.form_submit_button("Unlock", on_click=check_password)
    if "trusted" in st.session_state:
        st.error("That is not the password.")
    return False
