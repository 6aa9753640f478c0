"""The remedies for a late order: what each buys and whom it hurts, a click from being applied."""

import time
from concurrent.futures import Future
from datetime import datetime, timedelta
from functools import partial

import streamlit as st

from aco_core.model.shop import Shop
from aco_core.model.wording import counted
from services.client.order_sync import Update
from services.contract.previews import Remedies, Remedy
from ui.forms.context import FormContext
from ui.forms.descriptions import describe
from ui.forms.effects import WORSE, WORSE_BY_REPLANNING, net_effect, order_lines
from ui.forms.questions import SLIGHT, ask, is_stale, offer_update
from ui.forms.sending import is_under_way
from ui.text import due_day_and_time, duration, markdown

MOST_HURT = 2
MARGIN = 0.1  # of a new due date, as a share of the time until the planned end
KEPT_UNSEEN = 60  # seconds, after which an order that is opened again gets fresh remedies


def show_remedies(form: FormContext, order: str) -> None:
    """They are asked for once, and stay as they are until the viewer acts or asks again."""
    reply = _remedies(form, order)
    st.markdown("**What would help**" + " :orange-badge[Out of date]" * bool(reply and is_stale(form.view, reply)))
    if not reply:
        st.caption("Trying overtime, more people and a higher priority…")
        return
    for number, remedy in enumerate(reply.remedies):
        _show_remedy(form, reply, remedy, f"remedy:{reply.id}:{number}")
    if note := replanning_note(reply):
        st.info(note)
    if reply.reason:
        st.warning(markdown(f"No remedy was tried: {reply.reason}"))
    elif reply.end and not any(remedy.on_time for remedy in reply.remedies):
        _offer_new_date(form, order, reply.end, f"remedy:{reply.id}:date")
    if reply.no_help:
        with st.expander(f"{counted(len(reply.no_help), 'other cure')} would not help", type="compact"):
            st.markdown("\n".join(f"- {markdown(text)}" for text in reply.no_help))
    if offer_update(form.view, reply, form.key(f"remedies:{order}:again")):
        st.session_state.pop("remedies", None)
        st.rerun()


def replanning_note(reply: Remedies) -> str:
    """No cure gets the credit for what replanning alone would buy, so if no card tells of it, this does."""
    end = reply.end_replanned
    if not (end and reply.end and reply.due) or any(remedy.end <= end for remedy in reply.remedies):
        return ""
    if end > reply.due and reply.end - end < SLIGHT:
        return ""
    outcome = "on time" if end <= reply.due else f"still {duration((end - reply.due).total_seconds())} late"
    return (
        f"Replanning alone could end it {duration((reply.end - end).total_seconds())} sooner, {outcome}. "
        "The service searches again as the floor reports, and may find that plan by itself."
    )


def _offer_new_date(form: FormContext, order: str, end: datetime, key: str) -> None:
    """The date is the next full hour after a margin, since the planned end itself is missed by the first delay."""
    shop = form.view.shop
    due = (end + form.first_seen(key, (end - form.view.plan.start) * MARGIN) + timedelta(hours=1)).astimezone(shop.zone)
    due = due.replace(minute=0, second=0, microsecond=0)
    update = Update("order.changed", {"order": order, "due": due.isoformat()})
    with st.container(border=True, gap="xsmall"):
        st.markdown(
            f"**Agree a new due date: {due_day_and_time(shop, due)}**  \nNo cure that was tried meets the present one. "
            f"This leaves {duration((due - end).total_seconds())} to spare."
        )
        form.offer("Set this date", describe(shop, *update), [update], True, key)


def _remedies(form: FormContext, order: str) -> Remedies | None:
    session = form.session
    held: tuple[str, Future[Remedies]] | None = st.session_state.get("remedies")
    last_seen, st.session_state["remedies-seen"] = st.session_state.get("remedies-seen", 0), time.monotonic()
    if not held or held[0] != form.key(order) or time.monotonic() > last_seen + KEPT_UNSEEN:
        st.session_state.pop("remedies", None)
        if not session.is_online:
            return Remedies(reason="the service cannot be reached")
        if is_under_way(session):
            return None
        answer = ask(partial(session.feed.outgoing.remedies, session.shop_name, order))
        held = st.session_state["remedies"] = (form.key(order), answer)
    return held[1].result() if held[1].done() else None


def _show_remedy(form: FormContext, reply: Remedies, remedy: Remedy, key: str) -> None:
    title = remedy.text[:1].upper() + remedy.text[1:]
    with st.container(border=True, gap="xsmall"):
        st.markdown("  \n".join([f"**{markdown(title.strip())}**", *remedy_lines(form.view.shop, reply, remedy)]))
        form.offer("Do this", title, [Update(event.type, event.data) for event in remedy.events], True, key)


def remedy_lines(shop: Shop, reply: Remedies, remedy: Remedy) -> list[str]:
    """What it buys, whom it hurts, and what it does to all orders together."""
    groups = order_lines(shop, remedy)
    hurt = [*groups.get(WORSE, []), *(f"{line} (by replanning alone)" for line in groups.get(WORSE_BY_REPLANNING, []))]
    more = f"; and {counted(len(hurt) - MOST_HURT, 'more order')}" * (len(hurt) > MOST_HURT)
    hurts = f"Hurts {'; '.join(hurt[:MOST_HURT])}{more}." if hurt else "No other order ends later than now."
    return [_what_it_buys(shop, reply, remedy), hurts, net_effect(shop, remedy)]


def _what_it_buys(shop: Shop, reply: Remedies, remedy: Remedy) -> str:
    own = remedy.saves * shop.unit
    whole = (reply.end - remedy.end).total_seconds() if reply.end else own
    words = f"{duration(whole)} sooner"
    if remedy.kpis_live and whole > own:
        words += f". Replanning alone would buy {'most of that' if whole > 2 * own else duration(whole - own)}"
        words += f", and this adds {duration(own)}."
    if remedy.on_time or not reply.due:
        return f":green-badge[On time] {words}"
    return f":orange-badge[Still {duration((remedy.end - reply.due).total_seconds())} late] {words}"
