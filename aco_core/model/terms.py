"""The objective terms."""

from typing import Literal, get_args

Term = Literal[
    "makespan",
    "span",
    "weighted_tardiness",
    "tardiness",
    "earliness",
    "flow_time",
    "late_quantity",
    "setup_time",
    "setup_cost",
]
TERMS: tuple[Term, ...] = get_args(Term)
TERMS_WITHOUT_UNIT = ("late_quantity", "setup_cost")
