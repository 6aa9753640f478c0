"""A shop that works by day, with one order that only overtime gets on time."""

from tests.support.helpers import WORKDAYS

DAY_SHOP = {
    "name": "workshop",
    "calendars": {"days": {"weekly": [{"days": WORKDAYS, "from": "08:00", "to": "16:00"}]}},
    "machines": {"lathe": {"calendar": "days"}, "drill": {"calendar": "days"}},
    "processes": {"turn": {"machines": {"lathe": {"rate": 1}}}, "drill": {"machines": {"drill": {"rate": 1}}}},
    "products": {"shaft": {"processes": ["turn"]}, "plate": {"processes": ["drill"]}},
}


def send_orders(served):
    served.send(0, "order.arrived", order="shaft", product="shaft", quantity=540, due=720)
    served.settle(0, "order.arrived", order="holes", product="plate", quantity=60, due=300)
