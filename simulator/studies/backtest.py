"""A study of a plant's own history: its scenario, the plant's own result, and what the comparison leaves out."""

from collections.abc import Iterable
from dataclasses import replace

from pydantic import BaseModel

from aco_core.files.formats.documents import Document
from aco_core.model.errors import InputError
from aco_core.model.jobs import make_job
from aco_core.model.shop import Shop
from aco_core.model.values import DAY, to_datetime
from simulator.past import History, PastOrder
from simulator.scenario import Scenario
from simulator.studies.metrics import Measures
from simulator.studies.order_measures import OrderResult, order_measures

SHIFT_SECONDS = 8 * 3600
SETTLED_BY_HISTORY = ("start", "backlog", "arrivals", "orders", "rush", "cancellations", "history")


class Backtest(BaseModel):
    """What a saved study says of the history that it played."""

    start: str
    orders: int
    timed: int  # orders with a true duration for every step
    finished: int  # orders with a real finishing date
    first_finish: str | None
    plant: Measures | None  # what the plant itself achieved


def scenario_with(history: History, shop: Shop, scenario: Document, changed: Iterable[str] = ()) -> Document:
    """The scenario with the history for its demand. `changed` are the keys of `--set`."""
    for key in changed:
        if key.removeprefix("scenario.").partition(".")[0] in SETTLED_BY_HISTORY:
            raise InputError(f"--set {key}: the history settles that. Set load, or save a scenario with --fit")
    every = scenario.as_model(Scenario, shop).reports.progress_every or SHIFT_SECONDS / shop.unit
    data = dict(scenario.data or {})
    data["reports"] = {**(data.get("reports") or {}), "progress_every": every}
    data["history"] = history.model_dump(mode="json", exclude_defaults=True)
    return replace(scenario, data=data)


def hours_of(history: History) -> float:
    return max(DAY, history.end - history.start) / 3600


def is_left_to_chance(shop: Shop, scenario: Scenario) -> bool:
    """Whether two replications of the scenario's history can differ."""
    assert scenario.history
    is_drawn = not all(_is_timed(shop, past) for past in scenario.history.orders)
    mishaps = scenario.failures or scenario.breakdowns or scenario.absences or scenario.scrap.share
    return bool(is_drawn or mishaps or scenario.load % 1 or not scenario.reports.are_tidy)


def backtest_of(shop: Shop, history: History) -> Backtest:
    def local(moment: int) -> str:
        return f"{to_datetime(moment).astimezone(shop.zone):%Y-%m-%d %H:%M}"

    results = [
        OrderResult(make_job(shop, past.order, max(past.arrival, history.start)), past.finished)
        for past in history.orders
        if past.finished is not None
    ]
    until = history.start + round(3600 * hours_of(history))
    return Backtest(
        start=local(history.start),
        orders=len(history.orders),
        timed=sum(_is_timed(shop, past) for past in history.orders),
        finished=len(results),
        first_finish=local(min(result.end for result in results)) if results else None,
        plant=order_measures(results, shop.unit, history.start, until) if results else None,
    )


def _is_timed(shop: Shop, past: PastOrder) -> bool:
    return all(past.pace_of(step.step.process) for step in make_job(shop, past.order, past.arrival).operations)


def caveats(backtest: Backtest) -> list[str]:
    """What the comparison leaves out."""
    first = f" The plant finished the first of these orders on {backtest.first_finish}." * bool(backtest.plant)
    lines = [
        f"The replay begins on {backtest.start} with idle machines, and has no work but these orders.{first} If it "
        "was still busy with earlier work at that start, the policies have a head start; then begin later.",
        "The simulated floor follows every plan at once, and has only the limits that the shop file names. Missing "
        "material, absent people, trials and stops that were not recorded held up the plant alone.",
        "Each order is known from its arrival, with its last due date and quantity. The plant may have known of it "
        "sooner, or have agreed another date, and may have had aims other than these due dates.",
    ]
    if backtest.timed:
        lines.append("Work keeps its true pace on any machine and in any sequence. Setups take their standard time.")
    if drawn := backtest.orders - backtest.timed:
        lines.append(
            f"{drawn:,} of the orders lack a true duration for some step, so it is drawn from the scenario's speed "
            "and noise. If the plant runs slower than that, the policies look better than they would have been."
        )
    if not backtest.plant:
        lines.append("No order has a real finishing date, so the plant itself is not in the comparison.")
    elif unfinished := backtest.orders - backtest.finished:
        lines.append(f"{unfinished:,} of the orders have no real finishing date. They are played, but not measured.")
    return lines
