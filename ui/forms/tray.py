"""The tray: the viewer's draft with its preview, Apply and Discard; or else what became of the last action."""

from pathlib import Path

import streamlit as st

from aco_core.model.wording import counted, listed
from services.contract.previews import Preview
from ui.data.order_status import orders_by_reason
from ui.data.view import ShopView
from ui.forms import draft
from ui.forms.context import confirmed
from ui.forms.effects import kpi_table, order_lines
from ui.forms.questions import offer_update
from ui.forms.sending import finality, is_under_way, send, sent_actions, show_outcome, without_place
from ui.session import REFRESH, Session
from ui.text import markdown

MOST_ORDERS, MOST_LISTED = 3, 200  # of each group: at once, and on request
SCRIPT = Path(__file__).with_name("single_clicks.js").read_text("utf-8")
STYLE = """<style>
:is(.st-key-tray, .st-key-order-panel, .st-key-last-actions) :is(p, td, th) {
  font-size: 0.875rem; overflow-wrap: anywhere;
}
:is(.st-key-tray, .st-key-order-panel, .st-key-last-actions) button {min-height: 2rem; padding-block: 0}
:is(.st-key-tray, .st-key-order-panel) .stAlert > div {padding: 0.5rem 0.75rem}
.st-key-order-actions button {padding-inline: 0.5rem 0.35rem}
.st-key-tray table {width: 100%}
.st-key-tray :is(td, th) {padding: 0.1rem 0.4rem !important; overflow-wrap: normal}
.st-key-tray td + td {white-space: nowrap}
</style>"""


def show_tray(session: Session, with_outcome: bool = True) -> None:
    if session.can_act:
        st.html(f"{STYLE}<script>{SCRIPT}</script>", unsafe_allow_javascript=True)
        # Each refresh makes the browser go through the whole page, so an empty tray has none.
        is_waiting = draft.current(session).items or is_under_way(session)
        st.fragment(_tray, run_every=REFRESH / 2 if is_waiting else None)(session, with_outcome)


def _tray(session: Session, with_outcome: bool) -> None:
    held, view = draft.current(session), session.state().view
    with st.container(key="tray", border=bool(held.items), gap="xsmall"):
        if view and held.items:
            _show_draft(session, view, held)
        for action in sent_actions(session)[-1:] if with_outcome and not held.items else ():
            if is_under_way(session) or any(sent.state == "rejected" for sent in action.events):
                show_outcome(session, action)


def _show_draft(session: Session, view: ShopView, held: draft.Draft) -> None:
    """The buttons stand above the preview, so that they do not move when it arrives."""
    key = f"{session.shop_name}:draft-{held.version}"
    preview = held.answer.result() if held.answer and held.answer.done() else None
    st.markdown("**Preview** :orange-badge[Not applied yet]")
    for number, item in enumerate(held.items):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(markdown(item.description), width="stretch", wrap=True)
            if len(held.items) > 1 and st.button("Remove", key=f"{key}:remove-{number}", type="tertiary"):
                draft.replace(session, [other for other in held.items if other is not item])
                st.rerun()
    with st.container(horizontal=True, key="draft-buttons"):
        is_wanted = _apply_button(held, key, is_ready=not (preview and preview.code))
        is_discarded = st.button("Discard", key=f"{key}:discard")
    description = "; ".join(item.description for item in held.items)
    if is_discarded or (is_wanted and send(session, description, held.updates)):
        draft.replace(session, [])
        st.rerun()
    if not preview:
        st.caption("Working out what this would do…")
        return
    if offer_update(view, preview, f"{key}:again"):
        draft.ask_for_preview(session)
        st.rerun()
    if preview.reason:
        _show_refusal(held, preview)
    else:
        _show_effect(view, preview)


def _apply_button(held: draft.Draft, key: str, is_ready: bool) -> bool:
    if warning := finality(held.updates):
        final = [item.description for item in held.items if finality(item.updates)] or ["The whole draft"]
        return confirmed("Apply", "; ".join(final), warning, f"{key}:apply", is_ready)
    return st.button("Apply", key=f"{key}:apply", type="primary", disabled=not is_ready) and is_ready


def _show_refusal(held: draft.Draft, preview: Preview) -> None:
    reason = without_place(preview.reason or "")
    if not preview.code:
        st.warning(markdown(f"There is no preview: {reason}"))
        return
    descriptions = dict(enumerate(item.description for item in held.items for _ in item.updates))
    culprit = "This" if preview.event is None else descriptions.get(preview.event, "This")
    st.error(markdown(f"{culprit} cannot be done: {reason}"))


def _show_effect(view: ShopView, preview: Preview) -> None:
    broken = {(pin.order, pin.reason) for pin in view.plan.broken_pins}
    new = (pin for pin in preview.broken_pins if (pin.order, pin.reason) not in broken)
    for reason, orders in orders_by_reason(new).items():
        st.warning(markdown(f"The pin of {listed(orders, MOST_ORDERS)} could not hold: {reason}"))
    groups = order_lines(view.shop, preview)
    for title, lines in groups.items():
        st.markdown("  \n".join([f":gray[{title}: {counted(len(lines), 'order')}]", *lines[:MOST_ORDERS]]))
    if not groups:
        st.markdown("No order gains or loses.")
    st.markdown(kpi_table(view.shop, preview))
    if preview.kpis_live:
        st.caption("Replanning alone is what a fresh search finds without your change. *Apply* brings both.")
    if any(len(lines) > MOST_ORDERS for lines in groups.values()):
        with st.expander("More orders"):
            for title, lines in groups.items():
                if rest := lines[MOST_ORDERS:MOST_LISTED]:
                    st.markdown("  \n".join([f":gray[{title}]", *rest]))
