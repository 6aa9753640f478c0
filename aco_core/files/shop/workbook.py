"""A shop that is kept in a workbook: its sheets, turned into the data that a YAML file would hold."""

import re
from collections.abc import Callable, Iterator
from datetime import date, datetime
from typing import Any

from aco_core.files.formats.columns import Column, read_dates, read_names, read_numbers
from aco_core.files.formats.documents import Document
from aco_core.files.formats.flag_advice import without_flag_advice
from aco_core.files.formats.sheets import HEADER_SEARCH_ROWS, Cell, Sheet, as_text, seconds_in
from aco_core.model.calendars import WEEKDAYS
from aco_core.model.errors import InputError, nearest, shown, unknown
from aco_core.model.orders import split_names
from aco_core.model.shop_file import UNIT_SECONDS
from aco_core.model.spelling import fold

LAYOUT = {  # the columns of each sheet
    "Shop": ("setting", "value"),
    "Objective": ("level", "term", "weight"),
    "Machines": ("machine", "capacity", "calendar", "off_shift", "setups", "initial_family"),
    "Processes": ("process", "after", "machine", "duration", "rate"),
    "Products": ("product", "family", "processes", "lead_time", "max_lots", "min_lot"),
    "Routes": ("product", "step", "process", "machine", "duration", "rate"),
    "Shifts": ("calendar", "days", "from", "to"),
    "Holidays": ("calendar", "date"),
    "Setups": ("table", "default", "time_sheet", "cost_sheet"),
}
SETTINGS = ("version", "name", "timezone", "time_unit", "direction")
_REQUIRED_SHEETS = ("Shop", "Machines", "Processes", "Products")
_NUMBER_COLUMNS = (
    "level",
    "weight",
    "capacity",
    "duration",
    "rate",
    "lead_time",
    "max_lots",
    "min_lot",
    "step",
    "default",
)
Fields = dict[str, Any]


def read_shop_workbook(sheets: list[Sheet]) -> Document:
    by_name, reader = {fold(sheet.name or ""): sheet for sheet in sheets}, _ShopReader()
    if missing := [name for name in _REQUIRED_SHEETS if fold(name) not in by_name]:
        advice = "`antfloor init --out shop.xlsx` writes one to begin from"
        raise InputError(f"{sheets[0].file}: is no shop, because it lacks the sheets {', '.join(missing)}; {advice}")
    other_sheets = [name for name in by_name if name not in map(fold, LAYOUT)]
    for name in LAYOUT:
        if sheet := by_name.get(fold(name)):
            reader.read(sheet, LAYOUT[name], getattr(reader, name.lower()))
        elif misspelt := nearest(fold(name), other_sheets, 0.85):
            reader.faults.append(f"{by_name[misspelt].place}: is this the sheet {name}? Then give it that name")
    if reader.faults:
        raise InputError(*reader.faults)
    return Document(sheets[0].file, reader.shop_data(), places=reader.places, notes=tuple(reader.notes))


class _ShopReader:
    """Collects the shop's data. Each sheet has a method of its name, which takes one row."""

    def __init__(self) -> None:
        self.data: Fields = {key: {} for key in ("calendars", "setups", "machines", "processes", "products")}
        self.places: dict[tuple[str | int, ...], str] = {}
        self.levels: dict[float, Fields] = {}
        self.steps: dict[str, dict[float, Fields]] = {}
        self.faults: list[str] = []
        self.notes: list[str] = []
        self.place = ""

    def read(self, sheet: Sheet, names: tuple[str, ...], take: Callable[[Fields], None]) -> None:
        for place, fields in self._read_rows(sheet, names):
            self.place = place
            try:
                take(fields)
            except KeyError as error:
                self.faults.append(f"{self.place}, column {error.args[0]}: is missing")
            except ValueError as error:
                self.faults.append(f"{self.place}: {error}")

    def _read_rows(self, sheet: Sheet, names: tuple[str, ...]) -> Iterator[tuple[str, Fields]]:
        header = next(
            (row for row in sheet.rows[:HEADER_SEARCH_ROWS] if fold(names[0]) in map(fold, row.texts())), None
        )
        if not header:
            self.faults += [f"{sheet.place}: has no header row with {', '.join(names)}"] * bool(sheet.rows)
            return
        body, columns = [row for row in sheet.rows if row.number > header.number], {}
        for at, text in enumerate(header.texts()):
            if name := next((name for name in names if fold(name) == fold(text) and name not in columns), None):
                columns[name] = Column.of(text, body, at)
            elif text and (nearest(text, names, 0.75) or fold(text).startswith(tuple(map(fold, names)))):
                self.faults.append(
                    f"{sheet.place}, row {header.number}: the column {shown(text)} is none of {', '.join(names)}"
                )
            elif text and fold(text) not in ("note", "notes"):
                self.notes.append(f"{sheet.place}: column not used: {text}")
        _read_values(columns, UNIT_SECONDS.get(self.data.get("time_unit", ""), UNIT_SECONDS["minute"]))
        for column in columns.values():
            for number, cause in column.faults.items():
                self.faults.append(f"{sheet.place}{f', row {number}' * bool(number)}, column {column.header}: {cause}")
        for row in body:
            if fields := {
                name: column.cells[row.number] for name, column in columns.items() if row.number in column.cells
            }:
                yield f"{sheet.place}, row {row.number}", fields

    def _put(self, holder: Fields, key: str, value: Any, *path: str | int) -> None:
        if key in holder:
            raise ValueError(f"{shown(key)} is repeated")
        holder[key], self.places[*path, key] = value, self.place

    def shop(self, row: Fields) -> None:
        if (key := row["setting"].lower().replace(" ", "_")) not in SETTINGS:
            raise ValueError(unknown("setting", row["setting"], SETTINGS))
        value = row.get("value")
        self._put(self.data, key, value.lower().removesuffix("s") if value and key in SETTINGS[-2:] else value)

    def objective(self, row: Fields) -> None:
        level = self.levels.setdefault(_number(row.get("level", 1), "level"), {})
        self._put(level, row["term"], row.get("weight", 1), "objective", len(self.levels) - 1)

    def machines(self, row: Fields) -> None:
        self._put(self.data["machines"], row.pop("machine"), row, "machines")

    def processes(self, row: Fields) -> None:
        process = self.data["processes"].setdefault(name := row["process"], {"after": [], "machines": {}})
        self.places.setdefault(("processes", name), self.place)
        process["after"] += [
            earlier for earlier in split_names(row.get("after", "")) if earlier not in process["after"]
        ]
        self._put(process["machines"], row["machine"], _only(row, "duration", "rate"), "processes", name, "machines")

    def products(self, row: Fields) -> None:
        product = _only(row, "family", "lead_time") | {"split": _only(row, "max_lots", "min_lot") or None}
        product["processes"] = split_names(row.get("processes", ""))
        self._put(self.data["products"], row["product"], product, "products")

    def routes(self, row: Fields) -> None:
        if (name := row["product"]) not in self.data["products"]:
            raise ValueError(unknown("product", name, self.data["products"]))
        steps = self.steps.setdefault(name, {})
        step = steps.setdefault(_number(row["step"], "step"), {"process": row["process"]})
        path = ("products", name, "route", len(steps) - 1)
        self.places.setdefault(path, self.place)
        if step["process"] != row["process"]:
            raise ValueError(f"step {row['step']:g} of {name} is already {step['process']}")
        if row.keys() & {"machine", "duration", "rate"}:
            self._put(
                step.setdefault("machines", {}), row["machine"], _only(row, "duration", "rate"), *path, "machines"
            )

    def shifts(self, row: Fields) -> None:
        weekly = self.data["calendars"].setdefault(row["calendar"], {"weekly": [], "holidays": []})["weekly"]
        self.places["calendars", row["calendar"], "weekly", len(weekly)] = self.place
        weekly.append({"days": _days(row["days"]), "from": _time_of_day(row["from"]), "to": _time_of_day(row["to"])})

    def holidays(self, row: Fields) -> None:
        if row["calendar"] not in self.data["calendars"]:
            raise ValueError(unknown("calendar", row["calendar"], self.data["calendars"]))
        if not isinstance(day := row["date"], date):
            raise ValueError(f"{shown(as_text(day))} is not a date")
        self.data["calendars"][row["calendar"]]["holidays"].append(f"{day:%Y-%m-%d}")

    def setups(self, row: Fields) -> None:
        table = {"default": row.get("default"), "time": row.get("time_sheet"), "cost": row.get("cost_sheet")}
        self._put(self.data["setups"], row["table"], table, "setups")

    def shop_data(self) -> Fields:
        known = self.data["processes"]
        for holder, key in [
            *((process, "after") for process in known.values()),
            *((product, "processes") for product in self.data["products"].values()),
        ]:
            parts = ([name] if name in known else name.split(",") for name in holder[key])  # commas join names too
            holder[key] = [name.strip() for part in parts for name in part]
        for name, steps in self.steps.items():
            self.data["products"][name]["route"] = [steps[number] for number in sorted(steps)]
        return self.data | {"objective": [self.levels[number] for number in sorted(self.levels)] or None}


def _read_values(columns: dict[str, Column], unit: int) -> None:
    for column in (columns[name] for name in ("duration", "lead_time", "default") if name in columns):
        column.cells |= {
            row: seconds / unit for row, cell in column.cells.items() if (seconds := seconds_in(cell)) is not None
        }
    read_numbers([column for name, column in columns.items() if name in _NUMBER_COLUMNS], None)
    read_dates([column for name, column in columns.items() if name == "date"], None)
    for name, column in columns.items():
        if None in column.faults:  # the flags apply to orders only
            column.faults[None] = without_flag_advice(column.faults[None]) + "; enter it as a value, not as text"
        if name not in (*_NUMBER_COLUMNS, "date", "from", "to"):
            read_names(column)


def _only(row: Fields, *names: str) -> Fields:
    return {name: row[name] for name in names if name in row}


def _number(cell: Cell, name: str) -> float:
    if not isinstance(cell, int | float):
        raise ValueError(f"the {name} must be a number, not {shown(cell)}")
    return cell


def _days(text: str) -> list[str]:
    """The weekdays in a text such as `mon-fri` or `Mon, Wed`."""
    days: list[str] = []
    text = {"daily": "mon-sun", "weekdays": "mon-fri"}.get(text.lower(), text)
    for part in re.split(r"[\s,;+]+", re.sub(r"\s*[-\u2013]\s*", "-", text.lower()).strip(" ,;")):
        first, _, last = (name[:3] for name in part.partition("-"))
        if first not in WEEKDAYS or (last or first) not in WEEKDAYS:
            raise ValueError(f"{shown(part)} is no day or range of days, such as mon or mon-fri")
        at = WEEKDAYS.index(first)
        days += (WEEKDAYS * 2)[at : at + 1 + (WEEKDAYS.index(last or first) - at) % 7]
    return days


def _time_of_day(cell: Cell) -> str:
    seconds = seconds_in(cell.time() if isinstance(cell, datetime) else cell)
    return as_text(cell) if seconds is None else f"{seconds // 3600 % 24}:{seconds // 60 % 60:02}:{seconds % 60:02}"
