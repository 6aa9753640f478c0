"""What the file would change among the service's open orders, and the button that sends that."""

from collections.abc import Collection

import pandas as pd
import streamlit as st

from aco_core.files.orders.table import OrderTable
from aco_core.model.errors import InputError
from aco_core.model.orders import Order
from aco_core.model.wording import counted, listed
from services.client.order_sync import Comparison, Update, compare_orders
from ui.data.view import ShopView
from ui.forms.context import FormContext
from ui.forms.upload.state import Upload
from ui.text import markdown

MOST_PREVIEWED, MOST_NAMES = 1000, 10


def show(form: FormContext, upload: Upload, table: OrderTable) -> None:
    view = upload.view  # so that what is sent is what was listed
    try:
        found = compare_orders(view.shop, upload.reading.orders, table.headers, view.orders, table)
    except InputError as error:
        st.error(markdown(f"Nothing is sent until this is mended. {error}"))
        return
    steps = f", {counted(len(found.done_steps), 'step')} done" * bool(found.done_steps)
    st.markdown(f"**{len(found.new):,} new, {len(found.changes):,} changed{steps}, {found.same:,} as before.**")
    with st.container():
        cancel = _ask_to_cancel(upload, found)
        close = _ask_to_close(upload, found, cancel)
        if found.filtered:
            st.caption(
                markdown(f"The filter leaves these open orders as they are: {listed(found.filtered, MOST_NAMES)}.")
            )
        if updates := list(found.updates(cancel, close)):
            _list(updates)
    description = f"{upload.export.file.name}, {counted(len(updates), 'event')}"
    form.offer("Send them", description, updates, bool(updates), "upload")
    if view.cached(_as_ordered) != form.view.cached(_as_ordered):
        st.warning("The open orders have changed since the file was compared with them.")
    if st.button("Compare again", type="tertiary", icon=":material/refresh:"):
        upload.look_again(form.view)
        st.rerun()


def _ask_to_cancel(upload: Upload, found: Comparison) -> bool:
    if not found.missing or upload.view.orders.truncated:
        return False
    if found.doubt:
        st.caption(markdown(f"Open orders that the file lacks cannot be cancelled from here: {found.doubt}."))
        return False
    label = f"Cancel the {counted(len(found.missing), 'open order')} that the file lacks"
    return st.checkbox(label, key=_key_for(upload, "cancel", [*found.missing, *found.closed]))


def _ask_to_close(upload: Upload, found: Comparison, cancel: bool) -> bool:
    for meaning in ("done", "cancelled"):
        if names := [name for name, closed in found.closed.items() if closed == meaning]:
            st.markdown(markdown(f"Still open, but {meaning} in the file: {listed(names, MOST_NAMES)}."))
    if stuck := found.unclosable:
        st.caption(markdown(f"The shop can no longer make these, so cancel them: {listed(stuck, MOST_NAMES)}."))
    if not (closable := len(found.closed) - len(stuck)):
        return False
    label = f"Close the {counted(closable, 'order')} that the file has closed"
    if cancel:  # which makes the service match the file in all
        return st.checkbox(label, True, disabled=True)
    key = _key_for(upload, "close", [f"{meaning} {name}" for name, meaning in found.closed.items()])
    return st.checkbox(label, key=key, help="A done order's steps are reported as completed. The others are cancelled.")


def _key_for(upload: Upload, name: str, orders: Collection[str]) -> str:
    """A tick holds for the very orders that it was given for."""
    return upload.key(f"{name}:{hash(tuple(orders))}")


def _as_ordered(view: ShopView) -> list[Order]:
    return [order.as_order() for order in view.orders.orders]


def _list(updates: list[Update]) -> None:
    rows = [
        {"what": type.partition(".")[2].replace("arrived", "new")} | data for type, data in updates[:MOST_PREVIEWED]
    ]
    texts = [{key.replace("_", " ").capitalize(): _as_text(value) for key, value in row.items()} for row in rows]
    st.dataframe(pd.DataFrame(texts), hide_index=True, placeholder="")


def _as_text(value: object) -> str:
    if isinstance(value, list | tuple):  # the orders that it waits for, or the steps of its route
        return ", ".join(str(part["process"] if isinstance(part, dict) else part) for part in value) or "none"
    return "none" if value is None else f"{value:,.10g}" if isinstance(value, float) else str(value)
