"""What a terminal shows: cards for the work, each with the buttons that make sense now."""

from datetime import datetime
from typing import Literal, NamedTuple

from pydantic import BaseModel

from aco_core.model.orders import Step
from aco_core.model.schedule import ScheduledOperation
from aco_core.model.wording import listed
from ui.data.batches import describe_batch
from ui.data.bookings import planned_traits
from ui.data.machine_status import MachineStatus, machine_statuses
from ui.data.order_status import statuses_by_order
from ui.data.view import ShopView
from ui.terminal.taps import Action, Meaning, Part, obstacle_to
from ui.terminal.work import OpenWork, Run, Station, key_of
from ui.text import short_due, short_time

MOST_NAMES = 24


class Count(BaseModel):
    """A number to ask for, from 0 to `pieces`."""

    order: str
    pieces: float
    value: float


class Button(BaseModel):
    """One that `asks` opens a sheet, headed by `subject`, before anything is sent."""

    label: str
    meaning: Meaning
    subject: str
    look: Literal["main", "plain", "alarm"] = "plain"
    asks: Literal["made", "good", "repair", "sure"] | None = None
    counts: list[Count] = []
    warning: str = ""


class Card(BaseModel):
    kind: Literal["running", "changeover", "down", "waiting", "next", "other"]
    heading: str
    title: str
    details: str = ""
    warning: str = ""
    share: float | None = None  # that is reported done
    buttons: list[Button] = []


class Screen(BaseModel):
    now: list[Card]
    next: list[Card]
    others: list[Card]
    buttons: list[Button]  # of the machine itself


def screen(view: ShopView, station: Station) -> Screen:
    work, cards = view.cached(OpenWork), _Cards(view, station)
    running, planned = work.runs_of(station, "running"), work.runs_of(station, "planned")
    if station.is_machine:
        machines = [station.name]
    else:
        held = (hold.machine for hold in view.plan.holds if hold.resource == station.name)
        machines = list(dict.fromkeys([*(run[0].machine for run in running + planned[:1]), *held]))
    now = [card for machine in machines if (card := cards.machine(machine))] + [cards.running(run) for run in running]
    return Screen(
        now=now or [Card(kind="waiting", heading="Now", title="Nothing is running")],
        next=[cards.planned(run, "next") for run in planned[:1]]
        or [Card(kind="waiting", heading="Next", title="Nothing is planned")],
        others=[cards.planned(run, "other") for run in work.others(station)],
        buttons=[button for machine in machines for button in cards.breakdown(machine)],
    )


class _Cards(NamedTuple):
    view: ShopView
    station: Station

    def machine(self, name: str) -> Card | None:
        """What the machine is doing, if that is not the work of an order."""
        status: MachineStatus | None = self.view.cached(machine_statuses).get(name)
        where = "" if self.station.is_machine else f"{name}: "
        if not status or status.activity in ("Running", "Idle"):
            return None
        if status.activity == "Down":
            meaning = Meaning(action="up", machine=name, since=status.since)
            return Card(
                kind="down",
                heading=f"Down since {self._time(status.since)}",
                title=f"{where}Broken down",
                details=f"Expected back {self._time(status.until)}" if status.until else "",
                buttons=[Button(label="Repaired", meaning=meaning, subject=name, look="main")],
            )
        heading = f"Now, until about {self._time(status.until)}" if status.until else "Now"
        titles = {
            "Changeover": f"Changeover to {status.family}",
            "Set up": f"Set up for {status.family}",
            "Busy": "Busy with work that no open order needs",
            "Closed": "Closed",
        }
        is_changeover = status.activity == "Changeover"
        return Card(
            kind="changeover" if is_changeover else "waiting", heading=heading, title=where + titles[status.activity]
        )

    def breakdown(self, name: str) -> list[Button]:
        label = "Broken down" if self.station.is_machine else f"{name} has broken down"
        meaning = Meaning(action="down", machine=name)
        return self._possible([Button(label=label, meaning=meaning, subject=name, look="alarm", asks="repair")])

    def running(self, run: Run) -> Card:
        lots = [self.view.cached(OpenWork).counts(row) for row in run]
        pairs = [(row.order, lot) for row, lot in zip(run, lots, strict=True)]
        made = [Count(order=order, pieces=lot.pieces, value=lot.done) for order, lot in pairs]
        good = [Count(order=order, pieces=lot.pieces, value=lot.pieces) for order, lot in pairs]
        done, pause = self._button("Done", "done", run), self._button("Pause", "pause", run)
        counted = done.model_copy(update={"asks": "good", "counts": good})
        progress = self._button("Progress", "progress", run).model_copy(update={"asks": "made", "counts": made})
        if len(run) > 1:
            with_scrap = counted.model_copy(update={"label": "Done, with scrap", "look": "plain"})
            buttons = [done, with_scrap, progress, pause.model_copy(update={"asks": "sure"})]
        else:
            buttons = [counted, progress, pause.model_copy(update={"asks": "made", "counts": made})]
        so_far, pieces = sum(lot.done for lot in lots), sum(lot.pieces for lot in lots)
        is_down = self.view.cached(machine_statuses)[run[0].machine].activity == "Down"
        return Card(
            kind="running",
            heading="Stopped until the repair" if is_down else f"Running, until about {self._time(run[0].end)}",
            title=self._title(run),
            details=self._details(run, pieces, f"{so_far:,.6g} made" if so_far else ""),
            share=so_far / pieces if so_far else None,
            buttons=buttons,
        )

    def planned(self, run: Run, kind: Literal["next", "other"]) -> Card:
        work, first = self.view.cached(OpenWork), run[0]
        as_planned = next((row for row in work.rows(key_of(first), "planned") if row.lot == first.lot), None)
        is_own = as_planned is not None and self.station.has(as_planned)
        heading = "Not in the plan"
        if as_planned:
            elsewhere = "" if is_own else f" on {as_planned.machine}" if self.station.is_machine else " for others"
            setup = f", changeover from {self._time(first.setup_start)}" if is_own and first.setup_start else ""
            heading = f"{'Next, at' if kind == 'next' else 'Planned'} {self._time(first.start)}{elsewhere}{setup}"
        unready = [row.order for row in run if row.order in work.orders and key_of(row) not in work.ready]
        warning = f"Not ready: {listed(unready, 3)} must wait for earlier work or a release." * bool(unready)
        start = self._button("Add to the batch" if work.running_on(first.machine) else "Start", "start", run)
        start = start.model_copy(update={"asks": "sure", "warning": warning}) if warning else start
        changeover = self._possible([self._button("Changeover", "changeover", run)])
        starts = self._possible([start]) if self.station.has(first, "work") or not is_own else []
        leads = kind == "next" and not work.running_on(first.machine)
        buttons = [
            button if number == 0 and leads else button.model_copy(update={"look": "plain"})
            for number, button in enumerate(changeover + starts)
        ]
        details = self._details(run, first.quantity)
        return Card(
            kind=kind, heading=heading, title=self._title(run), details=details, warning=warning, buttons=buttons
        )

    def _button(self, label: str, action: Action, run: Run) -> Button:
        machine, job = run[0].machine, self.view.cached(OpenWork).job(run[0].order)
        meaning = Meaning(action=action, machine=machine, parts=[_part(row) for row in run])
        if action == "changeover":
            meaning.family = job.family if job else None
        if not self.station.is_machine and (action == "start" or self._may_set_up(machine)):
            meaning.people = self.station.name
        look: Literal["main", "plain"] = "plain" if action in ("progress", "pause") else "main"
        subject = f"{machine} to {meaning.family}" if action == "changeover" else self._title(run, marks_late=False)
        return Button(label=label, meaning=meaning, subject=subject, look=look)

    def _may_set_up(self, machine: str) -> bool:
        return any(self.station.name in need.resource for need in self.view.shop.setup_needs(machine))

    def _possible(self, buttons: list[Button]) -> list[Button]:
        return [button for button in buttons if not obstacle_to(self.view, button.meaning)]

    def _title(self, run: Run, marks_late: bool = True) -> str:
        work, statuses = self.view.cached(OpenWork), self.view.cached(statuses_by_order)
        names = []
        for row in run:
            job, status = work.job(row.order), statuses.get(row.order)
            lots = len(work.rows(key_of(row), "planned") + work.rows(key_of(row), "running"))
            is_lot = job and job.split and (row.lot > 1 or lots > 1)
            is_late = marks_late and status and status.status == "Late"
            names.append(row.order + f" lot\u00a0{row.lot}" * bool(is_lot) + " ▲\u00a0late" * bool(is_late))
        where = "" if self.station.is_machine else f" on {run[0].machine}"
        return f"{listed(names, MOST_NAMES)} · {Step(run[0].process, run[0].visit)}{where}"

    def _details(self, run: Run, quantity: float | None, *more: str) -> str:
        order = self.view.cached(OpenWork).orders.get(run[0].order) if len(run) == 1 else None
        made = f"{quantity or order.quantity:,.6g} x {order.product or 'its own route'}" if order else ""
        batch = describe_batch(self.view.shop.machines[run[0].machine], run, self.view.cached(planned_traits))
        due = f"due {short_due(self.view.shop, order.due, self.view.plan.start)}" if order and order.due else ""
        return " · ".join(filter(None, [made, *more, *batch, due]))

    def _time(self, moment: datetime | None) -> str:
        return short_time(self.view.shop, moment, self.view.plan.start) if moment else ""


def _part(row: ScheduledOperation) -> Part:
    """Work that the plan leaves out has no quantity, and its lot is not known either."""
    return Part(
        **row.model_dump(include={"order", "process", "visit", "quantity"}),
        lot=row.lot if row.quantity or row.state == "running" else None,
        since=row.start if row.state == "running" else None,
    )
