"""From the rows of one order's operations to its route."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from aco_core.files.formats.columns import Column, read_names
from aco_core.files.formats.flag_advice import FlagFault, Question
from aco_core.files.formats.sheets import Row, as_text
from aco_core.files.orders.columns.step_columns import WORK_TIMES
from aco_core.files.orders.rows.order_rows import sequence_key, with_advice
from aco_core.files.orders.source import StepRow
from aco_core.files.orders.steps.times import StepTimes, Time
from aco_core.files.orders.words.status_words import Closed
from aco_core.model.errors import shown, unknown
from aco_core.model.orders import Step, split_names
from aco_core.model.shop import Shop
from aco_core.model.shop_file import Mode
from aco_core.model.spelling import without_point_zero

_DRAFT_ADVICE = "Add it to the shop, or draft a shop from this file with antfloor init --from FILE"


class Steps(NamedTuple):
    route: list[dict[str, Any]]  # of the open steps that could be read
    rows: list[StepRow]  # with the closed ones


class StepReader:
    """What cannot be read goes into the `faults` of its column. `columns` hold the cells of the open rows only."""

    def __init__(
        self,
        shop: Shop,
        columns: Mapping[str, Column],
        positions: Mapping[str, int],
        times: StepTimes,
        unused: list[str],
        id_advice: FlagFault | None,
    ) -> None:
        self._shop, self._columns, self._positions, self._times, self._unused = shop, columns, positions, times, unused
        self._is_draft = not shop.machines  # there is no shop yet, so every name is taken as it is written
        self._id_advice = id_advice
        self._unknown: set[tuple[str, str]] = set()
        self.faults: list[str] = []  # of the whole table
        for name in ("step", "process", "machine"):
            if name in columns:
                read_names(columns[name])

    def read(self, rows: list[Row], closed: Mapping[int, Closed], quantity: float) -> Steps:
        steps, visits = Steps([], []), Counter[str]()
        self._check_sequence(rows, closed)
        for position, row in enumerate(rows, 1):
            label, names = self._text(row, "process"), self._machines(self._text(row, "machine"))
            process = self._process(row, label, names)
            number = without_point_zero(self._text(row, "step"))
            name = process or number or label or str(position)
            if row.number in closed:
                steps.rows.append(StepRow(row.number, Step(name, 0), label, names, 0, 0, closed[row.number]))
                continue
            visits[name] += 1
            names = () if process and self._is_process(names) else names
            work, setup = self._times.work(row.number, quantity), self._times.setup(row.number)
            if (step := self._route_step(row, name, process, names, work, setup)) is not None:
                steps.route.append(step)
            total = Time(*map(sum, zip(work or Time(), setup, strict=True)))
            actual = self._times.actual(row.number, quantity)
            steps.rows.append(StepRow(row.number, Step(name, visits[name]), label, names, *total, actual=actual))
        return steps

    def _text(self, row: Row, name: str) -> str:
        cell: object = row.cell(self._positions.get(name))
        return (
            "+".join(map(str, cell)) if isinstance(cell, list | tuple) else as_text(row.cell(self._positions.get(name)))
        )

    def _fault(self, row: Row, cause: str, *fields: str) -> None:
        """Under the first of these fields that has a column."""
        name = next(name for name in (*fields, *self._columns) if name in self._columns)
        self._columns[name].faults.setdefault(row.number, cause)

    def _check_sequence(self, rows: list[Row], closed: Mapping[int, Closed]) -> None:
        """A row that is there twice would double its work."""
        is_numbered, seen = "step" in self._positions, dict[object, int]()
        for row in (row for row in rows if row.number not in closed):
            step = self._text(row, "step")
            key = sequence_key(step) if is_numbered else repr(row.cells)
            if is_numbered and not step and len(rows) > 1:
                self._fault(row, "is missing, so the row has no place among its order's steps", "step")
            elif seen.setdefault(key, row.number) != row.number:
                twice = f"the step {shown(step)} is repeated in its order; it is also in" if is_numbered else "repeats"
                either = "; if either machine can do it, join them with + in one row" * (
                    is_numbered and not self._id_advice
                )
                self._fault(
                    row, with_advice(f"{twice} row {seen[key]}{either}", self._id_advice), "step", "machine", "process"
                )

    def _machines(self, text: str) -> tuple[str, ...]:
        shop = self._shop
        parts = [text] if text in shop.machines else split_names(text)
        return tuple(dict.fromkeys(shop.machine_named(part) for part in parts if part))

    def _is_process(self, names: tuple[str, ...]) -> bool:
        """A work centre may be a process of the shop, which several machines can do."""
        shop = self._shop
        return len(names) == 1 and names[0] not in shop.machines and shop.process_named(names[0]) in shop.processes

    def _process(self, row: Row, label: str, machines: tuple[str, ...]) -> str | None:
        """The shop's process that the row means, if any."""
        shop = self._shop
        if label and (shop.process_named(label) in shop.processes or (self._is_draft and not machines)):
            return shop.process_named(label)
        is_timed = any(self._text(row, name) for name in WORK_TIMES)
        if self._is_process(machines) or (machines and not is_timed):
            return name if (name := shop.process_named(" or ".join(machines))) in shop.processes else None
        return None

    def _route_step(
        self, row: Row, name: str, process: str | None, machines: tuple[str, ...], work: Time | None, setup: Time
    ) -> dict[str, Any] | None:
        shop = self._shop
        usual = shop.processes[process].machines if process in shop.processes else {}
        if usual and not (machines or any(work or ()) or any(setup)):
            return {"process": name}
        machines = machines or tuple(usual) or (tuple(shop.machines) if work and len(shop.machines) == 1 else ())
        if not self._is_draft and not self._can_be_done(row, machines, usual, work):
            return None
        modes = {machine: self._mode(usual.get(machine), work, setup) for machine in machines}
        return {"process": name, "machines": modes} if modes else {"process": name}

    def _can_be_done(self, row: Row, machines: tuple[str, ...], usual: Mapping[str, Mode], work: Time | None) -> bool:
        shop, label = self._shop, self._text(row, "process")
        if missing := [name for name in machines if name not in shop.machines]:
            self._refuse_name(row, "machine", missing, shop.machines)
        elif not machines and label:
            self._refuse_name(row, "process", [label], shop.processes)
        elif not machines and "machine" not in self._columns:
            self._ask_for("machine", "has steps, but no column is read as their machine or process")
        elif not machines:
            self._fault(row, "names no machine, and no process of the shop", "machine")
        elif work is not None or all(name in usual for name in machines):
            return True
        elif not any(name in self._columns for name in WORK_TIMES):
            self._ask_for("duration", "has steps on machines, but no column is read as their duration or rate")
        elif not self._times.is_faulty(row.number):
            self._fault(
                row, f"gives no time, but a step on {' or '.join(machines)} needs a duration or a rate", *WORK_TIMES
            )
        return False

    def _refuse_name(self, row: Row, kind: str, names: list[str], known: Mapping[str, object]) -> None:
        """Each unknown name is told once, and the advice too."""
        if new := [name for name in names if (kind, name) not in self._unknown]:
            cause = "; ".join(unknown(kind, name, known) for name in new)
            advice = f"{'' if cause.endswith('?') else '.'} {_DRAFT_ADVICE}"
            self._fault(row, FlagFault(cause, advice * (not self._unknown)), kind)
            self._unknown |= {(kind, name) for name in new}

    def _ask_for(self, name: str, cause: str) -> None:
        details = f". Those not used: {', '.join(self._unused[:20]) or 'none'}"
        asks = Question("columns", tuple(self._unused), name)
        if (fault := FlagFault(cause, f"; name one with --column {name}=HEADER", details, asks)) not in self.faults:
            self.faults.append(fault)

    def _mode(self, usual: Mode | None, work: Time | None, setup: Time) -> dict[str, Any]:
        """The row's time goes before that of its process, unless it is 0."""
        unit = self._shop.unit
        if usual and not any(work or ()):
            work = Time((usual.duration or 0) * unit, unit / usual.rate if usual.rate else 0)
        seconds, piece_seconds = map(sum, zip(work or Time(), setup, strict=True))
        mode: dict[str, Any] = {"duration": seconds / unit} if seconds or not piece_seconds else {}
        mode |= {"rate": unit / piece_seconds} if piece_seconds else {}
        return mode | ({"needs": usual.needs} if usual and usual.needs is not None else {})
