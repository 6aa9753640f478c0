"""A shop in which a piece takes a minute, so that quantities can be read from times."""

from collections import Counter

from services.planning.policy import Policy
from tests.support.helpers import WORKDAYS, Story, minutes

SAWMILL = {
    "name": "sawmill",
    "objective": {"flow_time": 1},
    "calendars": {"day": {"weekly": [{"days": WORKDAYS, "from": "08:00", "to": "16:00"}]}},
    "setups": {"stains": {"default": 40}},
    "machines": {
        "saw": {},
        "jig": {},
        "drill": {},
        "bench": {},
        "kiln": {"capacity": 2},
        "booth": {"calendar": "day", "setups": "stains", "initial_family": "clear"},
    },
    "processes": {
        "cut": {"machines": {"saw": {"rate": 1}, "jig": {"rate": 1}}},
        "bore": {"machines": {"drill": {"rate": 1}}},
        "dry": {"after": ["cut"], "machines": {"kiln": {"duration": 60}}},
        "stain": {"machines": {"booth": {"rate": 1}}},
        "pack": {"after": ["cut", "bore", "dry"], "machines": {"bench": {"rate": 1}}},
    },
    "products": {
        "board": {"processes": ["cut", "pack"]},
        "slat": {"processes": ["cut", "pack"], "split": {"max_lots": 4, "min_lot": 10}},
        "frame": {"processes": ["cut", "bore", "pack"]},
        "beam": {"processes": ["dry", "pack"]},
        "post": {"route": ["cut", "bore", "cut"]},
        "door": {"family": "oak", "processes": ["stain"]},
    },
}


class Mill(Story):
    """A story that begins with the order A, of 100 pieces."""

    def __init__(self, product="board"):
        super().__init__(SAWMILL, Policy("edd"))
        self.tell(0, "order.arrived", order="A", product=product, quantity=100)

    def report(self, at, verb, process="cut", **data):
        if verb == "changed":
            return self.tell(at, "order.changed", order="A", **data)
        return self.tell(at, f"operation.{verb}", **{"order": "A", "process": process} | data)

    def open_work(self):
        """The quantity that is running or planned, for each process."""
        work = Counter()
        for row in self.plan().operations:
            work[row.process] += row.quantity
        return {process: round(quantity, 2) for process, quantity in work.items()}

    def end_of(self, process):
        return max(minutes(row.end) for row in self.plan().operations if row.process == process)
