"""A small shop with a crew, a person, a tool, a tank and a longest wait."""

from tests.support.helpers import WORKDAYS

MOULD = "<i>mould</i> 1/2"  # it must stay text, and needs escaping in a topic and in an address
CREWED = {
    "name": "workshop",
    "calendars": {
        "early": {"weekly": [{"days": WORKDAYS, "from": "08:00", "to": "12:00"}]},
        "late": {"weekly": [{"days": WORKDAYS, "from": "12:00", "to": "16:00"}]},
    },
    "resources": {"fitters": {"shifts": {"early": 2, "late": 1}}, "chemist": {}, MOULD: {"kind": "tool"}},
    "setups": {"moulds": {"default": 15, "needs": ["fitters"]}},
    "machines": {
        "press": {"setups": "moulds", "initial_family": "lid"},
        "bench-1": {},
        "bench-2": {"calendar": "early"},
        "tank": {"volume": 1000, "off_shift": "run"},
    },
    "processes": {
        "mould": {"needs": [MOULD], "machines": {"press": {"rate": 1}}},
        "fit": {"needs": ["fitters"], "machines": {"bench-1": {"rate": 1}, "bench-2": {"rate": 1}}},
        "brew": {"needs": [{"resource": ["chemist", "fitters"], "first": 10}], "machines": {"tank": {"duration": 60}}},
        "fill": {"after": ["brew"], "wait": {"brew": {"max": 30}}, "machines": {"bench-1": {"duration": 20}}},
    },
    "products": {
        "cup": {"family": "cup", "processes": ["mould"]},
        "frame": {"processes": ["fit"]},
        "ale": {"size": 2, "processes": ["brew", "fill"]},
    },
}
