"""Finds where the parts of a shop file do not fit together, such as a process that names an unknown machine."""

from collections.abc import Iterable, Iterator, Mapping
from graphlib import CycleError

from aco_core.model.availability import Staffings
from aco_core.model.dated_exceptions import DatedException
from aco_core.model.errors import Path, shown, unknown
from aco_core.model.resources import Need, Needs
from aco_core.model.shop_file import Product, Route, RouteStep, ShopFile
from aco_core.model.values import YEAR

Faults = Iterator[tuple[Path, str]]
LONGEST_EXCEPTION = LONGEST_WAIT = 10 * YEAR


def find_faults(shop: ShopFile) -> list[tuple[Path, str]]:
    """Whether the shop can work is asked only once all its names are known."""
    faults = [*_machine_faults(shop), *_process_faults(shop), *_product_faults(shop), *_setup_faults(shop)]
    for name, resource in shop.resources.items():
        faults += _unknown_names(("resources", name, "shifts"), "calendar", resource.shifts, shop.calendars)
    for name, exception in shop.exceptions.items():
        faults += exception_faults(shop, exception, ("exceptions", name))
    return faults or list(dict.fromkeys([*_wait_faults(shop), *_all_staffing_faults(shop)]))


def exception_faults(shop: ShopFile, exception: DatedException, path: Path = ()) -> Faults:
    yield from _unknown_names((*path, "calendar"), "calendar", [exception.calendar], shop.calendars)
    yield from _unknown_names((*path, "machine"), "machine", [exception.machine], shop.machines)
    yield from _unknown_names((*path, "resource"), "resource", [exception.resource], shop.resources)
    since, until = exception.interval(shop.zone)
    if until <= since:
        yield (*path, "to"), f"must come after from, which is {exception.since.isoformat()}"
    elif until - since > LONGEST_EXCEPTION:
        yield (*path, "to"), "is more than 10 years after from; change the usual hours instead"


def route_faults(shop: ShopFile, route: Route, path: Path) -> Faults:
    """A route's unknown names. An order's own route may name a new process, where the step gives its machines."""
    for number, step in enumerate(route):
        if not step.machines or path[0] == "products":
            yield from _unknown_names((*path, number), "process", [step.process], shop.processes)
        yield from _step_faults(shop, step, (*path, number))
        if step.wait and number == 0:
            yield (*path, number, "wait"), "the first step has no step before it to wait after"
        elif step.wait and step.wait.min * shop.unit > LONGEST_WAIT:
            yield (*path, number, "wait", "min"), "is more than 10 years"


def staffing_faults(shop: ShopFile, staffings: Staffings, step: RouteStep, path: Path) -> Faults:
    """Where the people or tools of a step could never do it on one of its machines."""
    for machine, needs in shop.needs_by_machine(step).items():
        crews = [name for need in needs if need.first is None for name in need.resource if not shop.is_tool(name)]
        held = {name for need in needs for name in need.resource if shop.is_tool(name)}
        if twice := [name for need in shop.setup_needs(machine) for name in need.resource if name in held]:
            yield path, f"holds {twice[0]} from the start of its setup on {machine}; take it out of the setup's needs"
        elif crews and shop.machines[machine].off_shift == "run":
            cause = f"{machine} has off_shift: run, so it cannot need {crews[0]} throughout"
            yield path, f"{cause}; say with first how long it needs them after the start"
        elif needs and not staffings.of(machine, needs):
            yield path, _why_never(shop, staffings, machine, needs, setup=False)


def _unknown_names(path: Path, kind: str, names: Iterable[str | None], known: Mapping[str, object]) -> Faults:
    return ((path, unknown(kind, name, known)) for name in names if name is not None and name not in known)


def _machine_faults(shop: ShopFile) -> Faults:
    for name, machine in shop.machines.items():
        yield from _unknown_names(("machines", name, "calendar"), "calendar", [machine.calendar], shop.calendars)
        yield from _unknown_names(("machines", name, "setups"), "setup table", [machine.setups], shop.setups)


def _process_faults(shop: ShopFile) -> Faults:
    for name, process in shop.processes.items():
        yield from _unknown_names(("processes", name, "after"), "process", process.after, shop.processes)
        yield from _unknown_names(("processes", name, "wait"), "process", process.wait, shop.processes)
        step = RouteStep.model_construct(process=name, machines=process.machines, needs=process.needs)
        yield from _step_faults(shop, step, ("processes", name))
    try:
        shop.sorter().prepare()
    except CycleError as error:
        cycle = error.args[1]
        yield ("processes", cycle[0], "after"), f"a cycle: {' after '.join(reversed(cycle))}"


def _step_faults(shop: ShopFile, step: RouteStep, path: Path) -> Faults:
    yield from _unknown_names((*path, "machines"), "machine", step.machines or {}, shop.machines)
    yield from _need_faults(shop, step.needs or (), (*path, "needs"))
    for machine, mode in (step.machines or {}).items():
        if mode.needs:
            yield from _need_faults(shop, mode.needs, (*path, "machines", machine, "needs"))


def _need_faults(shop: ShopFile, needs: Needs, path: Path) -> Faults:
    for number, need in enumerate(needs):
        yield from _unknown_names((*path, number), "resource", need.resource, shop.resources)
        tools = [name for name in need.resource if name in shop.resources and shop.is_tool(name)]
        if tools and need.first is not None:
            yield (*path, number, "first"), f"{tools[0]} is a tool, which is held until the work ends"


def _product_faults(shop: ShopFile) -> Faults:
    for name, product in shop.products.items():
        yield from _unknown_names(("products", name, "processes"), "process", product.processes, shop.processes)
        yield from route_faults(shop, product.route, ("products", name, "route"))


def _setup_faults(shop: ShopFile) -> Faults:
    for name, table in shop.setups.items():
        longest = max(table.default, table.matrix.time.max())
        if longest * shop.unit > YEAR:
            yield ("setups", name), f"a setup of {longest:g} {shop.time_unit}s takes more than a year"
        yield from _need_faults(shop, table.needs, ("setups", name, "needs"))
        for number, need in enumerate(table.needs):
            if need.first is not None:
                yield ("setups", name, "needs", number, "first"), "a setup needs its people for all of its time"


def _wait_faults(shop: ShopFile) -> Faults:
    routed = {step.process for product in shop.products.values() for step in product.route}
    for name, process in shop.processes.items():
        for earlier, wait in process.wait.items():
            if earlier not in shop.ancestors[name] and not {earlier, name} <= routed:
                yield ("processes", name, "wait", earlier), f"{earlier} does not come before {name}; add it to after"
            elif wait.min * shop.unit > LONGEST_WAIT:
                yield ("processes", name, "wait", earlier, "min"), "is more than 10 years"
    for name, product in shop.products.items():
        if product.split and product.split.max_lots > 1 and (process_name := _with_longest_wait(shop, product)):
            yield ("products", name, "split"), f"cannot be joined with the longest wait before {process_name}"


def _with_longest_wait(shop: ShopFile, product: Product) -> str | None:
    names = [*product.processes, *(step.process for step in product.route)]
    for name in names:
        if any(wait.max is not None and earlier in names for earlier, wait in shop.processes[name].wait.items()):
            return name
    return next((step.process for step in product.route if step.wait and step.wait.max is not None), None)


def _all_staffing_faults(shop: ShopFile) -> Faults:
    if not shop.resources:
        return
    staffings = Staffings(shop)
    for name in shop.processes:
        yield from staffing_faults(shop, staffings, RouteStep(process=name), ("processes", name, "needs"))
    for name, product in shop.products.items():
        for number, step in enumerate(product.route):
            if step.machines or step.needs is not None:
                yield from staffing_faults(shop, staffings, step, ("products", name, "route", number))
    for name, machine in shop.machines.items():
        needs = shop.setup_needs(name)
        if needs and max(staffings.of(name, needs, setup=True).values(), default=0) < YEAR:
            yield ("setups", str(machine.setups), "needs"), _why_never(shop, staffings, name, needs, setup=True)


def _why_never(shop: ShopFile, staffings: Staffings, machine: str, needs: Needs, setup: bool) -> str:
    for need in needs:
        if not staffings.of(machine, (need,), setup):
            return _why_never_alone(shop, staffings, machine, need)
    names = " and ".join(" or ".join(need.resource) for need in needs)
    return f"on {machine} it needs {names} at once, and there are never enough of them all while it is open"


def _why_never_alone(shop: ShopFile, staffings: Staffings, machine: str, need: Need) -> str:
    names, most = " or ".join(need.resource), max(map(staffings.most_present, need.resource))
    if most < need.count:
        return f"needs {need.count} of {names}, and there {'is' if most == 1 else 'are'} at most {most}"
    enough = f"{need.count} of {names} are" if need.count > 1 else f"{shown(names)} is"
    return f"{enough} never on shift while {machine} is open"
