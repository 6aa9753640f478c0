"""Forms about orders."""

import re
import time

import pandas as pd
import streamlit as st

from aco_core.files.formats.read_options import CHOICES, FIELDS, Reading
from aco_core.files.formats.text import File
from aco_core.files.orders.table import read_order_table
from aco_core.model.errors import InputError
from aco_core.model.orders import PRIORITY_WEIGHTS
from aco_core.model.values import Json
from services.client.order_sync import Comparison, compare
from services.contract.payloads import Offer, Quote
from ui.data import figures
from ui.forms import Desk
from ui.text import clock, counted, markdown

MOST_PREVIEWED = 1000
QUOTE_HOLDS = 300  # seconds
_QUESTIONS = {
    "dates": "Dates such as 03/04/2027",
    "decimal": "Decimal mark",
    "numbers": "Numbers such as 43405",
    "priority": "A numeric priority is a",
}


def rush(desk: Desk) -> None:
    left, right = st.columns(2)
    name = left.text_input("Order", key=desk.key("rush-order"), persist_state="session").strip()
    with right:
        product = desk.choose("Product", list(desk.view.shop.products), "rush-product")
    quantity = left.number_input(
        "Quantity", 0.001, 1e12, 1.0, 1.0, format="%g", key=desk.key("rush-quantity"), persist_state="session"
    )
    asked: Json = {"product": product, "quantity": quantity}
    if st.button("When can it be done?", disabled=not product):
        with st.spinner("Asking the service"):
            quote = (
                desk.visit.feed.outgoing.quote(desk.visit.name, asked)
                if desk.visit.is_online
                else Quote(reason="the service cannot be reached")
            )
        st.session_state[desk.key("quote")] = (asked, quote, time.monotonic())
    quoted, quote, at = st.session_state.get(desk.key("quote"), (None, Quote(), 0))
    if quoted != asked or time.monotonic() > at + QUOTE_HOLDS:
        stale = "That date is no longer fresh, and nothing was sent. Ask again."
        st.caption(stale if quoted == asked else "You see the date, and who would suffer, before anything is sent.")
    elif not (quote.promise and quote.rush and quote.time):
        st.error(markdown(f"No date can be given: {quote.reason}"))
    else:
        _offers(desk, {"order": name} | asked, quote)


def _offers(desk: Desk, order: Json, quote: Quote) -> None:
    assert quote.promise and quote.rush and quote.time
    heaviest = max([PRIORITY_WEIGHTS["high"], *(own.weight for own in desk.view.orders.orders)])
    offers: list[tuple[str, str, Offer, Json]] = [
        ("Promise", "Add it for this date", quote.promise, {"priority": "high"})
    ]
    offers += [("Rushed", "Rush it", quote.rush, {"weight": min(1e15, 10 * heaviest)})] * (quote.rush != quote.promise)
    for title, label, offer, urgency in offers:
        with st.container(border=True):
            st.markdown(f"##### {title}: {clock(desk.view.shop, offer.end)}")
            _show_harm(desk, offer)
            data = order | urgency | {"due": offer.end.isoformat()}
            desk.button(label, f"Order {order['order']}", "order.arrived", data, order["order"])
    nameless = " Give the order a name to add it." * (not order["order"])
    st.caption(f"As the floor stood on {clock(desk.view.shop, quote.time)}, with no margin.{nameless}")


def _show_harm(desk: Desk, offer: Offer) -> None:
    st.markdown(f"{counted(len(offer.harms), 'order')} would suffer:" if offer.harms else "No other order suffers.")
    rows = [
        (own.order, *(at and clock(desk.view.shop, at) for at in (own.due, own.end_now, own.end)))
        for own in offer.harms
    ]
    if rows:
        st.dataframe(
            pd.DataFrame(rows, columns=["Order", "Due", "Planned now", "Would be done"]),
            hide_index=True,
            placeholder="",
        )


def due_date(desk: Desk) -> None:
    order = desk.order("due-order")
    for own in (own for own in desk.view.once(figures.order_statuses) if own.order == order):
        due, end = (clock(desk.view.shop, at) if at else "none" for at in (own.due, own.end))
        st.caption(f"Due date: {due}. Planned end: {end}.")
    new = desk.moment("New due date", "due", needed=True)
    st.caption("A day with no time means the end of that day.")
    desk.button(
        "Change it",
        f"{order} is due {(new or '').replace('T', ' ')[:16]}",
        "order.changed",
        {"order": order, "due": new},
        order and new,
    )


def cancel(desk: Desk) -> None:
    order = desk.order("cancel-order")
    st.caption("This cannot be undone, and the order's id cannot be used again.")
    desk.button("Cancel the order", f"Cancel {order}", "order.cancelled", {"order": order}, order)


def upload(desk: Desk) -> None:
    file = st.file_uploader(
        "An orders file", ["xlsx", "xlsm", "xls", "ods", "csv", "tsv", "txt", "json"], key=desk.key("file")
    )
    if not file:
        return
    shop, report = desk.view.shop, st.container()
    try:
        table = read_order_table(shop, File(file.name, file.getvalue()), _ask_how_to_read(file.file_id))
        report.caption("  \n".join(map(markdown, table.notes)))
        found = compare(shop, table, desk.view.orders, int(desk.view.plan.start.timestamp()) or 2**31)
    except InputError as error:
        report.error("Nothing is sent until this is mended, in the file or under *How to read it*.")
        report.code(
            re.sub(
                r"(; pass| Pass|; name one with|; choose one with) --[^\n]*?(?=\. Those|$)", "", str(error), flags=re.M
            ),
            None,
            wrap_lines=True,
        )
        return
    _preview(desk, found, file.name)


def _ask_how_to_read(key: str) -> Reading:
    with st.expander("How to read it"):
        cells = [cell for _ in range(4) for cell in st.columns(4)]
        choices = {
            name: cells.pop(0).selectbox(text, CHOICES[name], None, key=f"{key}:{name}")
            for name, text in _QUESTIONS.items()
        }
        headers = {
            name: cells.pop(0).text_input(
                f"Column of the {name}", key=f"{key}:of-{name}", help="Its header, or - for none."
            )
            for name in FIELDS
        }
        others = {
            name: cells.pop(0).text_input(name.capitalize(), key=f"{key}:{name}") or None
            for name in ("sheet", "encoding")
        }
    columns = {name: "" if header == "-" else header for name, header in headers.items() if header}
    return Reading(columns, **choices, **others)  # type: ignore[arg-type]


def _preview(desk: Desk, found: Comparison, name: str) -> None:
    st.markdown(f"**{len(found.new):,} new, {len(found.changes):,} changed, {found.same:,} as before.**")
    can_cancel = bool(found.missing) and not found.doubt and not desk.view.orders.truncated
    cancel = can_cancel and st.checkbox(f"Cancel the {counted(len(found.missing), 'open order')} that the file lacks")
    if updates := list(found.updates(cancel)):
        rows = [
            {"what": type.removeprefix("order.").replace("arrived", "new")} | data
            for type, data in updates[:MOST_PREVIEWED]
        ]
        st.dataframe(
            pd.DataFrame([{key.capitalize(): _spelt(own) for key, own in row.items()} for row in rows]),
            hide_index=True,
            placeholder="",
        )
    if st.button("Send them", type="primary", disabled=not updates):
        desk.send(f"{name}, {counted(len(updates), 'event')}", updates)


def _spelt(value: object) -> str:
    return "none" if value is None else f"{value:,.10g}" if isinstance(value, float) else str(value)
