"""The settings with which the service and a study plan."""

from dataclasses import dataclass, field

from aco_core.live import (
    DISPATCH_RULES,
    OWN_METHOD,
    OwnPolicy,
    Rule,
)
from aco_core.model.values import Model


@dataclass(frozen=True)
class Policy:
    """How to plan. `iterations`, if given, replaces `seconds`, and makes plans repeatable."""

    method: str = "colony"
    seconds: float = 1.0
    iterations: int | None = None
    threads: int = 2
    seed: int = 1
    calm: float = 0.01  # the price of moving work that is about to start
    frozen: int = 0  # seconds ahead in which work keeps its machine and its position
    learn: bool = True  # whether to plan with the speeds that the floor has shown, instead of standard times
    samples: bool = True  # whether to judge plans on sampled futures
    slack_scale: float = DISPATCH_RULES["atcs"].slack_scale
    setup_scale: float = DISPATCH_RULES["atcs"].setup_scale
    fill: float = DISPATCH_RULES["atcs"].fill
    parameters: Model = field(default_factory=Model)  # of a paper's method
    own: OwnPolicy | None = None  # a user's code, for `OWN_METHOD`

    @property
    def rule(self) -> Rule:
        rule = DISPATCH_RULES[self.method]
        return rule._replace(slack_scale=self.slack_scale, setup_scale=self.setup_scale, fill=float(self.fill))

    @property
    def searches(self) -> bool:
        return self.method not in (*DISPATCH_RULES, OWN_METHOD)
