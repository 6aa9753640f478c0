"""How long and how often a study runs, where the user leaves that open or a history settles it."""

from collections.abc import Sequence

from aco_core.model.errors import InputError
from simulator.scenario import Scenario
from simulator.studies.backtest import backtest_of, hours_of, is_left_to_chance
from simulator.studies.policies import StudyPolicy
from simulator.studies.study import Design
from simulator.studies.what_if import Case

REPLICATIONS, HOURS, WARM_UP = 5, 48, 8


def make_design(
    cases: Sequence[Case],
    candidates: Sequence[StudyPolicy],
    replications: int | None,
    hours: float | None,
    warm_up: float | None,
    seed: int,
) -> Design:
    """A history in which nothing is left to chance is played once: more runs would feign a certainty."""
    scenarios = [Scenario.model_validate(case.scenario_data) for case in cases]
    if not (history := scenarios[0].history):
        warm_up = WARM_UP if warm_up is None else warm_up
        return Design(cases, candidates, replications or REPLICATIONS, hours or HOURS, warm_up, seed)
    if hours or warm_up:
        raise InputError("--hours, --warm-up: a history is played and measured whole, so leave these out")
    varies = any(is_left_to_chance(case.shop, scenario) for case, scenario in zip(cases, scenarios, strict=True))
    count = (replications or REPLICATIONS) if varies else 1
    return Design(cases, candidates, count, hours_of(history), 0, seed, backtest_of(cases[0].shop, history))
