"""The form that marks a machine down or up."""

import streamlit as st

from ui.forms.context import FormContext
from ui.text import markdown


def mark_down_or_up(form: FormContext) -> None:
    name = form.choose("Machine", list(form.view.shop.machines), "machine")
    st.caption(markdown(f"Down now: {', '.join(down.machine for down in form.view.plan.down) or 'none'}"))
    until = form.ask_time("Expected back", "until")
    st.caption("With no estimate, a machine that is down gets no work until you mark it up.")
    form.send_button("Mark it down", f"{name} is down", "machine.down", {"machine": name, "until": until}, name)
    form.send_button("Mark it up", f"{name} is up", "machine.up", {"machine": name}, name)
