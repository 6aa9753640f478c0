"""Runs a study's trials on its workers, and sums up their results."""

import os
import time
from collections.abc import Callable

from aco_core.search.compiling import compile_kernels, compile_repair, engines_for_shop
from simulator.studies.calibration import reliability, without_odds
from simulator.studies.designs import TUNING_REPLICATIONS, Design
from simulator.studies.estimates import difference, estimate, gain
from simulator.studies.metrics import Measures
from simulator.studies.policies import StudyPolicy, tuning_grid
from simulator.studies.study import CaseOutcome, Outcome, Study
from simulator.studies.trial import Trial
from simulator.studies.what_if import Case
from simulator.studies.workers import Runner, cluster_workers, local_workers

RunGroups = Callable[[list[list[Trial]]], list[list[Measures]]]  # runs groups of equal size, all at once


def compile_for(design: Design) -> None:
    """Compile once here, instead of in every worker."""
    methods = dict.fromkeys(candidate.policy.method for candidate in design.candidates)
    compile_kernels(*(each for case in design.cases for name in methods for each in engines_for_shop(case.shop, name)))
    compile_repair()


def run_design(
    design: Design, workers: int | None, scheduler: str | None, progress: Callable[[float], object]
) -> Study:
    count = min(workers or os.cpu_count() or 1, design.size)
    with cluster_workers(scheduler) if scheduler else local_workers(count) as runner:
        return run_study(design, runner, progress)


def run_study(design: Design, runner: Runner, progress: Callable[[float], object]) -> Study:
    began, run = time.perf_counter(), _with_progress(runner, design.size, progress)
    names = [candidate.name for candidate in design.candidates]
    baseline = "atcs" if "atcs" in names else names[0]
    outcomes = [_run_case(design, case, baseline, run) for case in design.cases]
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


def _with_progress(runner: Runner, size: int, progress: Callable[[float], object]) -> RunGroups:
    done = 0

    def run(groups: list[list[Trial]]) -> list[list[Measures]]:
        nonlocal done
        results = []
        for result in runner([trial for group in groups for trial in group]):
            results.append(result)
            progress((done := done + 1) / size)
        return [results[at : at + len(groups[0])] for at in range(0, len(results), len(groups[0]))]

    return run


def _run_case(design: Design, case: Case, baseline: str, run: RunGroups) -> CaseOutcome:
    candidates = [_tuned(design, case, each, run) if each.tuned else each for each in design.candidates]
    groups = run([design.trials(case, candidate, design.replications) for candidate in candidates])
    results = {candidate.name: group for candidate, group in zip(candidates, groups, strict=True)}
    policies = {each.name: _outcome(each, results[each.name], results[baseline]) for each in candidates}
    return CaseOutcome(set=case.changes, policies=policies)


def _tuned(design: Design, case: Case, candidate: StudyPolicy, run: RunGroups) -> StudyPolicy:
    """The best constants on the study's first replications. These are measured too, which favours the rule."""
    options = tuning_grid(case.shop, candidate)
    results = run([design.trials(case, option, TUNING_REPLICATIONS) for option in options])
    costs = [sum(result["weighted_tardiness"] or 0 for result in group) for group in results]
    return options[costs.index(min(costs))]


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
