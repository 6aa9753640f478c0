"""A small shop that uses every key for people, tools, dated hours, waits and volumes."""

from tests.support.helpers import WORKDAYS

STAFFED = {
    "name": "staffed",
    "timezone": "Europe/Berlin",
    "objective": [{"late_orders": 1}, {"max_tardiness": 1, "flow_time": 0.5}],
    "calendars": {
        "early": {"weekly": [{"days": WORKDAYS, "from": "06:00", "to": "14:00"}]},
        "late": {"weekly": [{"days": WORKDAYS, "from": "12:00", "to": "20:00"}]},
    },
    "resources": {
        "operators": {"shifts": {"early": 2, "late": 1}},
        "=chemist": {"shifts": {"early": 1}},
        "setters": {"count": 1},
        "014": {"kind": "tool"},
        "mould a+b": {"kind": "tool", "count": 2},
    },
    "exceptions": {
        "service": {"machine": "press-1", "from": "2027-03-11T10:00", "to": "2027-03-12T00:00", "open": False},
        "saturday": {"calendar": "early", "from": "2027-03-13", "to": "2027-03-13", "open": True},
        "no": {"resource": "operators", "from": "2027-03-09T07:00+01:00", "to": "2027-03-09T11:00:30", "count": 0},
    },
    "setups": {"moulds": {"default": 15, "needs": ["setters"]}},
    "machines": {
        "tank": {"volume": 100, "off_shift": "run"},
        "vat": {"volume": 50.5, "capacity": 1},
        "press-1": {"setups": "moulds", "initial_family": "red"},
        "press-2": {},
    },
    "processes": {
        "mix": {
            "needs": [{"resource": ["=chemist", "operators"], "first": 7.5}],
            "machines": {"tank": {"duration": 30}, "vat": {"duration": 500, "needs": []}},
        },
        "press": {
            "after": ["mix"],
            "wait": {"mix": {"min": 10, "max": 120}},
            "needs": ["014", {"resource": "operators", "count": 2}],
            "machines": {"press-1": {"duration": 20}, "press-2": {"duration": 90, "needs": ["mould a+b", "operators"]}},
        },
    },
    "products": {
        "cup": {"family": "white", "size": 0.5, "processes": ["mix", "press"]},
        "lid": {
            "route": [
                {"process": "mix", "needs": []},
                {"process": "press", "wait": {"max": 60}},
                {"process": "press", "wait": {}, "needs": ["setters"]},
                {"process": "mix", "machines": {"vat": {"rate": 2, "needs": ["setters"]}, "tank": {"duration": 5}}},
            ]
        },
    },
}
