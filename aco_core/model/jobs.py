"""From an order to the job that it gives a shop: its operations, with their times, needs and waits."""

from collections import Counter
from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

from aco_core.model.errors import FieldError, shown, unknown
from aco_core.model.orders import Job, Lag, Operation, Order, Step, moment_of, split_names, work_seconds
from aco_core.model.shop import Shop
from aco_core.model.shop_file import Product, Route, RouteStep, Wait
from aco_core.model.shop_validation import route_faults, staffing_faults

MOST_REMEMBERED = 10_000  # kinds of order, for each shop
WIDE_PLUS = "\N{FULLWIDTH PLUS SIGN}"  # loosely spelt it is +, which a name cannot hold since + joins names


def make_job(shop: Shop, order: Order, arrival: int) -> Job:
    """The order's operations in this shop."""
    if order.route:
        label, products = order.product, [_product_with_route(shop, order)]
    else:
        names = product_names(shop, order.product)
        is_as_written = names in (split_names(order.product), [order.product.replace("+", WIDE_PLUS)])
        label = order.product if is_as_written else "+".join(names)
        products = [shop.products[name] for name in names]
    release = moment_of(shop, "release", order.release, arrival)
    if release is None:
        release = arrival + shop.seconds(max(product.lead_time for product in products))
    return Job(
        order=order.order,
        product=label,
        family=products[0].family,
        quantity=order.quantity,
        weight=order.true_weight,
        release=release,
        due=moment_of(shop, "due", order.due, arrival),
        split=products[0].split,
        operations=_operations(shop, order, products) if order.route else _shared_operations(shop, order, products),
        size=products[0].size,
        waits_for=tuple(dict.fromkeys(order.waits_for)),
    )


def product_names(shop: Shop, joined: str) -> list[str]:
    """In the shop's own spelling. A product's own + is spelt there as a wide plus sign, which matches it loosely."""
    if (whole := shop.product_named(joined)) in shop.products:
        return [whole]
    names = [shop.product_named(name) for name in split_names(joined) or [joined]]
    if not all(name in shop.products for name in names) and shop.product_named(joined) in shop.products:
        names = [shop.product_named(joined)]  # the plus is part of the name in `[B-20] Bowl + lid`
    for name in names:
        if name not in shop.products:
            raise FieldError.of("product", unknown("product", name, shop.products))
        if shop.products[name].route and len(names) > 1:
            raise FieldError.of("product", f"{shown(name)} has a route, so it cannot be joined by '+'")
    return names


def waiting_circle(waits_for: Mapping[str, Iterable[str]]) -> list[str]:
    """Orders that wait for each other in a circle, each for the next, with the first one again at the end."""
    try:
        TopologicalSorter(waits_for).prepare()
    except CycleError as error:
        return list(reversed(error.args[1]))
    return []


def _product_with_route(shop: Shop, order: Order) -> Product:
    """A route of the shop's own processes keeps the family, size, lots and lead time of a product that the shop has."""
    faults = list(route_faults(shop, order.route, ("route",)))
    for number, step in enumerate([] if faults else order.route):
        faults += staffing_faults(shop, shop.staffings, step, ("route", number))
    if faults:
        raise FieldError(*faults)
    product = shop.products.get(shop.product_named(order.product))
    if product is None or any(step.process not in shop.processes for step in order.route):
        product = Product.model_construct()
    return product.model_copy(update={"processes": (), "route": order.route, "family": order.family or product.family})


def _shared_operations(shop: Shop, order: Order, products: list[Product]) -> tuple[Operation, ...]:
    """Orders of the same product and quantity have the same operations."""
    key = (order.product, order.skip, order.quantity)
    operations: tuple[Operation, ...] = shop.memo.get(key) or _operations(shop, order, products)
    if len(shop.memo) < MOST_REMEMBERED:
        shop.memo[key] = operations
    return operations


def _operations(shop: Shop, order: Order, products: list[Product]) -> tuple[Operation, ...]:
    skipped = [shop.process_named(name) for name in split_names(order.skip)]
    for name in skipped:
        if name not in shop.processes and all(step.process != name for step in order.route):
            raise FieldError.of("skip", unknown("process", name, shop.processes))
    if products[0].route:
        operations = _along_route(shop, products[0].route, skipped, order.quantity)
    else:
        needed = {name for product in products for name in product.processes}.difference(skipped)
        operations = _by_precedence(shop, needed, order.quantity)
    if not operations:
        raise FieldError.of("skip", "leaves the order with no process")
    for operation in operations if products[0].split and products[0].split.max_lots > 1 else ():
        if any(lag.most is not None for lag in operation.lags.values()):
            raise FieldError.of(
                "product", f"it may be split, which cannot be joined with the longest wait of {operation.step}"
            )
    return tuple(operations)


def _by_precedence(shop: Shop, needed: set[str], quantity: float) -> list[Operation]:
    operations = []
    for name in sorted(needed, key=lambda name: (len(shop.ancestors[name]), name)):
        after, process = frozenset(map(Step, shop.ancestors[name] & needed)), shop.processes[name]
        lags = {Step(earlier): _lag(shop, wait) for earlier, wait in process.wait.items() if Step(earlier) in after}
        work, needs = work_seconds(shop, process.machines, quantity), shop.process_needs[name]
        operations.append(Operation(Step(name), process.machines, work, after, needs=needs, lags=lags))
    return operations


def _along_route(shop: Shop, route: Route, skipped: list[str], quantity: float) -> list[Operation]:
    operations: list[Operation] = []
    visits: Counter[str] = Counter()
    for number, step in enumerate(route):
        if step.process in skipped:
            continue
        visits[step.process] += 1
        modes, earlier = step.machines or shop.processes[step.process].machines, [op.step for op in operations]
        lags = _process_lags(shop, step, earlier)
        if step.wait and route[number - 1].process not in skipped:
            lags[earlier[-1]] = _lag(shop, step.wait)
        needs = {machine: needs for machine, needs in shop.needs_by_machine(step).items() if needs}
        name, work = Step(step.process, visits[step.process]), work_seconds(shop, modes, quantity)
        operations.append(Operation(name, modes, work, frozenset(earlier), needs=needs, lags=lags))
    return operations


def _process_lags(shop: Shop, step: RouteStep, earlier: list[Step]) -> dict[Step, Lag]:
    """On a route, a process's wait counts from the last visit to the other process since its own last visit."""
    waits = dict(shop.processes[step.process].wait) if step.process in shop.processes else {}
    lags = {}
    for other in reversed(earlier if waits else []):
        if other.process in waits:
            lags[other] = _lag(shop, waits.pop(other.process))
        if other.process == step.process:
            break
    return lags


def _lag(shop: Shop, wait: Wait) -> Lag:
    least = shop.seconds(wait.min)
    return Lag(least, None if wait.max is None else max(least, int(wait.max * shop.unit + 1e-6)))
