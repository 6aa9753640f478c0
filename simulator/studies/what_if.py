"""`--set`: changes to the shop or the scenario. Several values for a key make a sweep."""

import copy
import itertools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import yaml

from aco_core.files.formats.documents import Document
from aco_core.model.errors import InputError, shown, unknown
from aco_core.model.shop import Shop
from simulator.demand import Demand, demand_of
from simulator.scenario import Scenario

MAX_CASES = 200
MAX_COPIES = 100
NAMED_SECTIONS = {"machines": "machine", "resources": "resource"}


@dataclass(frozen=True)
class Case:
    changes: dict[str, Any]
    shop: Shop
    shop_data: Any
    scenario_data: Any


def make_cases(shop: Document, scenario: Document, settings: Mapping[str, str]) -> list[Case]:
    """Every combination of the values. Each is checked before any is run."""
    model = shop.as_model(Shop)
    scenario = _with_demand_fixed(model, scenario)
    sweeps = [[(key, value) for value in _values(key, text)] for key, text in settings.items()]
    combinations = list(itertools.islice(itertools.product(*sweeps), MAX_CASES + 1))
    if len(combinations) > MAX_CASES:
        raise InputError(f"--set: makes more than {MAX_CASES} cases")
    return [_case(shop, scenario, dict(changes)) for changes in combinations]


def _with_demand_fixed(shop: Shop, document: Document) -> Document:
    """Fix the default demand from the unchanged shop. Otherwise a case with more machines would get more orders."""
    scenario = document.as_model(Scenario, shop)
    if scenario.history:
        return document
    demand, data = Demand(shop, scenario, 0), copy.deepcopy(document.data or {})
    _set_path(data, "arrivals.every", scenario.arrivals.every or demand.gap * scenario.load / shop.unit)
    _set_path(data, "orders.due", list(demand.allowance))
    return replace(document, data=data)


def _values(key: str, text: str) -> list[Any]:
    try:
        values = yaml.load(f"[{text}]", yaml.BaseLoader) if "*" not in text and "&" not in text else None
    except (yaml.YAMLError, RecursionError):
        values = None
    if not isinstance(values, list) or not values:
        raise InputError(f"--set {key}: {shown(text)} is not a value, or values with commas between them")
    return values


def _case(shop: Document, scenario: Document, changes: dict[str, Any]) -> Case:
    data = {"shop": copy.deepcopy(shop.data), "scenario": copy.deepcopy(scenario.data)}
    owners = dict.fromkeys(Scenario.model_fields, "scenario") | dict.fromkeys(Shop.model_fields, "shop")
    for key, value in changes.items():
        first, _, rest = key.partition(".")
        if first not in data and first not in owners:
            raise InputError(f"--set: {unknown('key', first, owners)}")
        owner, path = (first, rest) if first in data else (owners[first], key)
        _refuse_unknown_name(data[owner], path)
        if path.startswith("speed.") and not isinstance(speed := data[owner].get("speed", {}), dict):
            data[owner]["speed"] = {"shop": speed}  # a bare number is short for this
        if path.startswith("machines.") and path.endswith(".copies"):
            _copy_machine(data[owner], path.removeprefix("machines.").removesuffix(".copies"), value)
        else:
            _set_path(data[owner], path, value)
    model = Document("--set", data["shop"]).as_model(Shop)
    demand_of(model, Document("--set", data["scenario"]).as_model(Scenario, model), 0)
    return Case(changes, model, data["shop"], data["scenario"])


def _refuse_unknown_name(shop: Any, path: str) -> None:
    """A key below a misspelt name would add a machine or a crew that nothing uses, and so change no result."""
    section, _, rest = path.partition(".")
    if section in NAMED_SECTIONS and "." in rest:
        names = shop.get(section) or {}
        if not any(f"{rest}.".startswith(f"{name}.") for name in names):
            raise InputError(f"--set: {unknown(NAMED_SECTIONS[section], rest.partition('.')[0], names)}")


def _set_path(data: Any, path: str, value: Any) -> None:
    """Set the value at a dotted path. A name may itself hold a dot, so the longest existing key is taken."""
    parent: Any = data
    while True:
        if isinstance(parent, list):
            text, _, path = path.partition(".")
            if not text.isdecimal() or int(text) >= len(parent):
                raise InputError(f"--set: {shown(text)} is no place in a list of {len(parent)}; they count from 0")
            key: Any = int(text)
        else:
            known = [name for name in parent if f"{path}.".startswith(f"{name}.")]
            key = max(known, key=len, default=path.partition(".")[0])
            path = path[len(key) + 1 :]
            parent.setdefault(key, None)
        if not path:
            parent[key] = value
            return
        parent[key] = copy.copy(parent[key]) if isinstance(parent[key], dict | list) else {}
        parent = parent[key]


def _copy_machine(shop: Any, name: str, count: Any) -> None:
    """Add copies of a machine until the shop has `count` of it."""
    if name not in shop["machines"]:
        raise InputError(f"--set: {unknown('machine', name, shop['machines'])}")
    if not str(count).isdecimal() or not 1 <= int(count) <= MAX_COPIES:
        raise InputError(f"--set machines.{name}.copies: must be from 1 to {MAX_COPIES}, not {shown(count)}")
    steps = [step for product in shop["products"].values() for step in product.get("route") or ()]
    for holder in (shop, *shop["processes"].values(), *(step for step in steps if isinstance(step, dict))):
        if name in (machines := holder.get("machines") or {}):
            machines |= {f"{name} ({number})": machines[name] for number in range(2, int(count) + 1)}
