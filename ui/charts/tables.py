"""A table that is a grid on a wide screen, and a list on a phone, where a grid would cut its columns off."""

from collections.abc import Mapping
from html import escape
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

MOST_LISTED = 100
STYLE = """<style>
.as-list p {margin: 0; padding: .5em 0; border-bottom: 1px solid #8886; overflow-wrap: anywhere}
.as-list b {display: block}
.as-list span {display: inline-block; margin-right: 1em}
.as-list small {opacity: .75}
@media (min-width: 641px) {.stElementContainer:has(.as-list) {display: none}}
@media (max-width: 640px) {.stElementContainer:has(+ .stElementContainer .as-list) {display: none}}
</style>"""
# How a column is shown: in the grid, and in the list.
KINDS: dict[str, tuple[Any, str]] = {
    "share": (st.column_config.ProgressColumn(format="%d%%", min_value=0, max_value=100, color="blue"), "{:.0f}%"),
    "change": (st.column_config.NumberColumn(format="%+d%%"), "{:+.0f}%"),
    "time": (st.column_config.DatetimeColumn(format="ddd HH:mm:ss"), "{:%a %H:%M:%S}"),
    "moment": (st.column_config.DatetimeColumn(format="ddd D MMM HH:mm"), "{:%a %d %b %H:%M}"),
}


def show_table(
    area: DeltaGenerator,
    table: pd.DataFrame,
    kinds: Mapping[str, str] | None = None,
    most: int = MOST_LISTED,
    **options: Any,
) -> None:
    """`kinds` gives one of `KINDS` for some columns, and `most` limits the list. `options` go to the grid."""
    kinds = kinds or {}
    config = {column: KINDS[kind][0] for column, kind in kinds.items()} | options.pop("column_config", {})
    area.dataframe(table, hide_index=True, column_config=config, placeholder="", **options)
    area.html(f"{STYLE}<div class=as-list>{as_list(table, kinds, most)}</div>")


def as_list(table: pd.DataFrame, kinds: Mapping[str, str], most: int = MOST_LISTED) -> str:
    """A paragraph for each row, headed by its first cell."""

    def text(column: str, value: Any) -> str:
        if pd.isna(value):
            return ""
        plain = "{:,.10g}" if isinstance(value, float) else "{}"
        return escape((KINDS[kinds[column]][1] if column in kinds else plain).format(value))

    rows = []
    for values in table.head(most).itertuples(index=False):
        (_, title), *cells = ((str(name), text(str(name), value)) for name, value in zip(table, values, strict=True))
        spans = (f"<span><small>{escape(column)}</small> {cell}</span>" for column, cell in cells if cell)
        rows.append(f"<p><b>{title}</b>{''.join(spans)}</p>")
    return "".join(rows) + f"<p>and {len(table) - most:,} more</p>" * (len(table) > most)
