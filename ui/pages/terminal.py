"""The Terminal page: one machine's or one crew's work, with big buttons to report it."""

import streamlit as st

from ui.pages.work_list import choose_by_address
from ui.session import Session
from ui.terminal.component import show_terminal
from ui.terminal.work import Station

# The board's own Pause would be mistaken for the work's. It stays while it is on, so that it can be switched off.
STYLE = """<style>
.st-key-paused:not(:has(input:checked)) {display: none}
.st-key-station > div {flex: 0 1 320px; min-width: 0}
</style>"""


def show(session: Session) -> None:
    if not (view := session.view()):
        return
    st.html(STYLE)
    people = [name for name in view.shop.resources if not view.shop.is_tool(name)]
    with st.container(horizontal=True, wrap=False, key="station"):
        machine = choose_by_address(session, "Machine", view.shop.machines, "machine", "Choose", "resource")
        person = people and choose_by_address(session, "Person or crew", people, "resource", "Choose", "machine")
    if not (name := machine or person):
        st.info("Choose whose terminal this is, and bookmark the address.")
        return
    may_act = session.may_act()
    session.live(lambda view: show_terminal(session, view, Station(name, bool(machine)), may_act))
