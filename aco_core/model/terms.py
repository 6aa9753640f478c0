"""The one table of objective terms. The shop file's schema, the KPIs' units and the kernels' numbers follow from it.

A row only names a term. `checker/terms.py` defines it, `kernels/terms.py` computes it for the search, and
`search/engines/choice.py` says which engines can minimise it. An objective with a term that no engine supports
is refused.
"""

from typing import TYPE_CHECKING, Literal, NamedTuple


class TermInfo(NamedTuple):
    name: str
    meaning: str
    is_time: bool = True  # reported in the shop's time unit, and held in seconds by the kernels
    gains_from_delay: bool = False  # starting work later than it could start may lower it
    steers_only: bool = False  # the search uses it, but a shop cannot name it and it is not a KPI


TERM_TABLE = (
    TermInfo("makespan", "The last end, from the plan's start"),
    TermInfo("span", "The last end, from the first start of a setup or an operation", gains_from_delay=True),
    TermInfo("weighted_tardiness", "The sum of weight x time done after the due date"),
    TermInfo("tardiness", "The sum of time done after the due date"),
    TermInfo("earliness", "The sum of time done before the due date", gains_from_delay=True),
    TermInfo("flow_time", "The sum of time from release to done"),
    TermInfo("late_quantity", "The sum of weight x quantity made after the due date", is_time=False),
    TermInfo("setup_time", "The sum of all setup times"),
    TermInfo("setup_cost", "The sum of all setup costs", is_time=False),
    TermInfo("late_orders", "The sum of the weights of the orders that are done after the due date", is_time=False),
    TermInfo("max_tardiness", "The longest time by which an order is done after its due date"),
    TermInfo("wait_overrun", "The time by which longest waits are broken, and an hour for each", steers_only=True),
    TermInfo("pin_delay", "The sum of time by which operations start after their pinned start", steers_only=True),
    TermInfo("churn", "The weighted count of operations that lose their planned turn", is_time=False, steers_only=True),
    TermInfo("machine_time", "The sum of time that machines work, without setups", steers_only=True),
)

TERMS = tuple(term.name for term in TERM_TABLE if not term.steers_only)  # those that a shop can name
STEERING_TERMS = tuple(term.name for term in TERM_TABLE if term.steers_only)
ALL_TERMS = TERMS + STEERING_TERMS  # a term's position here is its number in the kernels
TERMS_WITHOUT_UNIT = frozenset(term.name for term in TERM_TABLE if not term.is_time)
TERMS_THAT_GAIN_FROM_DELAY = frozenset(term.name for term in TERM_TABLE if term.gains_from_delay)

if TYPE_CHECKING:
    Term = str  # a type checker cannot read a Literal that is built from a table
else:
    Term = Literal[TERMS]
