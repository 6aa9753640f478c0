"""The Studies page: what-if studies, saved studies and trade-offs. Nothing here changes the plan."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st
from pydantic import TypeAdapter, ValidationError

from aco_core.examples import EXAMPLES, ShopFiles
from aco_core.files.formats.documents import read_document
from aco_core.files.formats.text import File
from aco_core.files.formats.writing import as_workbook
from aco_core.files.schedule.sheets import plan_pages
from aco_core.model.errors import InputError
from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
from aco_core.model.terms import TERMS
from aco_core.model.values import Json
from services.contract.payloads import Plan
from simulator.studies import tables
from simulator.studies.backtest import caveats
from simulator.studies.findings import findings
from simulator.studies.policies import DEFAULT_POLICIES
from simulator.studies.study import Study
from ui.background.jobs import Job
from ui.charts.odds import reliability_chart
from ui.charts.study import study_chart
from ui.charts.tables import show_table
from ui.charts.trade_offs import front_chart, goal_title, with_live_plan
from ui.data.bookings import routed_jobs
from ui.data.view import ShopView
from ui.reports.plan import front_rows
from ui.reports.study import study_page
from ui.session import Session
from ui.text import day_and_time, markdown

KINDS = ("What if", "Open a saved study", "Trade-offs")
REPLICATIONS = "How often the simulation is run, each time with other random orders. More runs give a surer answer."
POLICIES = (
    "A policy is a way to plan. **colony** is antfloor's search, run after every event, and **colony-shift** runs it "
    "once a shift. The others are simple rules for what a free machine takes next: **fifo** the oldest order, **edd** "
    "the earliest due date, **wspt** short and important work, and **atcs** a blend of urgency, length and changeover."
)
BESIDE_LIVE = (
    "These plans were searched afresh, for these two goals alone, with standard times and free to move all waiting "
    "work. The live plan serves the shop's own goals, avoids reshuffling the floor, and may use learned times. So "
    "they can look better or worse than it. None of them is put into effect."
)


def show(session: Session) -> None:
    kind = st.segmented_control(
        "Kind",
        KINDS,
        default=KINDS[0],
        required=True,
        key="study",
        persist_state="session",
        label_visibility="collapsed",
    )
    if kind == KINDS[1]:
        _open_saved()
    # A study takes a core, so beyond this computer it is for those who may act.
    elif (view := session.state().view) and (session.feed.settings.is_private or session.may_act()):
        (_what_if if kind == KINDS[0] else _trade_offs)(view)


def _what_if(view: ShopView) -> None:
    with st.form("what-if"):
        left, middle, right, last = st.columns(4)
        load = left.number_input("Change in orders, %", -90, 300, 20, 5)
        additions = _additions(view.shop)
        addition = middle.selectbox("One more of", list(additions), None, placeholder="Nothing")
        replications = right.number_input("Replications", 2, 50, 3, help=REPLICATIONS)
        hours = last.number_input("Hours in each", 1, 720, 8)
        policies = st.multiselect("Policies", DEFAULT_POLICIES, ["atcs", "colony"])
        st.caption(POLICIES)
        with st.expander("More"):
            more = st.text_area("Other changes, one on each line", placeholder="noise=0.15,0.4")
            file = st.file_uploader("A scenario: how orders arrive, and what goes wrong", ["yaml", "yml", "json"])
        is_asked = st.form_submit_button("Run the study", type="primary")
    if is_asked:
        changes = {"load": f"1,{1 + load / 100:g}"} if load else {}
        changes |= additions[addition] if addition else {}
        changes |= {
            key.strip(): value for key, _, value in (line.partition("=") for line in more.splitlines() if line.strip())
        }
        sizes = {"replications": replications, "hours": hours, "warm_up": hours / 4}
        try:
            scenario = read_document(File(file.name, file.getvalue())).data if file else _example_scenario(view.shop)
            _start(view, "study", {"scenario": scenario, "set": changes, "policies": policies or ["colony"]} | sizes)
        except InputError as error:
            st.error(markdown(str(error)))
    st.caption("It simulates days of its own, not today's orders: by your scenario, or the example's, or at 85% load.")
    _follow(view, "study", lambda job: _show_study(Study.model_validate_json(job.result or "")))


def _additions(shop: Shop) -> dict[str, dict[str, str]]:
    """What a study can add one of, each with the sweep that compares the shop with it and without it."""
    sweeps = {name: {f"machines.{name}.copies": "1,2"} for name in shop.machines}
    for name, resource in shop.resources.items():
        for calendar, count in resource.shifts.items():
            sweeps[f"{name} ({calendar})"] = {f"resources.{name}.shifts.{calendar}": f"{count},{count + 1}"}
        if not resource.shifts:
            count = resource.count or 1
            sweeps[f"{name} ({resource.kind})"] = {f"resources.{name}.count": f"{count},{count + 1}"}
    return sweeps


def _example_scenario(shop: Shop) -> Json:
    for name in EXAMPLES:
        if (
            (files := ShopFiles.named(name)).example
            and files.document.data["name"] == shop.name
            and files.shop().with_exceptions({}) == shop.with_exceptions({})  # live events change the exceptions
        ):
            return dict(files.scenario_document(None).data)
    return {}


def _open_saved() -> None:
    if file := st.file_uploader("A study that `antfloor evaluate --out study.json` has saved", ["json"]):
        try:
            study = Study.model_validate_json(file.getvalue())
        except ValidationError:
            st.error(markdown(f"{file.name} is not a saved study."))
        else:
            _show_study(study)


def _show_study(study: Study) -> None:
    """The findings of every case come first, in words, since the figures are easily taken for more than they show."""
    for case in study.cases:
        if lines := findings(study, case):
            st.markdown(f"##### {markdown(case.label or study.shop)}")
            _show_list(lines)
    if study.backtest:
        st.markdown("##### What this comparison leaves out")
        _show_list(caveats(study.backtest))
    st.markdown("##### The figures")
    st.caption(markdown(tables.method_note(study)))
    for case in study.cases:
        headers, *rows = tables.comparison_rows(study, case)
        area = st.expander(markdown(case.label or study.shop), expanded=len(study.cases) == 1)
        show_table(area, pd.DataFrame(rows, columns=headers), height="content")
    for screen, columns in (("wide", 3), ("narrow", 1)):  # board.css shows one of them
        st.plotly_chart(study_chart(study, columns), key=f"study-on-{screen}", config={"displayModeBar": False})
    if any((odds := {name: outcome.odds for name, outcome in study.policies.items()}).values()):
        st.markdown(f"##### Did the odds hold? {markdown(study.cases[0].label)}")
        st.plotly_chart(reliability_chart(odds), config={"displayModeBar": False})
    with st.container(horizontal=True):
        st.download_button("The report", lambda: study_page(study), "study.html", on_click="ignore")
        st.download_button("The study, to open again", study.model_dump_json, "study.json", on_click="ignore")


def _show_list(lines: list[str]) -> None:
    st.markdown("\n".join(f"- {markdown(line)}" for line in lines))


def _trade_offs(view: ShopView) -> None:
    shop, other = view.shop, "setup_time" if view.shop.setups else "makespan"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        terms = [
            st.selectbox(label, TERMS, TERMS.index(default), format_func=partial(goal_title, shop), width=280)
            for label, default in [("One goal", other), ("The other goal", "weighted_tardiness")]
        ]
        can_run = terms[0] != terms[1] and view.plan.orders and view.orders.orders
        if st.button("Find the trade-offs", type="primary", disabled=not can_run or view.plan.truncated):
            parts = {name: getattr(view, name).model_dump(mode="json") for name in ("plan", "orders")}
            _start(view, "front", parts | {"terms": terms})
    st.caption("See what doing better in one goal costs in the other, on the open orders. Less is better in both.")
    if not view.plan.orders or view.plan.truncated:
        st.info("This needs a plan that has orders, and is small enough to be shown whole.")
    _follow(view, "front", lambda job: _show_front(view, job))


def _show_front(view: ShopView, job: Job) -> None:
    shop = view.shop
    plans, terms = TypeAdapter(list[Schedule]).validate_json(job.result or ""), tuple(job.request["terms"])
    left, right = st.columns(2, gap="medium")
    live, titles = Plan.model_validate(job.request["plan"]), [goal_title(shop, term) for term in terms]
    figure = with_live_plan(front_chart(shop, terms, plans), terms, live)
    figure.update_layout(xaxis_title=titles[0], yaxis_title=titles[1])
    left.plotly_chart(figure, config={"displayModeBar": False})
    _, *rows, (_, *of_live) = front_rows(shop, terms, [*plans, live])
    show_table(right, pd.DataFrame([*rows, ["Live", *of_live]], columns=["Plan", *titles, "Late orders"]))
    if len(plans) == 1:
        right.caption("There is nothing to trade: one plan was the best found for both goals.")
    right.caption(f"*Live* is the plan of {day_and_time(shop, live.start)}. {BESIDE_LIVE}")
    number = right.selectbox("Plan", range(1, len(plans) + 1), width=120)
    right.download_button(
        "Save it for Excel",
        lambda: as_workbook(plan_pages(shop, plans[number - 1], view.cached(routed_jobs))),
        f"plan-{number}.xlsx",
        on_click="ignore",
    )


def _start(view: ShopView, kind: str, request: Json) -> None:
    if not ((old := st.session_state.get(key := f"{view.shop.name}:{kind}")) and old.is_running):
        st.session_state[key] = job = Job(request | {"kind": kind, "shop": view.shop.model_dump(mode="json")})
        job.start()


def _follow(view: ShopView, kind: str, show_result: Callable[[Job], None]) -> None:
    job: Job | None = st.session_state.get(f"{view.shop.name}:{kind}")
    if job and job.is_running:
        _show_progress(job)
    elif job and job.fault:
        st.error(markdown(job.fault))
    elif job:
        show_result(job)


@st.fragment(run_every=0.5)
def _show_progress(job: Job) -> None:
    if not job.is_running:
        st.rerun()
    starting = "Starting. The first time on a computer, this can take a few minutes."
    st.progress(job.share, f"{job.share:.0%}" if job.share else starting)
    st.button("Stop", on_click=job.stop.set)
