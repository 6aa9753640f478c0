"""The orders file again, in its own rows and headers, with the planned machine, start and end added."""

import codecs
import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, tzinfo
from functools import cached_property
from itertools import count, islice
from pathlib import PurePath
from typing import Any, NamedTuple

from aco_core.files.formats import csv_editing
from aco_core.files.formats.date_style import DateStyle
from aco_core.files.formats.sheets import Sheet
from aco_core.files.formats.text import File
from aco_core.files.formats.workbooks import read_workbook
from aco_core.files.formats.writing import Page, as_csv, as_workbook, local_time
from aco_core.files.orders.source import Source
from aco_core.files.orders.table import OrderTable
from aco_core.files.schedule.sheets import PLANNED_HEADERS
from aco_core.model.errors import InputError
from aco_core.model.schedule import Schedule, ScheduledOperation
from aco_core.model.spelling import fold
from aco_core.model.strict_json import parse_json

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_SAMPLES = 50  # of the file's own dates, to learn their style from
_BIG_ENDIAN_MARKS = {codecs.BOM_UTF32_BE: "utf-32-be", codecs.BOM_UTF16_BE: "utf-16-be"}


class Planned(NamedTuple):
    """What the plan says of one row: of its operation with all its lots, or of its whole order."""

    machines: str
    start: datetime
    end: datetime

    @staticmethod
    def of(runs: Sequence[ScheduledOperation]) -> "Planned":
        runs = sorted(runs, key=lambda run: run.start)
        machines = " + ".join(dict.fromkeys(run.machine for run in runs))
        return Planned(machines, runs[0].start, max(run.end for run in runs))


@dataclass(frozen=True)
class OrdersFile:
    """An orders file, and what was read from it."""

    file: File
    table: OrderTable
    zone: tzinfo

    @property
    def source(self) -> Source:
        assert self.table.source
        return self.table.source

    @property
    def is_json(self) -> bool:
        return not self.source.header.number

    @property
    def suffixes(self) -> tuple[str, ...]:
        """The endings of the files that it can be written as. The first keeps most of it."""
        own = PurePath(self.file.name).suffix.lower()
        if self.is_json:
            return (".json",)
        if self.file.is_workbook:
            return (".xlsm" if own == ".xlsm" else ".xlsx", ".csv")
        return tuple(dict.fromkeys([own if own in _TEXT_SUFFIXES else ".csv", *_TEXT_SUFFIXES, ".xlsx"]))

    def check_suffix(self, suffix: str) -> None:
        if suffix.lower() not in self.suffixes:
            endings = " or ".join(self.suffixes)
            raise InputError(f"--write-back: {self.file.name} goes back as {endings}, so the name must end in that")

    def with_plan(self, schedule: Schedule, suffix: str) -> bytes:
        self.check_suffix(suffix)
        if self.is_json:
            return self._as_json(schedule)
        if suffix.lower() not in _TEXT_SUFFIXES:
            return self._as_workbook(schedule)
        return as_csv(self._rows(self._cells(schedule))) if self.file.is_workbook else self._as_text(schedule)

    def page(self, schedule: Schedule, name: str) -> Page:
        """The values of the table alone, as a sheet for another workbook."""
        return Page(name, [row for row in self._rows(self._cells(schedule))[self.source.header.number - 1 :] if row])

    def _planned(self, schedule: Schedule) -> dict[int, Planned]:
        """By row. A row that was left out has no entry."""
        by_order: dict[str, list[ScheduledOperation]] = defaultdict(list)
        for run in schedule.operations:
            by_order[run.order].append(run)
        runs: dict[int, list[ScheduledOperation]] = {}
        for place, order in self.table.rows.items():
            own = by_order[str(order["order"])]
            if steps := self.table.steps.get(place):
                for step in (step for step in steps if not step.closed):
                    runs[step.row] = [run for run in own if (run.process, run.visit) == step.step]
            else:
                runs |= {number: own for number in self.source.rows[place] if number not in self.source.left_out}
        return {number: Planned.of(found) for number, found in runs.items() if found}

    @cached_property
    def _columns(self) -> dict[int, str]:
        """The three headers, by position. Those of an earlier plan are taken over, but never the export's own."""
        header, read = self.source.header, set(self.source.positions.values())
        present = {fold(text): at for at, text in enumerate(header.texts())}
        width = max(len(row.cells) for row in self.source.sheet.rows if row.number >= header.number)
        for number in count(1):
            names = [name + f" ({number})" * (number > 1) for name in PLANNED_HEADERS]
            found = {present[fold(name)]: name for name in names if fold(name) in present}
            if not found or (len(found) == len(names) and read.isdisjoint(found)):
                break
        return found or dict(enumerate(names, width))

    def _cells(self, schedule: Schedule, style: DateStyle | None = None) -> dict[int, dict[int, Any]]:
        """The new cells by row and column. Times are text if there is a style for them."""
        planned, header, cells = self._planned(schedule), self.source.header, {}
        if style and any(entry.start.second or entry.end.second for entry in planned.values()):
            style = replace(style, seconds=True)
        write, first = style.write if style else local_time, min(self._columns)
        for row in self.source.sheet.rows:
            if entry := planned.get(row.number):
                values: Sequence[Any] = (entry.machines, write(entry.start, self.zone), write(entry.end, self.zone))
            elif row.cells[:first] == header.cells[:first] or row.number == header.number:  # again on each page
                values = list(self._columns.values())
            elif row.number > header.number:
                values = ("", "", "")
            else:
                continue
            cells[row.number] = dict(zip(self._columns, values, strict=True))
        return cells

    def _rows(self, cells: dict[int, dict[int, Any]]) -> list[list[Any]]:
        rows = _values(self.source.sheet)
        for number, new in cells.items():
            row = rows[number - 1]
            row += [""] * (max(new) + 1 - len(row))
            for at, cell in new.items():
                row[at] = cell
        return rows

    def _date_style(self) -> DateStyle:
        rows = {row.number: row for row in self.source.sheet.rows}
        samples = (
            (text, order[name])
            for place, order in self.table.rows.items()
            for name in ("due", "release")
            if isinstance(order.get(name), date)
            and isinstance(text := rows[self.source.rows[place][0]].cell(self.source.positions.get(name)), str)
            and text
        )
        return DateStyle.of(list(islice(dict(samples).items(), _SAMPLES)))

    def _as_text(self, schedule: Schedule) -> bytes:
        sheet = self.source.sheet
        assert sheet.separator and sheet.encoding
        cells = self._cells(schedule, self._date_style())
        text = csv_editing.with_cells(self.file.text(sheet.encoding), sheet.separator, cells)
        for mark, encoding in {codecs.BOM_UTF8: "utf-8", **_BIG_ENDIAN_MARKS}.items():
            if self.file.content.startswith(mark):
                return mark + text.encode(encoding)
        try:
            return text.encode(sheet.encoding)
        except UnicodeEncodeError:  # a machine's name has a letter that the code page lacks
            return text.encode("utf-8-sig")

    def _as_workbook(self, schedule: Schedule) -> bytes:
        from aco_core.files.formats import xlsx_editing  # it loads openpyxl, which a plan from CSV does without

        sheet, header, cells = self.source.sheet, self.source.header, self._cells(schedule)
        if sheet.name is None:
            return as_workbook([self.page(schedule, "Orders")])
        if b"[Content_Types].xml" in self.file.content and self.file.content.startswith(b"PK"):
            like = self.source.positions.get("order", 0)
            return xlsx_editing.with_cells(self.file.content, sheet.name, cells, header.number, like)
        rows, top = self._rows(cells), header.number - 1
        own = Page(sheet.name, rows[top:], rows[: top - 1] if top and not rows[top - 1] else rows[:top])
        others = (other for other in read_workbook(self.file) if other.rows)
        return as_workbook([own if it.name == sheet.name else Page(it.name or "", _values(it)) for it in others])

    def _as_json(self, schedule: Schedule) -> bytes:
        data, planned = parse_json(self.file.text(self.file.encoding()), self.file.name), self._planned(schedule)
        keys = [name.lower().replace(" ", "_") for name in self._columns.values()]
        for number, record in enumerate(data["orders"] if isinstance(data, dict) else data, 1):
            entry = planned.get(number)
            times = (moment.astimezone(self.zone).isoformat() for moment in (entry[1:] if entry else ()))
            record |= dict(zip(keys, (entry.machines, *times), strict=True)) if entry else dict.fromkeys(keys)
        return json.dumps(data, indent=1, ensure_ascii=False).encode(errors="backslashreplace")


def _values(sheet: Sheet) -> list[list[Any]]:
    """Every row, the blank ones too."""
    filled = {row.number: row.cells for row in sheet.rows}
    return [list(filled.get(number, ())) for number in range(1, sheet.rows[-1].number + 1)]
