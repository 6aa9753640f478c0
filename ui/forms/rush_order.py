"""The form for a rush order: ask for a quote, then add the order at the quoted date."""

import time
from typing import NamedTuple

import pandas as pd
import streamlit as st

from aco_core.model.values import DAY, Json
from aco_core.model.wording import counted
from services.client.order_sync import Update
from services.contract.payloads import QUOTE_HOLD, Offer, Quote
from ui.charts.tables import show_table
from ui.forms.context import FormContext
from ui.text import day_and_time, due_day_and_time, markdown

QUOTE_VALID_SECONDS = QUOTE_HOLD - 10
SENDING_SECONDS = 3  # from checking a date until the service has the order
CONFIDENCES = (0, 0.8, 0.9, 0.95)  # 0 asks for the planned end
UNASKED = "You see the date, and who would suffer, before anything is sent."


class Quoted(NamedTuple):
    asked: Json
    confidence: float
    quote: Quote
    event_count: int  # of the plan that was on show
    at: float  # on the monotonic clock
    is_renewed: bool = False


def rush_order(form: FormContext) -> None:
    left, right = st.columns(2)
    name = left.text_input("Order", key=form.key("rush-order"), persist_state="session").strip()
    with right:
        product = form.choose("Product", list(form.view.shop.products), "rush-product")
    quantity = left.number_input(
        "Quantity", 0.001, 1e12, 1.0, 1.0, format="%g", key=form.key("rush-quantity"), persist_state="session"
    )
    confidence = right.selectbox(
        "Confidence",
        CONFIDENCES,
        format_func=_confidence_label,
        key=form.key("rush-confidence"),
        persist_state="session",
    )
    asked: Json = {"product": product, "quantity": quantity}
    if st.button("When can it be done?", disabled=not product):
        _keep(form, _ask(form, asked, confidence))
    quoted: Quoted | None = st.session_state.get(form.key("quote"))
    if not quoted or (quoted.asked, quoted.confidence) != (asked, confidence):
        st.caption(UNASKED)
    elif time.monotonic() > quoted.at + QUOTE_VALID_SECONDS:
        st.caption("That date is no longer fresh, and nothing was sent. Ask again.")
    elif quoted.quote.reason:
        st.error(markdown(f"No date can be given: {quoted.quote.reason}"))
    else:
        _offers(form, name, quoted)


def _ask(form: FormContext, asked: Json, confidence: float, hold: float | None = None) -> Quoted:
    session, quote = form.session, Quote(reason="the service cannot be reached")
    with st.spinner("Asking the service"):
        if session.is_online:
            quote = session.feed.outgoing.quote(session.shop_name, asked, confidence or None, hold)
    return Quoted(asked, confidence, quote, form.view.plan.event_count, time.monotonic())


def _keep(form: FormContext, quoted: Quoted) -> None:
    st.session_state[form.key("quote")] = quoted


def _confidence_label(confidence: float) -> str:
    return f"{confidence:.0%}" if confidence else "As planned, with no margin"


def _offers(form: FormContext, name: str, quoted: Quoted) -> None:
    quote = quoted.quote
    assert quote.promise and quote.rush and quote.time
    if quoted.is_renewed:
        st.warning("The floor has moved on, and that offer no longer held. Nothing was sent. These are the new dates.")
    offers = [("Promise", "Add it for this date", quote.promise)]
    offers += [("Rushed", "Rush it", quote.rush)] * (quote.rush != quote.promise)
    chance = f", with {quote.confidence:.0%}" if quote.confidence else ""
    for title, label, offer in offers:
        with st.container(border=True):
            st.markdown(f"##### {title}: {day_and_time(form.view.shop, offer.end)}{chance}")
            _show_harm(form, offer)
            if st.button(label, key=form.key(label), type="primary", disabled=not name) and name:
                _accept(form, name, quoted, offer)
    nameless = " Give the order a name to add it." * (not name)
    margin = "with a margin for delays and new orders" if quote.confidence else "with no margin for delays"
    st.caption(f"As the floor stood on {day_and_time(form.view.shop, quote.time)}, {margin}.{nameless}")


def _accept(form: FormContext, name: str, quoted: Quoted, offer: Offer) -> None:
    """If the floor has moved since the quote, the date is checked first. A rush means as soon as possible, so it
    takes the new date if nobody else suffers for that; a promise is only ever sent with the date that was shown."""
    due, description, is_rush = offer.end, f"Order {name}", offer != quoted.quote.promise
    if form.view.plan.event_count != quoted.event_count and quoted.quote.time:
        passed = min(DAY, max(0, (form.view.plan.start - quoted.quote.time).total_seconds()))
        pace = passed / max(SENDING_SECONDS, time.monotonic() - quoted.at)  # a simulated floor runs fast
        check = _ask(form, quoted.asked, 0, max(pace, bool(quoted.quote.hold)) * SENDING_SECONDS).quote
        fresh, warned = check.rush if is_rush else check.promise, {harm.order for harm in offer.harms}
        is_same_harm = fresh and all(harm.order in warned for harm in fresh.harms)
        if not (fresh and is_same_harm and (fresh.end <= due or (is_rush and not quoted.confidence))):
            renewed = _ask(form, quoted.asked, quoted.confidence, max(passed, quoted.quote.hold))
            _keep(form, renewed._replace(is_renewed=True))
            st.rerun()
        if fresh.end > due:
            description += f", due {day_and_time(form.view.shop, fresh.end)} since the floor has moved on"
        due, offer = max(due, fresh.end), fresh
    data = {"order": name, **quoted.asked, "due": due.isoformat(), "weight": offer.weight}
    form.send(description, [Update("order.arrived", data)])


def _show_harm(form: FormContext, offer: Offer) -> None:
    st.markdown(f"{counted(len(offer.harms), 'order')} would suffer:" if offer.harms else "No other order suffers.")
    rows = [
        (
            harm.order,
            harm.due and due_day_and_time(form.view.shop, harm.due),
            *(at and day_and_time(form.view.shop, at) for at in (harm.end_now, harm.end)),
        )
        for harm in offer.harms
    ]
    if rows:
        show_table(st.container(), pd.DataFrame(rows, columns=["Order", "Due", "Planned now", "Would be done"]))
