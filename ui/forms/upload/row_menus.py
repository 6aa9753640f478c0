"""The menus that leave rows out: by their status, and by a filter."""

from functools import partial

import streamlit as st

from aco_core.files.formats.sheets import as_text
from aco_core.files.orders.export import Top
from aco_core.files.orders.rows.filters import parse_condition
from aco_core.model.errors import InputError
from aco_core.model.spelling import loosely
from ui.forms.upload.state import Upload
from ui.forms.upload.widgets import one_of, some_of
from ui.text import markdown

MOST_STATUSES, MOST_VALUES = 60, 2000
_MEANINGS = {"open": "open", "done": "closed: done", "cancelled": "closed: cancelled"}


def choose_closed_statuses(upload: Upload, width: int = 3) -> None:
    table, given = upload.reading.table, upload.answers.get("status", {})
    found = table.statuses if table else {}
    # A saved word may be spelt otherwise than in the file, or be absent from it today.
    words = list(({loosely(word): word for word in found} | {loosely(word): word for word in given}).values())
    if len(words) > MOST_STATUSES:
        st.caption(f"Only the first {MOST_STATUSES} of {len(words):,} statuses are listed.")
    for first in range(0, min(len(words), MOST_STATUSES), width):
        for cell, word in zip(st.columns(width), words[first : first + width], strict=False):
            with cell:
                key, take = upload.key(f"status:{loosely(word)}"), partial(upload.answer, "status", part=word)
                unset = _MEANINGS.get(found.get(word, ""), "Automatic")
                one_of(f"{markdown(word)} means", key, _MEANINGS, given.get(word), take, unset)


def choose_rows(upload: Upload) -> None:
    if not (top := upload.reading.top):
        return
    conditions = {text: _parts(top, text) for text in upload.answers.get("where", ())}
    filtered = [header for header, _, _ in conditions.values()]
    headers = list(dict.fromkeys([*st.session_state.get(key := upload.key("filtered"), ()), *filtered]))

    def keep_headers(kept: list[str]) -> None:
        upload.answer("where", tuple(text for text, (header, _, _) in conditions.items() if header in kept))

    def take(header: str, sign: str, values: list[str]) -> None:
        others = (text for text, parts in conditions.items() if parts[:2] != (header, sign))
        upload.answer("where", (*others, *(f"{header}{sign}{value}" for value in values)))

    some_of("Filter by", key, top.headers, headers, keep_headers, "No column, so every row is read")
    for header in headers:
        values = _values(top, header)
        for cell, sign, verb in zip(st.columns(2), ("=", "!="), ("Keep only", "Leave out"), strict=True):
            chosen = [parts[2] for parts in conditions.values() if parts[:2] == (header, sign)]
            with cell:
                label, name = f"{verb} rows whose {markdown(header)} is", upload.key(f"where:{sign}:{header}")
                some_of(label, name, values, chosen, partial(take, header, sign), "Choose")


def _parts(top: Top, condition: str) -> tuple[str, str, str]:
    """The header, the sign and the value. A condition on a column that is gone stays in view, to be removed."""
    try:
        at, is_negated, value = parse_condition(top.sheet.place, condition, texts := top.header.texts())
    except InputError:
        header, _, value = condition.partition("=")
        return header.removesuffix("!"), "!=" if header.endswith("!") else "=", value
    return texts[at], "!=" if is_negated else "=", value


def _values(top: Top, header: str) -> list[str]:
    if header not in (texts := top.header.texts()):
        return []
    at = texts.index(header)
    return sorted({as_text(row.cell(at)) for row in top.body} - {header})[:MOST_VALUES]
