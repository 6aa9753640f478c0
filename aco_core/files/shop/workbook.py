"""A shop that is kept in a workbook: its sheets, turned into the data that a YAML file would hold."""

import re
from collections.abc import Callable
from datetime import date, datetime
from typing import Any

from aco_core.files.formats.documents import Document
from aco_core.files.formats.needs_text import read_needs
from aco_core.files.formats.sheets import Cell, Sheet, as_text, seconds_in
from aco_core.files.shop.layout import SETTINGS, Fields, ShopSheets
from aco_core.model.calendars import WEEKDAYS
from aco_core.model.errors import InputError, shown, unknown
from aco_core.model.orders import split_names
from aco_core.model.shop_file import UNIT_SECONDS
from aco_core.model.spelling import fold, keyword
from aco_core.model.terms import TERMS

Keys = tuple[str | int, ...]
_SECTIONS = ("calendars", "resources", "exceptions", "setups", "machines", "processes", "products")
_TOTAL = re.compile(r"(?i)((grand |sub)?totals?|sum|summe|gesamt):?")
_KINDS = {"person": "people", "crew": "people", "tools": "tool"}
_OPEN_WORDS = dict.fromkeys(("yes", "y", "true", "1", "open", "ja", "wahr", "oui", "vrai", "si", "sim"), True)
_OPEN_WORDS |= dict.fromkeys(("no", "n", "false", "0", "closed", "nein", "falsch", "non", "faux", "nao"), False)


class _CellError(ValueError):
    """Its arguments are the column and the cause."""


def read_shop_workbook(sheets: list[Sheet]) -> Document:
    book = ShopSheets()
    book.find(sheets)
    reader = _ShopReader(book)
    for name in book.sheets:
        reader.read(name, getattr(reader, name.lower()))
    if book.faults:
        raise InputError(*book.faults)
    return Document(sheets[0].file, reader.shop_data(), places=reader.places, notes=tuple(book.notes))


class _ShopReader:
    """Collects the shop's data. Each sheet has a method of its name, which takes one row."""

    def __init__(self, book: ShopSheets) -> None:
        self.book = book
        self.data: Fields = {key: {} for key in _SECTIONS}
        self.places: dict[Keys, str] = {}
        self.levels: dict[float, Fields] = {}
        self.steps: dict[str, dict[float, Fields]] = {}
        self.place = ""

    @property
    def unit(self) -> int:
        return UNIT_SECONDS.get(self.data.get("time_unit", ""), UNIT_SECONDS["minute"])

    def read(self, sheet: str, take: Callable[[Fields], None]) -> None:
        for place, fields in self.book.rows(sheet, self.unit):
            self.place = place
            try:
                take(fields)
            except KeyError as error:
                self.book.faults.append(f"{place}, column {error.args[0]}: is missing")
            except _CellError as error:
                self.book.faults.append(f"{place}, column {error.args[0]}: {error.args[1]}")
            except ValueError as error:
                self.book.faults.append(f"{place}: {error}")

    def _put(self, holder: Fields, key: str, value: Any, *path: str | int) -> None:
        if key in holder:
            raise ValueError(f"{shown(key)} is repeated")
        holder[key], self.places[*path, key] = value, self.place

    def _take(self, holder: Fields, path: Keys, row: Fields, **columns: str) -> None:
        """Give each key the cell of its column. Several rows may state it, if they agree."""
        for key, column in columns.items():
            if column not in row:
                continue
            value = self._needs(row[column]) if key == "needs" else row[column]
            earlier = self.places.setdefault((*path, key), f"{self.place}, column {column}")
            if holder.setdefault(key, value) != value:
                advice = "; what only one machine needs goes under machine_needs" * (key == "needs")
                raise _CellError(column, f"differs from {earlier.split(', ')[-2]}{advice}")

    def _needs(self, text: str) -> list[Fields]:
        return [
            {"resource": choices, "count": amount, "first": self._duration(first) if first else None}
            for choices, amount, first in read_needs(text, self.data["resources"])
        ]

    def _duration(self, text: str) -> str | float:
        return text if (seconds := seconds_in(text)) is None else seconds / self.unit

    def _mode(self, holder: Fields, path: Keys, row: Fields) -> None:
        mode = _only(row, "duration", "rate")
        self._put(holder.setdefault("machines", {}), row["machine"], mode, *path, "machines")
        self._take(mode, (*path, "machines", row["machine"]), row, needs="machine_needs")

    def shop(self, row: Fields) -> None:
        if (key := keyword(row["setting"], SETTINGS)) not in SETTINGS:
            raise ValueError(unknown("setting", row["setting"], SETTINGS))
        value = row.get("value")
        self._put(self.data, key, value.lower().removesuffix("s") if value and key in SETTINGS[-2:] else value)

    def objective(self, row: Fields) -> None:
        level = self.levels.setdefault(_number(row.get("level", 1), "level"), {})
        self._put(level, keyword(row["term"], TERMS), row.get("weight", 1), "objective", len(self.levels) - 1)

    def machines(self, row: Fields) -> None:
        machine = _only(row, "capacity", "calendar", "off_shift", "setups", "initial_family")
        self._put(self.data["machines"], row["machine"], machine, "machines")
        self._take(machine, ("machines", row["machine"]), row, volume="batch_volume")

    def resources(self, row: Fields) -> None:
        path, is_known = ("resources", name := row["resource"]), name in self.data["resources"]
        if _TOTAL.fullmatch(name) and row.keys() == {"resource", "count"}:
            self.book.notes.append(f"{self.place}: passed over as a total; if it is a resource, give its kind")
            return
        resource = self.data["resources"].setdefault(name, {})
        if is_known and not ("calendar" in row and "shifts" in resource):
            raise ValueError(f"{shown(name)} is repeated; a crew may have several rows only if each has a calendar")
        self.places.setdefault(path, self.place)
        if "kind" in row:
            self._take(resource, path, {"kind": _KINDS.get(row["kind"].lower(), row["kind"].lower())}, kind="kind")
        if "calendar" in row:
            self._put(resource.setdefault("shifts", {}), row["calendar"], row.get("count", 1), *path, "shifts")
        else:
            self._take(resource, path, row, count="count")

    def processes(self, row: Fields) -> None:
        process = self.data["processes"].setdefault(name := row["process"], {"after": [], "machines": {}})
        self.places.setdefault(("processes", name), self.place)
        process["after"] += [
            earlier for earlier in split_names(row.get("after", "")) if earlier not in process["after"]
        ]
        self._mode(process, ("processes", name), row)
        self._take(process, ("processes", name), row, needs="needs")

    def waits(self, row: Fields) -> None:
        if (name := row["process"]) not in self.data["processes"]:
            raise _CellError("process", unknown("process", name, self.data["processes"]))
        path, waits = ("processes", name, "wait"), self.data["processes"][name].setdefault("wait", {})
        if not row.keys() & {"min_wait", "max_wait"}:
            raise ValueError("needs a min_wait, a max_wait or both")
        self._put(waits, row["after"], {}, *path)
        self._take(waits[row["after"]], (*path, row["after"]), row, min="min_wait", max="max_wait")

    def products(self, row: Fields) -> None:
        product = _only(row, "family", "lead_time") | {"split": _only(row, "max_lots", "min_lot") or None}
        product["processes"] = split_names(row.get("processes", ""))
        self._put(self.data["products"], row["product"], product, "products")
        self._take(product, ("products", row["product"]), row, size="unit_volume")

    def routes(self, row: Fields) -> None:
        if (name := row["product"]) not in self.data["products"]:
            raise ValueError(unknown("product", name, self.data["products"]))
        steps = self.steps.setdefault(name, {})
        step = steps.setdefault(_number(row["step"], "step"), {"process": row["process"]})
        path = ("steps", name, str(float(row["step"])))  # until the steps are in order
        self.places.setdefault(path, self.place)
        if step["process"] != row["process"]:
            raise ValueError(f"step {row['step']:g} of {name} is already {step['process']}")
        if row.keys() & {"machine", "duration", "rate", "machine_needs"}:
            self._mode(step, path, row)
        self._take(step, path, row, needs="needs")
        if row.keys() & {"min_wait", "max_wait"}:
            self._take(step.setdefault("wait", {}), (*path, "wait"), row, min="min_wait", max="max_wait")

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

    def exceptions(self, row: Fields) -> None:
        path, exception = ("exceptions", row["exception"]), Fields()
        self._put(self.data["exceptions"], row["exception"], exception, "exceptions")
        if "open" in row and fold(row["open"]) not in _OPEN_WORDS:
            raise _CellError("open", f"must be yes or no, not {shown(row['open'])}")
        cells = row | {key: row[key].isoformat() for key in ("from", "to") if isinstance(row[key], date)}
        cells |= {"open": _OPEN_WORDS[fold(row["open"])]} if "open" in row else {}
        self._take(exception, path, cells, **{key: key for key in row if key != "exception"})

    def setups(self, row: Fields) -> None:
        table = {"default": row.get("default"), "time": row.get("time_sheet"), "cost": row.get("cost_sheet")}
        self._put(self.data["setups"], row["table"], table, "setups")
        self._take(table, ("setups", row["table"]), row, needs="needs")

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
        self.places = {self._in_route_order(keys): place for keys, place in self.places.items()}
        return self.data | {"objective": [self.levels[number] for number in sorted(self.levels)] or None}

    def _in_route_order(self, keys: Keys) -> Keys:
        """A step's place in its route follows from its number, not from its row."""
        if keys[0] != "steps":
            return keys
        return "products", keys[1], "route", sorted(self.steps[str(keys[1])]).index(float(keys[2])), *keys[3:]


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
