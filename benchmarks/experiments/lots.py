"""Li and Wu (2003): Table 1, with the paper's pheromone update and with the basic one."""

from statistics import fmean, stdev
from typing import Any

from aco_core import Problem, load_problem
from aco_core.examples import ShopFiles
from benchmarks.experiments import runs
from benchmarks.report import print_rows
from benchmarks.shapes import START

SECONDS = 0.5


def run(scale: float) -> None:
    folder = ShopFiles.named("line").example
    assert folder
    problem = load_problem(folder / "shop.yaml", folder / "orders.csv", START)
    methods: dict[str, dict[str, Any]] = {
        "`nested`": {"method": "nested"},
        "`nested`, basic update": {"method": "nested", "parameters": {"basic_update": True}},
        "Colony": {},
    }
    rows = ([name, *_figures(problem, scale, options)] for name, options in methods.items())
    print_rows("Method | Level 1: best | mean | deviation | Level 2: best | mean | deviation", rows)


def _figures(problem: Problem, scale: float, options: dict[str, Any]) -> list[str]:
    scores = [schedule.objective for schedule in runs(problem, 100 * scale, seconds=SECONDS, **options)]
    levels = zip(min(scores), zip(*scores, strict=True), strict=True)
    return [f"{value:.2f}" for best, values in levels for value in (best, fmean(values), stdev(values))]
