"""A study: every policy, on the same replications, in every case of a sweep."""

import csv
import io
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, computed_field

from simulator.studies.backtest import Backtest
from simulator.studies.calibration import Band, reliability, without_odds
from simulator.studies.estimates import Estimate, difference, estimate, gain
from simulator.studies.metrics import METRICS, Measures, worst_of
from simulator.studies.policies import StudyPolicy, tuning_grid
from simulator.studies.trial import Trial
from simulator.studies.what_if import Case
from simulator.studies.workers import Runner

TUNING_REPLICATIONS = 2


class Outcome(BaseModel):
    settings: dict[str, float]
    metrics: dict[str, Estimate]
    differences: dict[str, Estimate]  # from the baseline
    gain: Estimate  # in weighted tardiness, as a share of the baseline's
    replications: list[Measures]
    odds: list[Band] = []  # how the chances that plans gave came true

    @computed_field  # type: ignore[prop-decorator]
    @property
    def worst(self) -> Measures:
        return worst_of(self.replications)


class CaseOutcome(BaseModel):
    set: dict[str, Any]
    policies: dict[str, Outcome]

    @property
    def label(self) -> str:
        return ", ".join(f"{key}={value}".replace("'", "") for key, value in self.set.items())


class Study(BaseModel):
    """A study's results, as they are saved.

    `policies` repeats the first case's. Only `timings` can differ between two runs with the same seed.
    """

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
    backtest: Backtest | None = None  # if it played a plant's own history

    def plant_in(self, case: CaseOutcome) -> Measures | None:
        """What the plant itself achieved, if that is known, and the case has the same orders."""
        has_other_load = any(
            key.removeprefix("scenario.") == "load" and str(value) not in ("1", "1.0")
            for key, value in case.set.items()
        )
        return self.backtest.plant if self.backtest and not has_other_load else None

    @property
    def metric_names(self) -> list[str]:
        """Those of every study, and then those for this shop's waits, crews and tools. A case may lack some."""
        outcomes = (outcome for case in self.cases for outcome in case.policies.values())
        return list(dict.fromkeys([*METRICS, *(name for outcome in outcomes for name in outcome.metrics)]))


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


def run_study(design: Design, runner: Runner, progress: Callable[[float], object]) -> Study:
    began, done, size = time.perf_counter(), 0, design.size

    def run(groups: list[list[Trial]]) -> list[list[Measures]]:
        nonlocal done
        results = []
        for result in runner([trial for group in groups for trial in group]):
            results.append(result)
            progress((done := done + 1) / size)
        return [results[at : at + len(groups[0])] for at in range(0, len(results), len(groups[0]))]

    def tuned(case: Case, candidate: StudyPolicy) -> StudyPolicy:
        """The best constants on the study's first replications. These are measured too, which favours the rule."""
        options = tuning_grid(case.shop, candidate)
        results = run([design.trials(case, option, TUNING_REPLICATIONS) for option in options])
        costs = [sum(result["weighted_tardiness"] or 0 for result in group) for group in results]
        return options[costs.index(min(costs))]

    names = [candidate.name for candidate in design.candidates]
    baseline, outcomes = "atcs" if "atcs" in names else names[0], []
    for case in design.cases:
        candidates = [tuned(case, candidate) if candidate.tuned else candidate for candidate in design.candidates]
        results = dict(
            zip(
                names,
                run([design.trials(case, candidate, design.replications) for candidate in candidates]),
                strict=True,
            )
        )
        policies = {
            candidate.name: _outcome(candidate, results[candidate.name], results[baseline]) for candidate in candidates
        }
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
        backtest=design.backtest,
    )


def _outcome(candidate: StudyPolicy, results: list[Measures], baseline: list[Measures]) -> Outcome:
    odds, results = reliability(results), [without_odds(result) for result in results]
    baseline = [without_odds(result) for result in baseline]
    samples, baseline_samples = (
        {name: [result[name] for result in group] for name in results[0]} for group in (results, baseline)
    )
    policy = candidate.policy
    settings = {"k1": policy.slack_scale, "k2": policy.setup_scale} if policy.method == "atcs" else {}
    if policy.fill:
        settings["fill"] = policy.fill
    if policy.searches:
        settings = {"iterations": policy.iterations or 0, "calm": policy.calm, **dict(policy.parameters)}
    return Outcome(
        settings=settings,
        metrics={name: estimate(samples[name]) for name in samples},
        differences={name: difference(samples[name], baseline_samples[name]) for name in samples},
        gain=gain(samples["weighted_tardiness"], baseline_samples["weighted_tardiness"]),
        replications=results,
        odds=odds,
    )


def as_csv(study: Study) -> str:
    """A row for each replication. A policy's name that could be taken for a formula gets a quote before it."""
    text = io.StringIO()
    writer, metrics = csv.writer(text), study.metric_names
    writer.writerow(["case", "policy", "replication", *metrics])
    for case in study.cases:
        for name, outcome in case.policies.items():
            for number, result in enumerate(outcome.replications, 1):
                label = "'" * (not name[:1].isalnum()) + name
                writer.writerow([case.label, label, number, *(result.get(metric) for metric in metrics)])
    return text.getvalue()
