"""A floor wired straight to the rescheduler, with no broker and no waiting."""

from aco_core.search.seeds import Placings
from aco_core.shop import Shop
from services.events import Event
from services.handlers import apply
from services.plan import Plan
from services.replanning import Policy, Replan
from services.state import State
from simulator.floor import FOLLOWS_PLAN


class DirectLink:
    def __init__(self, shop: Shop, policy: Policy) -> None:
        self.state, self.policy, self.surprised = State(shop), policy, False
        self.previous: Placings = {}

    def send(self, event: Event) -> None:
        assert event.time
        self.state = apply(self.state, event, int(event.time.timestamp()))
        self.surprised |= event.type not in FOLLOWS_PLAN

    def new_plan(self) -> Plan | None:
        if not self.surprised or self.state.now is None:
            return None
        replan = Replan(self.state, self.state.now, self.previous, self.policy)
        if replan.needs_search:
            replan.search()
        self.previous, self.surprised = replan.solver.placings(), False
        return replan.plan(0, settled=True)

    def wait(self, now: int, until: int) -> int:
        return until
