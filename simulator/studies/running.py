"""Running a study on its workers, as the command and `antfloor.evaluate` both do."""

import os
from collections.abc import Callable

from aco_core.search.compiling import compile_kernels, compile_repair, engines_for_shop
from simulator.studies.study import Design, Study, run_study
from simulator.studies.workers import cluster_workers, local_workers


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
