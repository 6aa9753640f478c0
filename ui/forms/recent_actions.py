"""The last actions of all viewers, with who and when, and their Undo."""

import streamlit as st

from services.contract.actions import BOARD, Action, undo_events
from ui.data.view import ShopView
from ui.forms.descriptions import describe_action
from ui.forms.sending import send_events, sent_actions
from ui.session import REFRESH, Session
from ui.text import markdown, short_time


def show_actions(session: Session, most: int = 3) -> None:
    """The name's field is in no fragment, or the click that leaves it could redraw only that, and be lost."""
    with st.container(key="last-actions", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            st.markdown("**Last actions**", width="content")
            if session.can_act:
                session.ask_name()
        _list_actions(session, most)


@st.fragment(run_every=REFRESH)
def _list_actions(session: Session, most: int) -> None:
    if not (view := session.state().view):
        return
    actions = [action for action in reversed(view.actions.actions) if not action.undoes][:most]
    with st.container(gap="xsmall"):
        for action in actions:
            _show_action(session, view, action, is_newest=action is actions[0])
        if not actions:
            st.caption("None yet.")


def _show_action(session: Session, view: ShopView, action: Action, is_newest: bool) -> None:
    description = describe_action(view.shop, action.events, action.count)
    note = f"{_who(action)}, {short_time(view.shop, action.time, view.plan.start)}"
    if action.undone:
        undoer = next((other for other in view.actions.actions if other.undoes == action.id), None)
        note += f". Undone by {_who(undoer)}" if undoer else ". Undone"
    elif not action.undo:
        note += ". Cannot be undone" + f": {action.why_final}" * bool(action.why_final)
    text = markdown(description.strip())
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(
            f"{f'~~{text}~~' if action.undone else text}  \n:gray[{markdown(note)}]", width="stretch", wrap=True
        )
        is_open = session.can_act and bool(action.undo) and not action.undone
        is_wanted = is_open and _undo_button(action, text, at_once=is_newest and _is_mine(session, action))
    if is_wanted and send_events(session, f"Undo {description}", undo_events(action, session.who)):
        st.rerun()


def _undo_button(action: Action, text: str, at_once: bool) -> bool:
    """Someone else's action can push the list down just before a click. So only one's own newest goes unasked."""
    key = f"undo:{action.source}:{action.id}"
    cancels = any(event.type == "order.cancelled" for event in action.undo)
    if at_once and not cancels:
        return st.button("Undo", key=key)
    with st.popover("Undo", key=f"{key}:ask"):
        st.markdown(f"**{text}**" + "  \nA new order is cancelled by this, and its id cannot be used again." * cancels)
        return st.button("Yes, undo it", key=key)


def _is_mine(session: Session, action: Action) -> bool:
    return any(mine.events[0].event.id.partition("#")[0] == action.id for mine in sent_actions(session))


def _who(action: Action) -> str:
    return "someone at the board" if action.source == BOARD else action.who
