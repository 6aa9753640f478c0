"""The Now page's chart: what one viewer sees of it, and what becomes of their clicks and drags."""

from dataclasses import dataclass, field

import streamlit as st

from aco_core.model.errors import InputError
from aco_core.model.orders import Step
from services.contract.previews import Preview
from ui.charts.bars import Bar
from ui.data.view import ShopView
from ui.forms import draft
from ui.gantt.component import GanttComponent
from ui.gantt.gestures import Look, Select, Span, propose, read_gesture
from ui.gantt.options import GanttOptions
from ui.gantt.preview import previewed_view
from ui.gantt.scene import planned_bars, scene_text, way_of
from ui.session import Session

CHART_REFRESH = 0.2  # seconds. A plan waits so long at most; each refresh costs the browser some 25 ms


@dataclass
class ChartState:
    """One viewer's, for one shop."""

    span: Span | None = None
    order: str | None = None  # the one that is open
    run: dict[str, Step | None] = field(default_factory=dict)  # the orders of the bar that was clicked
    refusals: int = 0  # so that the chart can tell a new one from the last
    refusal: str = ""
    preview: tuple[Preview, ShopView, ShopView] | None = None  # with the shop before it and after it

    def open(self, run: dict[str, Step | None]) -> None:
        self.run, self.order = run, self.order if self.order in run else next(iter(run), None)


def chart_state(session: Session) -> ChartState:
    state: ChartState = st.session_state.setdefault(f"{session.shop_name}:chart", ChartState())
    return state


def show_chart(session: Session, options: GanttOptions) -> None:
    state = chart_state(session)
    component = st.session_state.setdefault(f"{session.shop_name}:component", GanttComponent(session.shop_name))

    @st.fragment(run_every=CHART_REFRESH)  # also while paused, since a preview may come
    def chart() -> None:
        if not (view := session.view()) or not view.plan.event_count:
            return
        opened, version = state.run, draft.current(session).version
        for sent in component.gestures():
            take_gesture(session, state, sent)
        if state.run is not opened or draft.current(session).version != version:
            st.rerun()  # the order's panel and the tray are outside this fragment
        area = st.container(key="chart", gap=None)
        area.caption("Drawing the chart…")  # board.css hides it once the browser has done so
        shown, before = _shown(session, view)
        data = {
            "scene": shown.cached(scene_text, options, state.span, before),
            "selected": state.order,
            "way": shown.cached(way_of, state.order) if state.order else [],
            "mayAct": session.can_act,
            "refusals": state.refusals,
            "refusal": state.refusal,
        }
        with area:
            component.draw(data)

    chart()


def _shown(session: Session, view: ShopView) -> tuple[ShopView, frozenset[Bar] | None]:
    """The shop to draw; and if that is a preview, the bars that it replaces.

    Those are of the preview's own time, or all that has happened since would look like its effect.
    """
    state, preview = chart_state(session), draft.previewed(session)
    if not preview:
        state.preview = None
        return view, None
    if not state.preview or state.preview[0] is not preview:
        before = session.state().view or view
        state.preview = (preview, before, previewed_view(before, preview, draft.current(session).updates))
    _, before, after = state.preview
    return after, before.cached(planned_bars)


def take_gesture(session: Session, state: ChartState, sent: object) -> None:
    try:
        gesture = read_gesture(sent)
        if isinstance(gesture, Look):
            state.span = gesture.span
        elif isinstance(gesture, Select):
            steps = dict(zip(gesture.orders, gesture.steps, strict=False))  # finished work names no step
            state.open({order: steps.get(order) for order in gesture.orders})
        elif not (session.can_act and (view := session.state().view)):
            raise InputError("You may look at this board, but not act on it.")
        else:
            draft.add(session, *propose(view, gesture, draft.current(session).updates))
    except InputError as error:
        state.refusals, state.refusal = state.refusals + 1, str(error)
