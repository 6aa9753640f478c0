"""The form for a rush order: ask for a quote, then add the order at the quoted date."""

import time

import pandas as pd
import streamlit as st

from aco_core.model.orders import PRIORITY_WEIGHTS
from aco_core.model.values import Json
from services.contract.payloads import Offer, Quote
from ui.forms.context import FormContext
from ui.text import counted, day_and_time, markdown

QUOTE_VALID_SECONDS = 300
CONFIDENCES = (0, 0.8, 0.9, 0.95)  # 0 asks for the planned end
UNASKED = "You see the date, and who would suffer, before anything is sent."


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
        with st.spinner("Asking the service"):
            quote = (
                form.session.feed.outgoing.quote(form.session.shop_name, asked, confidence or None)
                if form.session.is_online
                else Quote(reason="the service cannot be reached")
            )
        st.session_state[form.key("quote")] = ((asked, confidence), quote, time.monotonic())
    quoted, quote, at = st.session_state.get(form.key("quote"), (None, Quote(), 0))
    if quoted != (asked, confidence) or time.monotonic() > at + QUOTE_VALID_SECONDS:
        stale = "That date is no longer fresh, and nothing was sent. Ask again."
        st.caption(stale if quoted == (asked, confidence) else UNASKED)
    elif not (quote.promise and quote.rush and quote.time):
        st.error(markdown(f"No date can be given: {quote.reason}"))
    else:
        _offers(form, {"order": name} | asked, quote)


def _confidence_label(confidence: float) -> str:
    return f"{confidence:.0%}" if confidence else "As planned, with no margin"


def _offers(form: FormContext, order: Json, quote: Quote) -> None:
    assert quote.promise and quote.rush and quote.time
    heaviest = max([PRIORITY_WEIGHTS["high"], *(held.weight for held in form.view.orders.orders)])
    offers: list[tuple[str, str, Offer, Json]] = [
        ("Promise", "Add it for this date", quote.promise, {"priority": "high"})
    ]
    offers += [("Rushed", "Rush it", quote.rush, {"weight": min(1e15, 10 * heaviest)})] * (quote.rush != quote.promise)
    chance = f", with {quote.confidence:.0%}" if quote.confidence else ""
    for title, label, offer, urgency in offers:
        with st.container(border=True):
            st.markdown(f"##### {title}: {day_and_time(form.view.shop, offer.end)}{chance}")
            _show_harm(form, offer)
            data = order | urgency | {"due": offer.end.isoformat()}
            form.send_button(label, f"Order {order['order']}", "order.arrived", data, order["order"])
    nameless = " Give the order a name to add it." * (not order["order"])
    margin = "with a margin for delays and new orders" if quote.confidence else "with no margin"
    st.caption(f"As the floor stood on {day_and_time(form.view.shop, quote.time)}, {margin}.{nameless}")


def _show_harm(form: FormContext, offer: Offer) -> None:
    st.markdown(f"{counted(len(offer.harms), 'order')} would suffer:" if offer.harms else "No other order suffers.")
    rows = [
        (harm.order, *(at and day_and_time(form.view.shop, at) for at in (harm.due, harm.end_now, harm.end)))
        for harm in offer.harms
    ]
    if rows:
        st.dataframe(
            pd.DataFrame(rows, columns=["Order", "Due", "Planned now", "Would be done"]),
            hide_index=True,
            placeholder="",
        )
