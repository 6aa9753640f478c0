"""Sends one viewer's actions, and says what became of each."""

from collections.abc import Sequence
from typing import NamedTuple

import streamlit as st

from aco_core.model.wording import counted
from services.client.order_sync import Update
from services.contract.actions import action_events
from services.contract.events import Event
from services.contract.previews import MOST_EVENTS
from ui.data.outgoing import SentEvent
from ui.session import Session
from ui.text import day_and_time, markdown

MOST_SENT, MOST_REASONS = 8, 5
FINAL = frozenset({"order.cancelled", "operation.started", "operation.completed"})  # no event takes these back
RESHAPING = frozenset({"product", "quantity", "route", "skip"})  # nor a change of these, once work has begun


class SentAction(NamedTuple):
    description: str
    events: list[SentEvent]


def finality(updates: Sequence[Update]) -> str:
    """The warning to give before these are sent, or nothing if they can be undone."""
    if len(updates) > MOST_EVENTS or any(update.type in FINAL for update in updates):
        return "This cannot be undone."
    reshapes = any(update.type == "order.changed" and RESHAPING & update.data.keys() for update in updates)
    return "Where work on an order has begun, this cannot be undone." * reshapes


def send(session: Session, description: str, updates: Sequence[Update]) -> bool:
    """Send the updates as one action. If they cannot be sent, say so and return False."""
    return send_events(session, description, action_events(updates, session.who))


def send_events(session: Session, description: str, events: Sequence[Event]) -> bool:
    if not (session.can_act and session.is_online):
        st.error("Nothing was sent, because the service cannot be reached. Try again when it is back.")
        return False
    actions = sent_actions(session)
    actions.append(SentAction(description, session.feed.outgoing.send(session.shop_name, events)))
    del actions[:-MOST_SENT]
    st.session_state["round"] = sent_count() + 1
    st.session_state.pop("first-seen", None)
    return True


def sent_count() -> int:
    """Widgets have it in their keys. So sending clears the forms, and a second click finds nothing to send."""
    return int(st.session_state.get("round", 0))


def sent_actions(session: Session) -> list[SentAction]:
    actions: list[SentAction] = st.session_state.setdefault(f"{session.shop_name}:sent", [])
    return actions


def is_under_way(session: Session) -> bool:
    """Whether the plan has yet to take in the viewer's last action."""
    return any(sent.state not in ("planned", "rejected") for last in sent_actions(session)[-1:] for sent in last.events)


def show_outcome(session: Session, action: SentAction) -> None:
    description, events = markdown(action.description), action.events
    closed = sum(_arrived_after_closing(sent) for sent in events) if len(events) > 1 else 0
    reasons = [sent.reason for sent in events if sent.reason and not (closed and _arrived_after_closing(sent))]
    states = {sent.state for sent in events}
    if states & {"waiting", "sent"}:
        st.info(f"{description}: sent, but not yet answered.")
    elif reasons:
        share = f"{len(reasons):,} of {counted(len(events), 'event')} " * (len(events) > 1)
        causes = (markdown(without_place(reason)) for reason in reasons[:MOST_REASONS])
        st.error(f"{description}: {share}rejected.  \n" + "  \n".join(causes))
    elif "accepted" in states:
        st.info(f"{description}: accepted, and being planned.")
    else:
        st.success(
            f"{description}: the plan has taken it in."
            + _planned_end(session, events[0]) * (len(events) == 1)
            + f" {counted(closed, 'order')} had closed already." * bool(closed)
        )


def without_place(reason: str) -> str:
    """A rejection names a place in the event, which a viewer has never seen."""
    return reason.removeprefix("data.").removeprefix("data: ")


def _planned_end(session: Session, sent: SentEvent) -> str:
    view = session.state().view
    for order in view.plan.orders if view else ():
        if view and order.order == sent.event.data.get("order"):
            late = ", which is **late**" * order.late
            return f" The order will be done on {day_and_time(view.shop, order.end)}{late}."
    return ""


def _arrived_after_closing(sent: SentEvent) -> bool:
    """An uploaded file often still lists orders that are done. That is counted, and is no error."""
    return sent.event.type == "order.arrived" and sent.code == "order_closed"
