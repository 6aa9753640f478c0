"""A study: every policy, on the same replications, in every case of a sweep."""

import csv
import io
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from simulator.studies.estimates import Estimate, difference, estimate, gain
from simulator.studies.policies import Contender, tunings
from simulator.studies.trial import METRICS, Measures, Trial
from simulator.studies.what_if import Case
from simulator.studies.workers import Runner

TUNING_REPLICATIONS = 2


class Outcome(BaseModel):
    settings: dict[str, float]
    metrics: dict[str, Estimate]
    differences: dict[str, Estimate]  # from the baseline
    gain: Estimate  # in weighted tardiness, as a share of the baseline's
    replications: list[Measures]


class CaseOutcome(BaseModel):
    set: dict[str, Any]
    policies: dict[str, Outcome]

    @property
    def label(self) -> str:
        return ", ".join(f"{key}={value}".replace("'", "") for key, value in self.set.items())


class Study(BaseModel):
    """`policies` is the first case's. Only `timings` can differ between two runs with the same seed."""

    version: int = 1
    shop: str
    time_unit: str
    hours: float
    warm_up: float
    replications: int
    seed: int
    baseline: str
    policies: dict[str, Outcome]
    cases: list[CaseOutcome]
    timings: dict[str, float]


@dataclass(frozen=True)
class Design:
    cases: Sequence[Case]
    contenders: Sequence[Contender]
    replications: int
    hours: float
    warm_up: float
    seed: int

    def trials(self, case: Case, contender: Contender, count: int) -> list[Trial]:
        lengths = round(3600 * self.warm_up), max(1, round(3600 * self.hours))
        seeds = range(self.seed * 100_000, self.seed * 100_000 + min(count, self.replications))
        return [Trial(case.shop_data, case.scenario_data, contender, seed, *lengths) for seed in seeds]

    @property
    def size(self) -> int:
        pilots = sum(len(tunings(case.shop, own)) for case in self.cases for own in self.contenders if own.tuned)
        trials = len(self.cases) * len(self.contenders) * self.replications
        return trials + pilots * min(self.replications, TUNING_REPLICATIONS)


def run_study(design: Design, runner: Runner, progress: Callable[[float], object]) -> Study:
    began, done, size = time.perf_counter(), 0, design.size

    def run(groups: list[list[Trial]]) -> list[list[Measures]]:
        nonlocal done
        results = []
        for result in runner([trial for group in groups for trial in group]):
            results.append(result)
            progress((done := done + 1) / size)
        return [results[at : at + len(groups[0])] for at in range(0, len(results), len(groups[0]))]

    def tuned(case: Case, contender: Contender) -> Contender:
        """Tuned on the study's own first replications, which flatters the rule."""
        options = tunings(case.shop, contender)
        results = run([design.trials(case, option, TUNING_REPLICATIONS) for option in options])
        costs = [sum(own["weighted_tardiness"] or 0 for own in group) for group in results]
        return options[costs.index(min(costs))]

    names = [contender.name for contender in design.contenders]
    baseline, outcomes = "atcs" if "atcs" in names else names[0], []
    for case in design.cases:
        contenders = [tuned(case, own) if own.tuned else own for own in design.contenders]
        results = dict(
            zip(names, run([design.trials(case, own, design.replications) for own in contenders]), strict=True)
        )
        policies = {own.name: _outcome(own, results[own.name], results[baseline]) for own in contenders}
        outcomes.append(CaseOutcome(set=case.changes, policies=policies))
    return Study(
        shop=design.cases[0].shop.name,
        time_unit=design.cases[0].shop.time_unit,
        hours=design.hours,
        warm_up=design.warm_up,
        replications=design.replications,
        seed=design.seed,
        baseline=baseline,
        policies=outcomes[0].policies,
        cases=outcomes,
        timings={"seconds": time.perf_counter() - began},
    )


def _outcome(contender: Contender, results: list[Measures], baseline: list[Measures]) -> Outcome:
    own, base = ({name: [result[name] for result in group] for name in METRICS} for group in (results, baseline))
    policy = contender.policy
    settings = {"k1": policy.slack_scale, "k2": policy.setup_scale} if policy.method == "atcs" else {}
    if policy.searches:
        settings = {"iterations": policy.iterations or 0, "calm": policy.calm, **dict(policy.parameters)}
    return Outcome(
        settings=settings,
        metrics={name: estimate(own[name]) for name in METRICS},
        differences={name: difference(own[name], base[name]) for name in METRICS},
        gain=gain(own["weighted_tardiness"], base["weighted_tardiness"]),
        replications=results,
    )


def as_csv(study: Study) -> str:
    """A row for each replication. A case's label begins with a key, so no cell can be taken for a formula."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["case", "policy", "replication", *METRICS])
    for case in study.cases:
        for name, outcome in case.policies.items():
            for number, result in enumerate(outcome.replications, 1):
                writer.writerow([case.label, name, number, *(result[metric] for metric in METRICS)])
    return text.getvalue()
