"""Writing a shop with explanatory comments, as YAML or as a workbook, for a planner to edit."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import yaml

from aco_core.files.formats.writing import Page, sheet_names
from aco_core.files.shop.layout import LAYOUT, NEEDS_COLUMNS, SETTINGS
from aco_core.files.shop.workbook_rows import workbook_rows, written_capacity
from aco_core.model.orders import Order
from aco_core.model.shop import Shop
from aco_core.model.shop_schema import KEY_HELP
from aco_core.model.values import Json

SCHEMA_FILE = "shop.schema.json"
_YAML_HELP = {
    "calendars": ['day: {weekly: [{days: [mon, tue], from: "07:00", to: "15:00"}], holidays: [2027-03-10]}'],
    "setups": ["A table may be a file, holding a matrix or a from, to, time list: {time: changeovers.xlsx}"],
    "resources": ["operators: {shifts: {early: 4, late: 2}}", "mould-14: {kind: tool}"],
    "exceptions": ["service: {machine: press, from: 2027-03-11T10:00, to: 2027-03-11T14:00, open: false}"],
    "processes": [
        "needs: [mould-14, {resource: operators, count: 2}, {resource: [chemist, analysts], first: 10}]",
        "wait: {cooling: {min: 120, max: 720}}",
    ],
}
_NEEDS_HELP = "Write needs as: mould-14 + 2 x operators + chemist or analysts (first 10)"
_SHEET_HELP = {
    "Shop": ["The shop's settings. Plan this workbook with `antfloor solve`."],
    "Objective": KEY_HELP["objective"],
    "Machines": [*KEY_HELP["machines"][:2], "batch_volume: what a batch may take up. It needs no capacity beside it."],
    "Resources": [
        "People and tools that work may need. kind: people or tool. count: how many there are.",
        "A crew on shifts has a row for each calendar. With no calendar, they are always there.",
    ],
    "Processes": [
        *KEY_HELP["processes"][:2],
        "One row for each machine. Join several names with +.",
        "needs: the process's people and tools, on all its machines. machine_needs replaces them on one machine.",
        _NEEDS_HELP,
    ],
    "Waits": ["The least and the most time from the end of the process under after to the start of this one."],
    "Products": [
        *KEY_HELP["products"][:2],
        "Join processes with +. Leave them out for a product that has a route.",
        "unit_volume: the volume that one unit takes up in a batch; 1 if it is empty.",
    ],
    "Routes": [
        "Steps that run strictly one after another. Give a machine and its times only to override the process's.",
        "needs replaces the process's too; write none for no needs. The waits count from the end of the step before.",
    ],
    "Shifts": [*KEY_HELP["calendars"], "Write days as mon-fri, or as mon, wed."],
    "Holidays": ["No shift begins on these dates."],
    "Exceptions": [
        "Dated changes to the usual hours. Give each a name, and one of calendar, machine and resource.",
        "For a calendar or a machine, open is yes for overtime, or no for a closure. For a resource, give the count.",
        "from and to: a date and time, or a date for the whole day.",
    ],
    "Setups": [*KEY_HELP["setups"], "Name the sheets that hold them: each a matrix, or a list of from, to and time."],
}
_TEXT_COLUMNS = (
    *("machine", "process", "product", "family", "initial_family", "calendar", "table", "processes", "after"),
    *("resource", "exception", *NEEDS_COLUMNS),
)
_ORDER_COLUMNS = ("order", "product", "quantity", "release", "due", "weight", "priority", "skip", "waits_for")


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
            product["route"] = [step if len(step) > 1 else step["process"] for step in product["route"]]
            for step in (step for step in product["route"] if isinstance(step, dict)):
                _shorten_needs(step)
    for holder in (*data["processes"].values(), *data.get("setups", {}).values()):
        _shorten_needs(holder)
    for name, machine in shop.machines.items():
        if machine.volume:  # then a capacity of 1 is no longer the default
            data["machines"][name].pop("capacity", None)
            data["machines"][name] |= {"capacity": capacity} if (capacity := written_capacity(machine)) else {}
    return data


def _shorten_needs(holder: Json) -> None:
    """Write the needs of a process, step or setup table, and those of its machines, as people would."""
    for at, need in enumerate(holder.get("needs", ())):
        if len(need["resource"]) == 1:
            name = need["resource"][0]
            holder["needs"][at] = need | {"resource": name} if len(need) > 1 else name
    for mode in holder.get("machines", {}).values():
        _shorten_needs(mode)


def as_yaml(shop: Shop, preface: Sequence[str] = ()) -> str:
    data, lines = _data(shop), [f"# yaml-language-server: $schema={SCHEMA_FILE}"]
    lines += [*(f"# {line}" for line in preface), *[""] * bool(preface)]
    for key, about in KEY_HELP.items():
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
        for name in _ORDER_COLUMNS
        if name in ("order", "product", "quantity", "due") or any(getattr(order, name) for order in orders)
    ]
    about = [
        ["One row for each order. Your own headers and extra columns are fine."],
        [f"release and due: a date, a date and time, or {shop.time_unit}s from the plan's start."],
    ]
    rows = [
        [_ids(order.waits_for) if name == "waits_for" else getattr(order, name) for name in names] for order in orders
    ]
    text_columns = [at for at, name in enumerate(names) if name in ("order", "product", "waits_for")]
    return Page("Orders", [names, *rows], about, text_columns)


def _ids(ids: Sequence[str]) -> str:
    return json.dumps(ids, ensure_ascii=False) if any("+" in name for name in ids) else " + ".join(ids)


def as_pages(shop: Shop, orders: Sequence[Order]) -> list[Page]:
    tables = [(name, kind) for name, table in shop.setups.items() for kind in ("time", "cost") if getattr(table, kind)]
    names = sheet_names([*LAYOUT, "Orders", *(f"{kind.capitalize()} {name}" for name, kind in tables)])
    sheets = dict(zip(tables, names[len(LAYOUT) + 1 :], strict=True))
    rows_by_sheet = workbook_rows(shop, sheets)
    rows_by_sheet["Shop"] = [[key, value, KEY_HELP[key][0]] for key, value in rows_by_sheet["Shop"]]
    pages = [
        Page(
            name,
            [[*LAYOUT[name], *["note"] * (name == "Shop")], *rows],
            [[line] for line in _SHEET_HELP[name]],
            [at for at, column in enumerate(LAYOUT[name]) if column in _TEXT_COLUMNS],
        )
        for name, rows in rows_by_sheet.items()
    ]
    matrices = [_matrix(sheet, kind, getattr(shop.setups[name], kind)) for (name, kind), sheet in sheets.items()]
    return [pages[0], order_page(orders, shop), *pages[1:], *matrices]


def _matrix(name: str, kind: str, entries: dict[str, dict[str, float]]) -> Page:
    families = list(dict.fromkeys([*entries, *(after for row in entries.values() for after in row)]))
    rows = [[before, *(entries.get(before, {}).get(after) for after in families)] for before in families]
    return Page(
        name, [["from \\ to", *families], *rows], [[f"The {kind} of a change from a row's family to a column's."]], [0]
    )
