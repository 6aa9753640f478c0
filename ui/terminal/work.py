"""The work that a terminal lists for its machine or its people: what runs, what is next, and what else could start."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from aco_core.model.errors import InputError
from aco_core.model.jobs import make_job
from aco_core.model.orders import Job, Operation, OperationKey, Step
from aco_core.model.schedule import ScheduledOperation
from services.contract.order_book import OpenOrder, RunningLot
from ui.data.view import ShopView

MOST_OTHERS = 200
Run = list[ScheduledOperation]  # one operation or lot, or a batch


class Station(NamedTuple):
    """Whose terminal it is: a machine's, or else a person's or a crew's."""

    name: str
    is_machine: bool

    def has(self, row: ScheduledOperation, during: str | None = None) -> bool:
        """Whether the station takes part in the row: in its `work`, in its `setup`, or in either."""
        if self.is_machine:
            return row.machine == self.name
        return any(used.resource == self.name and during in (None, used.during) for used in row.resources)


def key_of(row: ScheduledOperation) -> OperationKey:
    return row.order, Step(row.process, row.visit)


class OpenWork:
    """Look-ups in one view, in the form that `ShopView.cached` takes."""

    def __init__(self, view: ShopView) -> None:
        self.view, self.orders = view, {order.order: order for order in view.orders.orders}
        self.ready = {(order.order, Step(s.process, s.visit)) for order in view.orders.orders for s in order.ready}
        self.unplanned = {entry.order for entry in view.plan.unplanned}
        self._jobs: dict[str | tuple[str, str, str | None], Job | None] = {}
        self._rows: dict[OperationKey, list[ScheduledOperation]] = defaultdict(list)
        # The members of a batch end together, but their starts may have been reported a second apart.
        runs: dict[object, Run] = defaultdict(list)
        for row in sorted(view.plan.operations, key=lambda row: row.start):
            self._rows[key_of(row)].append(row)
            if machine := view.shop.machines.get(row.machine):
                member = None if machine.capacity > 1 else (row.order, row.lot)
                runs[row.machine, row.process, row.state, row.end, member].append(row)
        self.runs = list(runs.values())

    def rows(self, key: OperationKey, state: str) -> list[ScheduledOperation]:
        return [row for row in self._rows.get(key, ()) if row.state == state]

    def running_on(self, machine: str) -> Run:
        return [row for run in self.runs if (run[0].machine, run[0].state) == (machine, "running") for row in run]

    def counts(self, row: ScheduledOperation) -> RunningLot:
        """Of a running row. If the list of orders was cut short before it, only its own quantity is known."""
        listed = self.orders[row.order].running if row.order in self.orders else []
        for lot in listed:
            if (lot.process, lot.visit, lot.lot) == (row.process, row.visit, row.lot):
                return lot
        return RunningLot(
            process=row.process, visit=row.visit, lot=row.lot, pieces=row.quantity or 1, done=0, earlier=0
        )

    def job(self, name: str) -> Job | None:
        """For its route, family and split. Orders of one product share it, so its other fields may be another's."""
        if not (order := self.orders.get(name)):
            return None
        if (kind := name if order.route else (order.product, order.skip, order.family)) not in self._jobs:
            try:
                self._jobs[kind] = make_job(self.view.shop, order.as_order(), 0)
            except InputError:  # the plan lists it as unplanned, with this reason
                self._jobs[kind] = None
        return self._jobs[kind]

    def operation(self, key: OperationKey) -> Operation | None:
        job = self.job(key[0])
        return next((operation for operation in job.operations if operation.step == key[1]), None) if job else None

    def runs_of(self, station: Station, state: str) -> list[Run]:
        during = "work" if state == "running" else None
        return [run for run in self.runs if run[0].state == state and station.has(run[0], during)]

    def others(self, station: Station) -> list[Run]:
        """What could start instead of the next run: later runs, and ready work that the station could take over."""
        planned = self.runs_of(station, "planned")
        later = sorted(planned[1:], key=lambda run: not all(key_of(row) in self.ready for row in run))
        whole = {key_of(run[0]) for run in planned if len(run) == 1}
        taken = [[row] for row in islice(self._ready_rows(station, whole), MOST_OTHERS)]
        split = sum(all(key_of(row) in self.ready for row in run) for run in later)
        return [*later[:split], *taken, *later[split:]][:MOST_OTHERS]

    def _ready_rows(self, station: Station, listed: set[OperationKey]) -> Iterator[ScheduledOperation]:
        """Each as it would be at the station. A member of a batch comes too, since it may have to start alone."""
        for order in self.orders.values():
            for key in ((order.order, Step(step.process, step.visit)) for step in order.ready):
                operation = None if key in listed else self.operation(key)
                if operation and (machines := _machines_for(station, operation)):
                    row = next(iter(self.rows(key, "planned")), None) or self._unplanned_row(order, key[1])
                    yield row.model_copy(update={"machine": row.machine if row.machine in machines else machines[0]})

    def _unplanned_row(self, order: OpenOrder, step: Step) -> ScheduledOperation:
        now = self.view.plan.start
        return ScheduledOperation(order=order.order, **step._asdict(), machine="", start=now, end=now)


def _machines_for(station: Station, operation: Operation) -> list[str]:
    if station.is_machine:
        return [station.name] * (station.name in operation.modes)
    return [name for name, needs in operation.needs.items() if any(station.name in need.resource for need in needs)]
