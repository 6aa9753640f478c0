"""Menus that show an answer, and hand on the viewer's choice before the file is read again."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st


def one_of(
    label: str, key: str, words: Mapping[str, str], chosen: str | None, take: Callable[[Any], None], unset: str
) -> None:
    """`words` has the text for each choice, and `unset` is shown while none is made."""
    choices = list(dict.fromkeys([*words, *([] if chosen is None else [chosen])]))
    _show(key, chosen)
    st.selectbox(
        label,
        choices,
        None,
        format_func=lambda choice: words.get(choice, choice),
        key=key,
        on_change=lambda: take(st.session_state[key]),
        placeholder=unset,
    )


def some_of(
    label: str, key: str, choices: Sequence[str], chosen: Sequence[str], take: Callable[[list[str]], None], unset: str
) -> None:
    _show(key, list(chosen))
    st.multiselect(
        label,
        list(dict.fromkeys([*choices, *chosen])),
        format_func=lambda choice: choice or "(empty)",
        key=key,
        on_change=lambda: take(st.session_state[key]),
        placeholder=unset,
    )


def _show(key: str, value: object) -> None:
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
