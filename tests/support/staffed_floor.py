"""The workshop with people, tools, waits and a volume, and random events that use them."""

from random import Random

from aco_core.model.shop import Shop
from services.contract.events import new_event
from tests.support.helpers import WORKDAYS, workshop
from tests.support.service_process import random_events


def staffed_workshop(**changes):
    """The story starts on Monday at 08:00. Two sawyers stay until noon, and the foreman until 16:00."""
    shop = workshop(
        calendars={
            "morning": {"weekly": [{"days": WORKDAYS, "from": "08:00", "to": "12:00"}]},
            "day": {"weekly": [{"days": WORKDAYS, "from": "08:00", "to": "16:00"}]},
        },
        resources={
            "sawyers": {"shifts": {"morning": 2}},
            "foreman": {"shifts": {"day": 1}},
            "cleaners": {"shifts": {"morning": 1}},
            "gun": {"kind": "tool"},
        },
    )
    shop["setups"]["colours"]["needs"] = ["cleaners"]
    shop["machines"]["booth-2"] = {"setups": "colours", "initial_family": "white"}
    shop["machines"]["oven"]["volume"] = 20
    processes = shop["processes"]
    processes["cut"]["needs"] = [{"resource": ["sawyers", "foreman"]}]
    processes["bake"] |= {"needs": [{"resource": "foreman", "first": 5}], "wait": {"cut": {"min": 15, "max": 40}}}
    processes["paint"] |= {"needs": ["gun"], "machines": {"booth": {"rate": 1}, "booth-2": {"rate": 1}}}
    shop["products"]["brick"] = {"processes": ["bake"], "split": {"max_lots": 3}}
    return shop | changes


STAFFED = Shop.model_validate(staffed_workshop())


def hours(name, since, until, **keys):
    """The data of `hours.changed`. Numbers count from the event's time."""
    return {"name": name, "from": since, "to": until} | keys


def random_staffed_events(seed, count):
    """Those of `random_events`, with resources, routes and orders to wait for; and dated hours in between."""
    draw, events = Random(f"staffed {seed}"), []
    for number, event in enumerate(random_events(seed, count)):
        data, at = dict(event.data), int(event.time.timestamp())
        if event.type.endswith(".started") and draw.random() < 0.5:
            data["resources"] = [_resource(draw) for _ in range(draw.randint(1, 2))]
        elif event.type in ("order.arrived", "order.changed") and draw.random() < 0.4:
            data |= _order_keys(draw, number)
        events.append(new_event("staffed", f"s{number}", event.type, at, data))
        if draw.random() < 0.1:
            events.append(new_event("staffed", f"h{number}", *_hours_event(draw, at)))
    return events


def _resource(draw):
    name = draw.choice(["sawyers", "foreman", "cleaners", "gun"])
    return draw.choice(
        [name, {"resource": name, "count": draw.randint(1, 3), "during": draw.choice(["work", "setup"])}]
    )


def _order_keys(draw, number):
    route = [{"process": "cut", "needs": ["gun"]}, {"process": "paint", "wait": {"min": 5}}]
    awaited = [f"o{max(0, number // 12 + draw.randint(-3, 2))}"]
    bricks = {"product": "brick", "quantity": draw.choice([15, 50, 70])}
    return draw.choice([{"waits_for": awaited}, {"waits_for": awaited}, {"route": route, "family": "red"}, bricks])


def _hours_event(draw, at):
    name, since = draw.choice("abc"), draw.randint(-60, 200)
    subjects = [
        {"resource": draw.choice(["sawyers", "foreman", "cleaners", "gun"]), "count": draw.randint(0, 2)},
        {"machine": draw.choice(["saw-1", "oven", "booth"]), "open": draw.random() < 0.2},
        {"calendar": draw.choice(["morning", "day"]), "open": draw.random() < 0.6},
    ]
    if draw.random() < 0.3:
        return "hours.restored", at, {"name": name}
    return "hours.changed", at, hours(name, since, since + draw.randint(1, 600), **draw.choice(subjects))
