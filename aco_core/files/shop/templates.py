"""A shop written out with comments, as YAML or as a workbook, for a planner to make their own."""

from collections.abc import Iterator, Sequence
from typing import Any

import yaml

from aco_core.files.formats.read_options import FIELDS
from aco_core.files.formats.writing import Page, sheet_names
from aco_core.files.shop.workbook import LAYOUT, SETTINGS
from aco_core.model.orders import Order
from aco_core.model.shop import Shop
from aco_core.model.terms import TERMS
from aco_core.model.values import Json

SCHEMA_FILE = "shop.schema.json"
_ABOUT = {
    "version": ["Of this format. Leave it as it is."],
    "name": ["Letters, digits, - and _."],
    "timezone": ["Of the shifts, and of all times that have no offset."],
    "time_unit": ["Of every duration, rate and bare number: second, minute, hour or day."],
    "direction": ["forward, or backward to start work as late as the due dates allow."],
    "objective": [
        "What a plan should keep low. A later level only breaks ties. The terms are:",
        ", ".join(TERMS[:5]) + ",",
        ", ".join(TERMS[5:]) + ".",
    ],
    "calendars": ["When machines are open. A shift whose `to` is not after its `from` ends the next day."],
    "setups": [
        "Changeovers, from one family to the next: their time, their cost, and a default time for pairs left out."
    ],
    "machines": [
        "capacity: how many orders of one process and family run together. calendar: its shifts, if it closes.",
        "off_shift: when a shift ends, work can pause, run on, or avoid it. setups: its table of changeovers.",
    ],
    "processes": [
        "The machines that can do each process. It takes duration + quantity / rate; give either or both.",
        "after: the processes that must end first, if the order needs them.",
    ],
    "products": [
        "The processes that each product needs, or else a route. family: what changeovers and batches go by.",
        "lead_time: the wait for material. max_lots and min_lot let an order be split.",
    ],
}
_YAML_ONLY = {
    "calendars": ['day: {weekly: [{days: [mon, tue], from: "07:00", to: "15:00"}], holidays: [2027-03-10]}'],
    "setups": ["A table may be a file, holding a matrix or a from, to, time list: {time: changeovers.xlsx}"],
}
_SHEETS = {
    "Shop": ["The shop's settings. Plan this workbook with `antfloor solve`."],
    "Objective": _ABOUT["objective"],
    "Machines": _ABOUT["machines"],
    "Processes": [*_ABOUT["processes"], "One row for each machine. Join several names with +."],
    "Products": [*_ABOUT["products"], "Join processes with +. Leave them out for a product that has a route."],
    "Routes": [
        "Steps that run strictly one after another. Give a machine and its times only to override the process's."
    ],
    "Shifts": [*_ABOUT["calendars"], "Write days as mon-fri, or as mon, wed."],
    "Holidays": ["No shift begins on these dates."],
    "Setups": [*_ABOUT["setups"], "Name the sheets that hold them: each a matrix, or a list of from, to and time."],
}
_NAMES = ("machine", "process", "product", "family", "initial_family", "calendar", "table", "processes", "after")


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(own) for key, own in value.items()}
    if isinstance(value, list):
        return [_plain(own) for own in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _data(shop: Shop) -> Json:
    always = shop.model_dump(mode="json", include={*SETTINGS, "objective"})
    data: Json = _plain(shop.model_dump(mode="json", exclude_defaults=True) | always)
    for product in data["products"].values():
        if "route" in product:
            product["route"] = [step if "machines" in step else step["process"] for step in product["route"]]
    return data


def as_yaml(shop: Shop) -> str:
    data, lines = _data(shop), [f"# yaml-language-server: $schema={SCHEMA_FILE}"]
    for key, about in _ABOUT.items():
        if key in SETTINGS:
            lines.append(f"{key}: {_inline(data[key])}  # {about[0]}")
        else:
            lines += ["", *(f"# {line}" for line in (*about, *_YAML_ONLY.get(key, ())))]
            lines += _block(key, data.get(key, {}), 0)
    return "\n".join(lines) + "\n"


def _inline(value: Any) -> str:
    return yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, sort_keys=False, width=10**9)[1:-2]


def _block(key: str, value: Any, depth: int) -> Iterator[str]:
    """On one line where that fits."""
    head = f"{'  ' * depth}{_inline(key)}:"
    if not value or not isinstance(value, dict | list) or (depth and len(f"{head} {_inline(value)}") <= 118):
        yield f"{head} {_inline(value)}"
    elif isinstance(value, list):
        yield from (head, *(f"{'  ' * depth}  - {_inline(item)}" for item in value))
    else:
        yield from (head, *(line for name, own in value.items() for line in _block(name, own, depth + 1)))


def order_page(orders: Sequence[Order], shop: Shop) -> Page:
    names = [
        name
        for name in FIELDS
        if name in ("order", "product", "quantity", "due") or any(getattr(own, name) for own in orders)
    ]
    about = [
        ["One row for each order. Your own headers and extra columns are fine."],
        [f"release and due: a date, a date and time, or {shop.time_unit}s from the plan's start."],
    ]
    return Page("Orders", [names, *([getattr(own, name) for name in names] for own in orders)], about, [0, 1])


def as_pages(shop: Shop, orders: Sequence[Order]) -> list[Page]:
    tables = [(name, kind) for name, own in shop.setups.items() for kind in ("time", "cost") if getattr(own, kind)]
    names = sheet_names([*LAYOUT, "Orders", *(f"{kind.capitalize()} {name}" for name, kind in tables)])
    sheets = dict(zip(tables, names[len(LAYOUT) + 1 :], strict=True))
    pages = [
        Page(
            name,
            [[*LAYOUT[name], *["note"] * (name == "Shop")], *rows],
            [[line] for line in _SHEETS[name]],
            [at for at, own in enumerate(LAYOUT[name]) if own in _NAMES],
        )
        for name, rows in _rows(shop, sheets).items()
    ]
    matrices = [_matrix(sheet, kind, getattr(shop.setups[name], kind)) for (name, kind), sheet in sheets.items()]
    return [pages[0], order_page(orders, shop), *pages[1:], *matrices]


def _rows(shop: Shop, sheets: dict[tuple[str, str], str]) -> dict[str, list[list[Any]]]:
    products, calendars = shop.products.items(), shop.calendars.items()
    return {
        "Shop": [[key, getattr(shop, key), _ABOUT[key][0]] for key in SETTINGS],
        "Objective": [[number, *pair] for number, level in enumerate(shop.objective, 1) for pair in level.items()],
        "Machines": [
            [name, *(getattr(own, key) for key in LAYOUT["Machines"][1:])] for name, own in shop.machines.items()
        ],
        "Processes": [
            [name, " + ".join(own.after), machine, mode.duration, mode.rate]
            for name, own in shop.processes.items()
            for machine, mode in own.machines.items()
        ],
        "Products": [
            [name, own.family, " + ".join(own.processes), own.lead_time or None, *dict(own.split or {}).values()]
            for name, own in products
        ],
        "Routes": [
            [name, number, step.process, *mode]
            for name, own in products
            for number, step in enumerate(own.route, 1)
            for mode in [[machine, one.duration, one.rate] for machine, one in (step.machines or {}).items()] or [[]]
        ],
        "Shifts": [
            [name, ", ".join(shift.days), *list(shift.model_dump(mode="json").values())[1:]]
            for name, own in calendars
            for shift in own.weekly
            if shift.days
        ],
        "Holidays": [[name, day] for name, own in calendars for day in own.holidays],
        "Setups": [
            [name, own.default, sheets.get((name, "time")), sheets.get((name, "cost"))]
            for name, own in shop.setups.items()
        ],
    }


def _matrix(name: str, kind: str, entries: dict[str, dict[str, float]]) -> Page:
    families = list(dict.fromkeys([*entries, *(after for row in entries.values() for after in row)]))
    rows = [[before, *(entries.get(before, {}).get(after) for after in families)] for before in families]
    return Page(
        name, [["from \\ to", *families], *rows], [[f"The {kind} of a change from a row's family to a column's."]], [0]
    )


def editor_schema() -> Json:
    """The model's schema, widened by the short forms that a shop file may use, and closed to misspelt keys."""
    schema = Shop.model_json_schema(ref_template="#/definitions/{model}")
    parts, text = schema.pop("$defs"), {"type": "string"}
    for model in (schema, *parts.values()):
        model["additionalProperties"] = False
    for key, about in _ABOUT.items():
        schema["properties"][key]["description"] = " ".join(about)
    for key in ("from", "to"):
        parts["Shift"]["properties"][key] = text | {"pattern": r"^\d\d?:\d\d(:\d\d)?$"}
    for kind in ("time", "cost"):
        pointer = {"type": "object", "properties": {"file": text, "sheet": text}, "required": ["file"]}
        parts["Setups"]["properties"][kind] = {"anyOf": [parts["Setups"]["properties"][kind], text, pointer]}
    route, objective = parts["Product"]["properties"]["route"], schema["properties"]["objective"]
    route["items"], parts["Machine"]["type"] = {"anyOf": [text, route["items"]]}, ["object", "null"]
    schema["properties"]["objective"] = {
        "description": objective.pop("description"),
        "anyOf": [objective["items"], objective],
    }
    return {"$schema": "http://json-schema.org/draft-07/schema#", "definitions": parts} | schema
