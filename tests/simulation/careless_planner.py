"""A planner that knows nothing of people, tools, hours, waits or volumes, and the schedule that a floor makes of it."""

from random import Random

from aco_core.model.jobs import make_job
from aco_core.model.orders import Order
from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
from aco_core.model.values import to_datetime
from simulator.floor import Floor
from simulator.scenario import Scenario
from tests.support.helpers import START, ZERO


class CarelessPlanner:
    """Its one plan has every order's first step at the start, the next a second later, and so on, on any machine.

    With `again`, it plans anew after every event, in another order and on other machines.
    """

    def __init__(self, shop, orders, seed, again):
        self.shop, self.draw, self.again = shop, Random(seed), again
        self.orders = {order["order"]: Order.model_validate(order).dated(shop, ZERO) for order in orders}
        self.events, self.hours, self.floor, self.must_plan = [], dict(shop.exceptions), None, True

    def send(self, event):
        self.events.append(event)
        self.must_plan |= self.again and not event.type.endswith(".started")

    def new_plan(self):
        if not self.must_plan:
            return None
        work, now, self.must_plan = self.floor.work, self.floor.now, False
        jobs = list(work.jobs.values())
        if now == ZERO:
            jobs = [make_job(self.shop, order, ZERO) for order in self.orders.values()]
        rows = [
            {"order": job.order, **operation.step._asdict(), "machine": self.draw.choice(list(operation.work))}
            | {"start": to_datetime(ZERO + place), "end": to_datetime(ZERO + place + 1)}
            for job in self.draw.sample(jobs, len(jobs))
            for place, operation in enumerate(job.operations)
            if now == ZERO or (job.order, operation.step) in work.waiting
        ]
        orders = [{"order": job.order, "product": job.product, "end": START} for job in jobs]
        return Schedule(shop=self.shop.name, start=START, orders=orders, operations=rows)

    def open_orders(self):
        return self.orders

    def exceptions(self):
        return self.hours

    def wait(self, now, until):
        return until


def careless_floor(shop, orders, seed=1, again=False, **scenario):
    """A floor that gets these orders from its planner, and no others."""
    shop = Shop.model_validate(shop)
    planner = CarelessPlanner(shop, orders, seed, again)
    data = {"start": START, "noise": 0, "arrivals": {"every": 1e7}} | scenario
    planner.floor = Floor(shop, Scenario.model_validate(data, context=shop), seed, planner)
    planner.floor.last_arrival = 0
    return planner.floor


def work_through(floor, days=400):
    floor.run(floor.now + 1)
    while not floor.is_empty:
        assert floor.now < ZERO + days * 86_400, f"stuck with {list(floor.work.waiting)}"
        floor.run(floor.now + 86_400)
    return realised(floor)


def realised(floor):
    """What the floor has done, read from its events alone."""
    rows, running, setups = [], {}, {}
    for event in floor.link.events:
        data = event.data
        key = (data.get("order"), data.get("process"), data.get("visit"), data.get("lot"))
        if event.type == "setup.started":
            setups[data["machine"]] = event
        elif event.type == "operation.started":
            running[key] = data | {"start": event.time}
            if setup := setups.get(data["machine"]):
                crew = [entry for entry in setup.data.get("resources", []) if entry["during"] == "setup"]
                running[key] |= {"setup_start": setup.time, "resources": [*data.get("resources", []), *crew]}
        elif event.type in ("operation.completed", "operation.failed"):
            rows.append(running.pop(key) | {"end": event.time})
            setups.pop(data["machine"], None)
    return Schedule(shop=floor.shop.name, start=START, operations=rows)
