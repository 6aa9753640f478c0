"""Questions to the service whose answers take seconds, so that the page must not wait for them."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from datetime import datetime, timedelta
from typing import TypeVar

import streamlit as st

from services.contract.previews import Preview, Remedies
from ui.data.view import ShopView
from ui.forms.effects import against_live
from ui.text import short_time

T = TypeVar("T")

LONGEST_FRESH = timedelta(minutes=5)  # of the shop's time, even if nothing happens
SLIGHT = timedelta(minutes=1)


def ask(question: Callable[[], T]) -> Future[T]:
    """The thread is a daemon, unlike a pool's, so that a silent service cannot keep the board from stopping."""
    answer = Future[T]()

    def work() -> None:
        try:
            answer.set_result(question())
        except Exception as error:  # raised again for whoever reads the answer
            answer.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return answer


def is_stale(view: ShopView, reply: Preview | Remedies) -> bool:
    if not reply.time:
        return False
    plan = view.plan
    if plan.event_count != reply.event_count:
        return plan.event_count > reply.event_count
    # The search may have found another plan since, with no event. Waiting work also moves on with the clock.
    ends, drift = {order.order: order.end for order in plan.orders}, abs(plan.start - reply.time) + SLIGHT
    has_moved = any(end and abs(ends.get(order, end) - end) > drift for order, end in _live_ends(reply))
    return has_moved or plan.start > reply.time + LONGEST_FRESH


def _live_ends(reply: Preview | Remedies) -> list[tuple[str, datetime | None]]:
    """The ends that the reply takes the live plan to have."""
    effects = [reply] if isinstance(reply, Preview) else reply.remedies
    ends = [(each.order, each.end_before) for effect in effects for side in against_live(effect) for each in side]
    return [*ends, (reply.order, reply.end)] if isinstance(reply, Remedies) and reply.order else ends


def offer_update(view: ShopView, reply: Preview | Remedies, key: str) -> bool:
    """Say how fresh a reply is, on a line that is always there. Returns whether the viewer wants a new one."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        at = short_time(view.shop, reply.time, view.plan.start) if reply.time else ""
        if is_stale(view, reply):
            st.markdown(
                f":orange[**Out of date:**] :gray[the plan has moved on since {at}.]", width="stretch", wrap=True
            )
        else:
            st.caption(f"As the floor stands at {at}." if at else "There is no answer.")
        return st.button("Update" if at else "Try again", key=key, type="tertiary", icon=":material/refresh:")
