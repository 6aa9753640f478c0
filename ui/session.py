"""One viewer's look at the board: which shop, whether it is paused, and what they may do."""

import hmac
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from ui.data.feed import Feed, News, View
from ui.data.settings import BoardSettings

REFRESH = 1.0
_guessing = threading.Lock()


@st.cache_resource(show_spinner=False, on_release=lambda feed: feed.connection.__exit__())
def shared_feed() -> Feed:
    feed = Feed(BoardSettings.from_environment())
    if feed.connection.__enter__().ready.wait(1):
        time.sleep(0.2)  # for what is retained, or the first page would say that the service is offline
    return feed


@dataclass(frozen=True)
class Visit:
    feed: Feed
    name: str
    paused: bool

    def news(self) -> News:
        return self.feed.news(self.name)

    def view(self) -> View | None:
        """While paused, the one from before."""
        if not self.paused or st.session_state.get("held", (None,))[0] != self.name:
            st.session_state["held"] = (self.name, self.news().view)
        view: View | None = st.session_state["held"][1]
        return view

    def live(self, draw: Callable[[View], object]) -> None:
        """Only this part is drawn again by itself, so the widgets around it keep their place."""

        @st.fragment(run_every=None if self.paused else REFRESH)
        def part() -> None:
            if view := self.view():
                draw(view)

        part()

    @property
    def is_online(self) -> bool:
        news = self.news()
        return self.feed.connection.ready.is_set() and news.status.state == "online" and not news.is_silent

    def may_act(self) -> bool:
        """If not, it says why, or asks for what is needed."""
        settings = self.feed.settings
        if not settings.actions:
            st.info("This board only shows. To act from it, start it with `antfloor board --actions`.")
            return False
        if settings.sign_in and not st.user.get("is_logged_in"):
            st.button("Sign in", on_click=st.login, type="primary")
            return False
        return not settings.password or _knows(settings.password)


def _knows(password: str) -> bool:
    def try_it() -> None:
        with _guessing:  # one guess a second, from all viewers together
            st.session_state["trusted"] = hmac.compare_digest(st.session_state["password"].encode(), password.encode())
            time.sleep(0 if st.session_state["trusted"] else 1)

    if st.session_state.get("trusted"):
        return True
    with st.form("unlock", width=360):
        st.text_input("Password for actions", type="password", key="password")
        st.form_submit_button("Unlock", on_click=try_it)
    if "trusted" in st.session_state:
        st.error("That is not the password.")
    return False
