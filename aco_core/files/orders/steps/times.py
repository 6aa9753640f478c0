"""How long each step takes: its duration, its time for each piece or its rate, and its setup."""

import math
import re
from collections.abc import Mapping
from datetime import time, timedelta
from typing import NamedTuple

from aco_core.files.formats.columns import Column, read_numbers
from aco_core.files.formats.flag_advice import FlagFault, Question
from aco_core.files.formats.sheets import DASHES, Cell, as_text, seconds_in
from aco_core.files.orders.columns.step_columns import TIMES, WORK_TIMES
from aco_core.files.orders.options import CHOICES, ReadOptions
from aco_core.files.orders.words.measures import UNIT_NAMES, Kind, Measure, measure_named, seconds_spelt, split_header
from aco_core.model.errors import shown
from aco_core.model.orders import LONGEST_WORK
from aco_core.model.shop import Shop
from aco_core.model.spelling import fold

NO_UNIT = "as no unit is given"
_KINDS: dict[str, Kind] = {"piece_time": "piece", "rate": "rate"}
_SECONDS = {name: seconds for seconds, name in UNIT_NAMES.items()}
_NUMBER_AND_UNIT = re.compile(r"([-+]?[\d.,' ]*\d) ?([^\d\s:].*)")
# Headers that only Business Central's routing lines have. Their Run Time is for each piece.
_BUSINESS_CENTRAL = ("runtimeunitofmeascode", "routingreferenceno", "sendaheadquantity")


class Time(NamedTuple):
    seconds: float = 0
    piece_seconds: float = 0

    def of(self, quantity: float) -> float:
        return self.seconds + quantity * self.piece_seconds


class StepTimes:
    """Reads the columns of times. What cannot be read goes into their `faults`."""

    def __init__(
        self, shop: Shop, columns: Mapping[str, Column], options: ReadOptions, decimal: str | None, headers: list[str]
    ) -> None:
        self._shop, self._options, self._columns = shop, options, columns
        is_per_base = "base_quantity" in columns and "piece_time" not in columns
        self._is_doubtful = is_per_base or any(fold(header) in _BUSINESS_CENTRAL for header in headers)
        timed = {name: columns[name] for name in TIMES if name in columns}
        self._own_measures = {name: _take_measures(column) for name, column in timed.items()}
        counts = [columns["base_quantity"]] if "base_quantity" in columns else []
        read_numbers([*timed.values(), *counts], options.decimal, decimal)
        self._bases = _read_counts(counts[0]) if counts else {}
        self._times = {name: self._read(name, column) for name, column in timed.items()}
        if "setup" in timed:
            self._is_total = "duration" in timed and bool(re.search("total|gesamt", fold(timed["duration"].header)))
            timed["setup"].remarks.append("part of the total" if self._is_total else "added to each step's time")

    def is_faulty(self, row: int) -> bool:
        return any(row in self._columns[name].faults or None in self._columns[name].faults for name in self._times)

    def setup(self, row: int) -> Time:
        found = self._times.get("setup", {}).get(row)
        return found if found and not (self._is_total and row in self._times["duration"]) else Time()

    def actual(self, row: int, quantity: float) -> float | None:
        """Exports write 0 for a time that nobody has booked."""
        return self._times.get("actual", {}).get(row, Time()).of(quantity) or None

    def work(self, row: int, quantity: float) -> Time | None:
        """A row's time without its setup. Two columns may give the same time twice, or two parts of it."""
        given = {name: self._times[name][row] for name in WORK_TIMES if row in self._times.get(name, ())}
        filled = {name: found for name, found in given.items() if any(found)}
        if len(filled) < 2:
            return next(iter((filled or given).values()), None)
        named = {name: found for name, found in filled.items() if self._options.columns.get(name)}
        is_as_in_shop = all(split_header(self._columns[name].header)[0] == name for name in filled)
        if named or is_as_in_shop:
            return Time(*map(sum, zip(*(named or filled).values(), strict=True)))
        (first, one), *_, (last, other) = filled.items()
        totals = (other.of(quantity), other.of(quantity) + self.setup(row).seconds)
        if not any(math.isclose(one.of(quantity), total, rel_tol=0.02, abs_tol=30) for total in totals):
            self._ask_which_time(row, first, last)
        return other if one.of(quantity) > totals[0] * 1.02 else one

    def _ask_which_time(self, row: int, first: str, last: str) -> None:
        one, other = self._columns[first].header, self._columns[last].header
        cause = f"this and {shown(one)} give different times in row {row}; which one counts?"
        advice = f' Pass --column "{first}={one}" or --column "{last}={other}", or both to add them up'
        self._columns[last].faults.setdefault(
            None, FlagFault(cause, advice, asks=Question.between_columns((first, one), (last, other)))
        )

    def _read(self, name: str, column: Column) -> dict[int, Time]:
        times, in_header = {}, split_header(column.header)[1]
        remarks: dict[str, None] = {}
        if re.search(r"(?i)(work\w*|business|shop) ?days", column.header):
            column.refuse(column.cells, "is in working days, whose length is not known; give it in hours", True)
        for row, cell in list(column.cells.items()):
            try:
                measure = self._measure(name, row, in_header)
                if cell == 0 and measure.kind == "rate":
                    continue  # exports write 0 for none
                times[row], remark = self._time(name, row, cell, measure)
                remarks[remark] = None
            except _UnsettledError as error:
                column.faults.setdefault(None, error.args[0])
            except ValueError as error:
                column.refuse([row], str(error))
        parts = dict.fromkeys(part for remark in remarks for part in remark.split(", "))
        column.remarks += sorted(parts, key=lambda part: part.startswith("for "))[:8]
        return times

    def _measure(self, name: str, row: int, in_header: Measure) -> Measure:
        """What the cell says goes before its column of units, and that before its header."""
        own, units = self._own_measures[name].get(row), self._columns.get(f"{name} unit")
        if not own and units and row in units.cells:
            text = as_text(units.cells[row])
            if not (own := measure_named("min" if fold(text) == "m" else text)):
                raise ValueError(f"its unit {shown(text)} in {units.header} is not one such as h, min or pcs/h")
            if in_header.unit not in (None, own.unit):
                raise ValueError(f"its unit {shown(text)} in {units.header} is not that of the header")
        kind = (own and own.kind) or in_header.kind or _KINDS.get(name)
        return Measure(own.unit if own else in_header.unit, kind, own.pieces if own and own.kind else in_header.pieces)

    def _time(self, name: str, row: int, cell: Cell, measure: Measure) -> tuple[Time, str]:
        kind = measure.kind or self._kind(name, row, cell)
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            unit = measure.unit or self._unit(name, row, cell)
            seconds = unit / cell if kind == "rate" else cell * unit
            how = f"pieces per {UNIT_NAMES[unit][:-1]}" if kind == "rate" else UNIT_NAMES[unit]
            if how == "days":
                how += " of 24 hours"
            if not measure.unit and not self._options.time_unit:
                how += f", {NO_UNIT}"
        else:
            seconds, how = self._clock(name, row, cell, measure) if kind != "rate" else (-1, "")
        if not 0 <= seconds <= LONGEST_WORK:
            wanted = (
                "a rate above 0, such as 120"
                if kind == "rate"
                else "a time from 0 to ten years, such as 1.5, 1:30 or 90 min"
            )
            raise ValueError(f"must be {wanted}, not {shown(as_text(cell))}")
        if kind == "step":
            return Time(seconds), how + ", for the whole step" * (name == "duration")
        pieces = measure.pieces * (self._bases.get(row, 1) if kind == "piece" else 1)
        each = "for each piece" if pieces == 1 else f"for {pieces:g} pieces"
        return Time(0, seconds / pieces), how if kind == "rate" else f"{how}, {each}"

    def _kind(self, name: str, row: int, cell: Cell) -> Kind:
        if name == "duration" and not self._options.time_per and self._is_doubtful:
            cause = f"is {as_text(cell)} in row {row} the time of the whole step, or of each piece?"
            raise _UnsettledError(
                FlagFault(cause, " Pass --time-per step or --time-per piece", asks=_asking("time_per"))
            )
        return "piece" if name == "duration" and self._options.time_per == "piece" else "step"

    def _unit(self, name: str, row: int, cell: Cell) -> int:
        """The shop's unit is not assumed for a cycle time, beside a time that has another, or for an unknown one."""
        if self._options.time_unit:
            return _SECONDS[self._options.time_unit]
        headers = [self._columns[other].header for other in ("duration", "setup", "actual") if other in self._columns]
        units = {split_header(header)[1].unit for header in headers} - {None, self._shop.unit}
        is_cycle = re.search("cycl|ciclo|zyklus|takt|^ct$", fold(self._columns[name].header))
        is_noted = (
            re.search(r"(?i)[(\[](?!plan|est|tot|exp|per |each|\W)", self._columns[name].header) and name != "rate"
        )
        if cell and (is_cycle or is_noted or (units and name != "rate") or f"{name} unit" in self._columns):
            raise _UnsettledError(_ask_unit(f"in which unit is {as_text(cell)} in row {row}?"))
        return self._shop.unit

    def _clock(self, name: str, row: int, cell: Cell, measure: Measure) -> tuple[float, str]:
        """The seconds in 1:30 or 1h 30m, or -1."""
        if isinstance(cell, time | timedelta):
            return seconds_in(cell) or 0, "hours and minutes"
        parts = re.fullmatch(r"(\d{1,6}):([0-5]\d)", str(cell))
        if not parts:
            seconds = seconds_in(cell) or seconds_spelt(str(cell))
            return (0 if re.fullmatch("[0:]+", str(cell)) else -1) if seconds is None else seconds, "hours and minutes"
        header, given = self._columns[name].header.lower(), self._options.time_unit
        is_short = (
            measure.unit in (1, 60) or (measure.kind == "piece" and not measure.unit) or "expected duration" in header
        )
        if is_short and not given and not re.search(r"m:ss|h\]?:mm", header):
            doubt = f"is {shown(cell)} in row {row} hours and minutes, or minutes and seconds?"
            raise _UnsettledError(_ask_unit(doubt, ("hours", "minutes")))
        if not re.search(r"h\]?:mm", header) and ("m:ss" in header or (is_short and given in ("minutes", "seconds"))):
            return 60 * int(parts[1]) + int(parts[2]), "minutes and seconds"
        return 3600 * int(parts[1]) + 60 * int(parts[2]), "hours and minutes"


class _UnsettledError(Exception):
    """A question about a whole column."""


def _asking(option: str) -> Question:
    return Question(option, CHOICES[option])


def _ask_unit(question: str, units: tuple[str, ...] = ("seconds", "minutes", "hours")) -> FlagFault:
    return FlagFault(question, f" Pass --time-unit {' or '.join(units)}", asks=Question("time_unit", units))


def _take_measures(column: Column) -> dict[int, Measure]:
    """Take the unit out of each cell such as `90 min`, and leave its number."""
    measures = {}
    for row, text in column.texts().items():
        if text in DASHES:
            del column.cells[row]
        elif (parts := _NUMBER_AND_UNIT.fullmatch(text)) and (measure := measure_named(parts[2])):
            column.cells[row], measures[row] = parts[1], measure
    return measures


def _read_counts(column: Column) -> dict[int, float]:
    counts = {row: number for row, number in column.numbers().items() if 0 <= number < math.inf}
    for row in column.cells.keys() - counts.keys():
        column.refuse([row], f"must be a number of pieces, not {shown(as_text(column.cells[row]))}")
    return {row: count for row, count in counts.items() if count}
