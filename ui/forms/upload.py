"""The form that uploads an orders file, previews what it would change, and sends that."""

from math import ceil

import pandas as pd
import streamlit as st

from aco_core.files.formats.flag_advice import without_flag_advice
from aco_core.files.formats.text import File
from aco_core.files.loading import read_orders
from aco_core.files.orders.options import CHOICES, FIELDS, ReadOptions
from aco_core.files.orders.table import read_order_table
from aco_core.model.errors import InputError
from aco_core.model.orders import Order
from services.client.order_sync import Comparison, compare_orders
from ui.data.view import ShopView
from ui.forms.context import FormContext
from ui.text import counted, markdown

MOST_PREVIEWED = 1000

_QUESTIONS = {
    "dates": "Dates such as 03/04/2027",
    "decimal": "Decimal mark",
    "numbers": "Numbers such as 43405",
    "priority": "A numeric priority is a",
}


def upload_orders(form: FormContext) -> None:
    file = st.file_uploader(
        "An orders file", ["xlsx", "xlsm", "xls", "ods", "csv", "tsv", "txt", "json"], key=form.key("file")
    )
    if not file:
        return
    view = form.first_seen(file.file_id, form.view)  # so that what is sent is what was listed
    shop, report = view.shop, st.container()
    try:
        table = read_order_table(shop, File(file.name, file.getvalue()), _ask_how_to_read(file.file_id))
        report.caption("  \n".join(map(markdown, table.notes)))
        now = int(view.plan.start.timestamp()) or 2**31
        # An order may wait for one that is done, which only the service remembers.
        orders = [order for order, _ in read_orders(shop, table, now, other_ids=None)]
        found = compare_orders(shop, orders, table.headers, view.orders, table)
    except InputError as error:
        report.error("Nothing is sent until this is mended, in the file or under *How to read it*.")
        report.code(str(InputError(*map(without_flag_advice, error.faults))), None, wrap_lines=True)
        return
    _preview(form, found, file.name, view.orders.truncated)
    if view.cached(_as_ordered) != form.view.cached(_as_ordered):
        st.warning("The open orders have changed since the file was compared with them.")
    if st.button("Compare again", type="tertiary", icon=":material/refresh:"):
        form.forget(file.file_id)
        st.rerun()


def _as_ordered(view: ShopView) -> list[Order]:
    return [order.as_order() for order in view.orders.orders]


def _ask_how_to_read(key: str) -> ReadOptions:
    with st.expander("How to read it"):
        cells = [cell for _ in range(ceil((len(_QUESTIONS) + len(FIELDS) + 2) / 4)) for cell in st.columns(4)]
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
    return ReadOptions(columns, **choices, **others)  # type: ignore[arg-type]


def _preview(form: FormContext, found: Comparison, name: str, is_truncated: bool) -> None:
    st.markdown(f"**{len(found.new):,} new, {len(found.changes):,} changed, {found.same:,} as before.**")
    can_cancel = bool(found.missing) and not found.doubt and not is_truncated
    cancel = can_cancel and st.checkbox(f"Cancel the {counted(len(found.missing), 'open order')} that the file lacks")
    if updates := list(found.updates(cancel)):
        rows = [
            {"what": type.removeprefix("order.").replace("arrived", "new")} | data
            for type, data in updates[:MOST_PREVIEWED]
        ]
        st.dataframe(
            pd.DataFrame(
                [{key.replace("_", " ").capitalize(): _as_text(value) for key, value in row.items()} for row in rows]
            ),
            hide_index=True,
            placeholder="",
        )
    form.offer("Send them", f"{name}, {counted(len(updates), 'event')}", updates, bool(updates), "upload")


def _as_text(value: object) -> str:
    if isinstance(value, list | tuple):  # the orders that it waits for, or the steps of its route
        return ", ".join(str(part["process"] if isinstance(part, dict) else part) for part in value) or "none"
    return "none" if value is None else f"{value:,.10g}" if isinstance(value, float) else str(value)
