"""A quote on a floor's state, with no service."""

from aco_core.live import (
    PlanMemory,
)
from services.planning.open_work.last_plan import LastPlan
from services.planning.policy import Policy
from services.planning.questions.quotes import quote_live
from services.planning.replan import QuickPlan
from services.planning.standing import Standing


def quote_on_floor(state, now, previous, data, learn, compiled, last_plan=None, confidence=None):
    """A quote against a plan of the colony's. `data` holds the new order's fields."""
    how = QuickPlan.AS_COMPILED if compiled else QuickPlan.UNCOMPILED
    standing = Standing(state, now, PlanMemory(previous), Policy(learn=learn), last_plan or LastPlan(), how)
    return quote_live(standing, data, confidence)[0]
