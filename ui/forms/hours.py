"""The form for dated exceptions: absences, overtime, closures and maintenance."""

from datetime import date, datetime

import pandas as pd
import streamlit as st

from aco_core.model.shop import Shop
from aco_core.model.values import LARGEST_COUNT, Json, to_seconds
from ui.charts.exception_table import exceptions_in_force
from ui.charts.tables import show_table
from ui.forms.context import FormContext
from ui.forms.descriptions import describe
from ui.text import markdown

_OPEN_OR_CLOSED = {"machine": ("Maintenance", "Overtime"), "calendar": ("Closed", "Overtime")}


def change_hours(form: FormContext) -> None:
    shop = form.view.shop
    subjects = {
        "People or tools": ("resource", "Who or what", list(shop.resources)),
        "A machine": ("machine", "Machine", list(shop.machines)),
        "A calendar": ("calendar", "Calendar", list(shop.calendars)),
    }
    offered = form.first_seen("hours-of", [title for title, (_, _, names) in subjects.items() if names])
    title = st.radio("Change the hours of", offered, key=form.key("hours-of"), horizontal=True, persist_state="session")
    key, label, names = subjects[title]
    subject = form.choose(label, names, f"hours-{key}")
    since, until = (form.ask_time(end, f"hours-{end}", needed=True) for end in ("From", "To"))
    st.caption("A day with no time means that whole day.")
    notes = st.container()
    change = _ask_count(form, subject, since, until) if key == "resource" else _ask_open(form, key)
    if since and until and _seconds(shop, until, end_of_day=True) <= _seconds(shop, since):
        notes.warning("It must end after it begins.")
    if key == "machine" and change["open"] and not all(map(shop.is_tool, shop.resources)):
        notes.info("This opens only the machine. If its work needs people, change their hours too.")
    usual_name = f"{subject} {since.replace('T', ' ')[:16]}" if subject and since else ""
    name = st.text_input("Name", key=form.key("hours-name"), placeholder=usual_name, persist_state="session")
    name = name.strip() or usual_name
    replaced = st.empty()
    if name in shop.exceptions:
        replaced.warning(markdown(f"This replaces the exception that is called {name}."))
    data = {"name": name, key: subject, "from": since, "to": until} | change
    is_ready = subject and since and until and None not in change.values()
    form.send_button("Change the hours", describe(shop, "hours.changed", data), "hours.changed", data, is_ready)
    _restore(form)


def _ask_open(form: FormContext, key: str) -> Json:
    choices = _OPEN_OR_CLOSED[key]
    chosen = st.radio(
        "That time is", choices, key=form.key(f"hours-open:{key}"), horizontal=True, persist_state="session"
    )
    return {"open": chosen == choices[1]}


def _ask_count(form: FormContext, resource: str | None, since: str | None, until: str | None) -> Json:
    count = st.number_input(
        "How many are there in that time", 0, LARGEST_COUNT, None, key=form.key("hours-count"), persist_state="session"
    )
    shop = form.view.shop
    begins, ends = (_seconds(shop, since), _seconds(shop, until, end_of_day=True)) if since and until else (0, 0)
    if resource and begins < ends:
        counts = [entry.present for entry in shop.presence(resource).headcounts(begins, ends)]
        fewest, most = min(counts), max(counts)
        st.caption(f"As things stand, there are {f'from {fewest:,} to ' * (fewest < most)}{most:,} in that time.")
        if count is not None and fewest < count < most:
            st.warning("That is more than are there in part of that time. For an absence, give the shift's hours.")
    return {"count": count}


def _seconds(shop: Shop, moment: str, end_of_day: bool = False) -> int:
    return to_seconds((datetime if "T" in moment else date).fromisoformat(moment), shop.zone, end_of_day=end_of_day)


def _restore(form: FormContext) -> None:
    st.markdown("##### Exceptions in force")
    if not (exceptions := form.view.cached(exceptions_in_force)):
        st.caption("None: the usual hours hold.")
        return
    show_table(st.container(), pd.DataFrame([entry.cells for entry in exceptions]))
    name = form.choose("Exception", [entry.name for entry in exceptions], "hours-restore")
    form.send_button("Remove it", f"Take back the change of hours {name}", "hours.restored", {"name": name}, name)
