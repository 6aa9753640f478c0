"""Writing a shop with explanatory comments, as YAML or as a workbook, for a planner to edit."""

from collections.abc import Iterator, Sequence
from typing import Any

import yaml

from aco_core.files.formats.writing import Page, sheet_names
from aco_core.files.shop.workbook import LAYOUT, SETTINGS
from aco_core.model.orders import Order
from aco_core.model.shop import Shop
from aco_core.model.terms import TERMS
from aco_core.model.values import Json

SCHEMA_FILE = "shop.schema.json"
_KEY_HELP = {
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
_YAML_HELP = {
    "calendars": ['day: {weekly: [{days: [mon, tue], from: "07:00", to: "15:00"}], holidays: [2027-03-10]}'],
    "setups": ["A table may be a file, holding a matrix or a from, to, time list: {time: changeovers.xlsx}"],
}
_SHEET_HELP = {
    "Shop": ["The shop's settings. Plan this workbook with `antfloor solve`."],
    "Objective": _KEY_HELP["objective"],
    "Machines": _KEY_HELP["machines"],
    "Processes": [*_KEY_HELP["processes"], "One row for each machine. Join several names with +."],
    "Products": [*_KEY_HELP["products"], "Join processes with +. Leave them out for a product that has a route."],
    "Routes": [
        "Steps that run strictly one after another. Give a machine and its times only to override the process's."
    ],
    "Shifts": [*_KEY_HELP["calendars"], "Write days as mon-fri, or as mon, wed."],
    "Holidays": ["No shift begins on these dates."],
    "Setups": [*_KEY_HELP["setups"], "Name the sheets that hold them: each a matrix, or a list of from, to and time."],
}
_TEXT_COLUMNS = ("machine", "process", "product", "family", "initial_family", "calendar", "table", "processes", "after")


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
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
    for key, about in _KEY_HELP.items():
        if key in SETTINGS:
            lines.append(f"{key}: {_inline(data[key])}  # {about[0]}")
        else:
            lines += ["", *(f"# {line}" for line in (*about, *_YAML_HELP.get(key, ())))]
            lines += _block(key, data.get(key, {}), 0)
    return "\n".join(lines) + "\n"


def _inline(value: Any) -> str:
    return yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, sort_keys=False, width=10**9)[1:-2]


def _block(key: str, value: Any, depth: int) -> Iterator[str]:
    """The YAML lines of a key and its value: a single line if that fits."""
    head = f"{'  ' * depth}{_inline(key)}:"
    if not value or not isinstance(value, dict | list) or (depth and len(f"{head} {_inline(value)}") <= 118):
        yield f"{head} {_inline(value)}"
    elif isinstance(value, list):
        yield from (head, *(f"{'  ' * depth}  - {_inline(item)}" for item in value))
    else:
        yield from (head, *(line for name, item in value.items() for line in _block(name, item, depth + 1)))


def order_page(orders: Sequence[Order], shop: Shop) -> Page:
    names = [
        name
        for name in Order.model_fields
        if name in ("order", "product", "quantity", "due") or any(getattr(order, name) for order in orders)
    ]
    about = [
        ["One row for each order. Your own headers and extra columns are fine."],
        [f"release and due: a date, a date and time, or {shop.time_unit}s from the plan's start."],
    ]
    return Page("Orders", [names, *([getattr(order, name) for name in names] for order in orders)], about, [0, 1])


def as_pages(shop: Shop, orders: Sequence[Order]) -> list[Page]:
    tables = [(name, kind) for name, table in shop.setups.items() for kind in ("time", "cost") if getattr(table, kind)]
    names = sheet_names([*LAYOUT, "Orders", *(f"{kind.capitalize()} {name}" for name, kind in tables)])
    sheets = dict(zip(tables, names[len(LAYOUT) + 1 :], strict=True))
    pages = [
        Page(
            name,
            [[*LAYOUT[name], *["note"] * (name == "Shop")], *rows],
            [[line] for line in _SHEET_HELP[name]],
            [at for at, column in enumerate(LAYOUT[name]) if column in _TEXT_COLUMNS],
        )
        for name, rows in _rows(shop, sheets).items()
    ]
    matrices = [_matrix(sheet, kind, getattr(shop.setups[name], kind)) for (name, kind), sheet in sheets.items()]
    return [pages[0], order_page(orders, shop), *pages[1:], *matrices]


def _rows(shop: Shop, sheets: dict[tuple[str, str], str]) -> dict[str, list[list[Any]]]:
    products, calendars = shop.products.items(), shop.calendars.items()
    return {
        "Shop": [[key, getattr(shop, key), _KEY_HELP[key][0]] for key in SETTINGS],
        "Objective": [[number, *pair] for number, level in enumerate(shop.objective, 1) for pair in level.items()],
        "Machines": [
            [name, *(getattr(machine, key) for key in LAYOUT["Machines"][1:])]
            for name, machine in shop.machines.items()
        ],
        "Processes": [
            [name, " + ".join(process.after), machine, mode.duration, mode.rate]
            for name, process in shop.processes.items()
            for machine, mode in process.machines.items()
        ],
        "Products": [
            [
                name,
                product.family,
                " + ".join(product.processes),
                product.lead_time or None,
                *dict(product.split or {}).values(),
            ]
            for name, product in products
        ],
        "Routes": [
            [name, number, step.process, *cells]
            for name, product in products
            for number, step in enumerate(product.route, 1)
            for cells in [[machine, mode.duration, mode.rate] for machine, mode in (step.machines or {}).items()]
            or [[]]
        ],
        "Shifts": [
            [name, ", ".join(shift.days), *list(shift.model_dump(mode="json").values())[1:]]
            for name, calendar in calendars
            for shift in calendar.weekly
            if shift.days
        ],
        "Holidays": [[name, day] for name, calendar in calendars for day in calendar.holidays],
        "Setups": [
            [name, table.default, sheets.get((name, "time")), sheets.get((name, "cost"))]
            for name, table in shop.setups.items()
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
    for key, about in _KEY_HELP.items():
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
