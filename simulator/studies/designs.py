"""What a study runs: which trials, how long and how often."""

from collections.abc import Sequence
from dataclasses import dataclass

from aco_core.model.errors import InputError
from simulator.scenario import Scenario
from simulator.studies.backtest import Backtest, backtest_of, hours_of, is_left_to_chance
from simulator.studies.policies import StudyPolicy, tuning_grid
from simulator.studies.trial import Trial
from simulator.studies.what_if import Case

REPLICATIONS, HOURS, WARM_UP = 5, 48, 8
TUNING_REPLICATIONS = 2


@dataclass(frozen=True)
class Design:
    """What a study runs: each candidate policy in each case, for so many replications."""

    cases: Sequence[Case]
    candidates: Sequence[StudyPolicy]
    replications: int
    hours: float
    warm_up: float
    seed: int
    backtest: Backtest | None = None

    def trials(self, case: Case, candidate: StudyPolicy, count: int) -> list[Trial]:
        lengths = round(3600 * self.warm_up), max(1, round(3600 * self.hours))
        seeds = range(self.seed * 100_000, self.seed * 100_000 + min(count, self.replications))
        return [Trial(case.shop_data, case.scenario_data, candidate, seed, *lengths) for seed in seeds]

    @property
    def size(self) -> int:
        """The number of trials, with those for tuning."""
        pilots = sum(
            len(tuning_grid(case.shop, candidate))
            for case in self.cases
            for candidate in self.candidates
            if candidate.tuned
        )
        trials = len(self.cases) * len(self.candidates) * self.replications
        return trials + pilots * min(self.replications, TUNING_REPLICATIONS)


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
