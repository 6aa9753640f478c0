"""Finds where the parts of a shop file do not fit together, such as a process that names an unknown machine."""

from collections.abc import Iterable, Iterator, Mapping
from graphlib import CycleError

from aco_core.model.errors import Path, unknown
from aco_core.model.shop_file import ShopFile
from aco_core.model.values import YEAR

Faults = Iterator[tuple[Path, str]]


def find_faults(shop: ShopFile) -> list[tuple[Path, str]]:
    return [*_machine_faults(shop), *_process_faults(shop), *_product_faults(shop), *_setup_faults(shop)]


def _unknown_names(path: Path, kind: str, names: Iterable[str | None], known: Mapping[str, object]) -> Faults:
    return ((path, unknown(kind, name, known)) for name in names if name is not None and name not in known)


def _machine_faults(shop: ShopFile) -> Faults:
    for name, machine in shop.machines.items():
        yield from _unknown_names(("machines", name, "calendar"), "calendar", [machine.calendar], shop.calendars)
        yield from _unknown_names(("machines", name, "setups"), "setup table", [machine.setups], shop.setups)


def _process_faults(shop: ShopFile) -> Faults:
    for name, process in shop.processes.items():
        yield from _unknown_names(("processes", name, "after"), "process", process.after, shop.processes)
        yield from _unknown_names(("processes", name, "machines"), "machine", process.machines, shop.machines)
    try:
        shop.sorter().prepare()
    except CycleError as error:
        cycle = error.args[1]
        yield ("processes", cycle[0], "after"), f"a cycle: {' after '.join(reversed(cycle))}"


def _product_faults(shop: ShopFile) -> Faults:
    for name, product in shop.products.items():
        yield from _unknown_names(("products", name, "processes"), "process", product.processes, shop.processes)
        for number, step in enumerate(product.route):
            path = ("products", name, "route", number)
            yield from _unknown_names(path, "process", [step.process], shop.processes)
            yield from _unknown_names((*path, "machines"), "machine", step.machines or {}, shop.machines)


def _setup_faults(shop: ShopFile) -> Faults:
    for name, table in shop.setups.items():
        longest = max(table.default, table.matrix.time.max())
        if longest * shop.unit > YEAR:
            yield ("setups", name), f"a setup of {longest:g} {shop.time_unit}s takes more than a year"
