"""Times `antfloor solve` on large files, as a process of its own, from its start to the saved plan."""

import argparse
import csv
import os
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple

from aco_core import InputError, Schedule, load_problem
from aco_core.examples import ShopFiles
from aco_core.model.values import Json, to_datetime
from aco_core.search.solver import Solver
from benchmarks import constrained_cases, shapes
from benchmarks.command import count, positive, run_as_command
from benchmarks.comparison import checked_objective
from benchmarks.report import print_rows

HOURS_PER_ORDER = 0.4  # about the food plant's pace, nights and Sundays included
FEW_ORDERS = 100


class Case(NamedTuple):
    example: str
    size: int
    start: datetime
    orders: Path

    @property
    def shop(self) -> Path:
        return Path(ShopFiles.named(self.example).document.path)

    @property
    def plan(self) -> Path:
        return self.orders.with_suffix(".json")


def food_case(folder: Path, size: int) -> Case:
    rng, products = Random(1), list(ShopFiles.named("food").shop().products)
    rows = (
        {
            "order": f"F{number}",
            "product": rng.choice(products),
            "quantity": rng.randint(10, 40),
            "weight": rng.randint(1, 3),
            "due": to_datetime(round(shapes.START.timestamp() + 3600 * HOURS_PER_ORDER * size * rng.random())),
        }
        for number in range(size)
    )
    return Case("food", size, shapes.START, _write(folder / f"food-{size}.csv", rows))


def lab_case(folder: Path, size: int) -> Case:
    problem = constrained_cases.lab_staffed(1, size)
    rows = []
    for job in problem.jobs:
        listed = {name for product in job.product.split("+") for name in problem.shop.products[product].processes}
        skip = "+".join(sorted(listed - {operation.step.process for operation in job.operations}))
        due = job.due and to_datetime(job.due)
        rows.append({"order": job.order, "product": job.product, "weight": job.weight, "due": due, "skip": skip})
    return Case("lab-staffed", size, to_datetime(problem.start), _write(folder / f"lab-{size}.csv", rows))


def _write(path: Path, rows: Iterable[Json]) -> Path:
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        for number, row in enumerate(rows):
            writer.writerows([row.values()] if number else [row.keys(), row.values()])
    return path


def run_solve(case: Case, seconds: float) -> tuple[float, float]:
    """The command's seconds, and its peak memory in MB."""
    command = ["solve", case.shop, case.orders, "--start", case.start.isoformat(), "--seconds", seconds]
    log, began = case.orders.with_suffix(".log"), time.perf_counter()
    arguments = [sys.executable, "-m", "antfloor", *map(str, command), "--out", str(case.plan)]
    with log.open("wb") as errors, subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=errors) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise InputError(f"`antfloor solve` ended with status {process.returncode}: {log.read_text()[-1000:]}")
    return time.perf_counter() - began, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def judged(case: Case) -> tuple[int, str]:
    """How many operations the saved plan has, and the best rule's objective as a ratio to that plan's."""
    problem = load_problem(case.shop, case.orders, start=case.start)
    plan = Schedule.model_validate_json(case.plan.read_bytes())
    ours, rule = checked_objective(problem, plan), checked_objective(problem, Solver(problem).schedule())
    return len(plan.operations), f"{rule / ours:.3f}" if ours else "inf" if rule else "1.000"


def _rows(folder: Path, orders: list[int], samples: list[int], seconds: float) -> Iterator[list[str]]:
    measured = []
    for make, sizes in ((food_case, orders), (lab_case, samples)):
        if sizes:
            run_solve(make(folder, FEW_ORDERS), 0.01)  # compiles the kernels
        measured += [(case, *run_solve(case, seconds)) for case in (make(folder, size) for size in sizes)]
    # The plans are loaded only now, because a child's peak memory is never told as less than its parent's.
    for case, took, megabytes in measured:
        operations, ratio = judged(case)
        yield [case.example, f"{case.size:,}", f"{operations:,}", f"{took:.1f}", f"{megabytes:,.0f}", ratio]


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.scale", description=__doc__)
    sizes = [10_000, 40_000, 100_000]
    parser.add_argument("--orders", type=count, nargs="*", default=sizes, help="for the food plant; none to skip it")
    parser.add_argument("--samples", type=count, nargs="*", default=[700], help="for the staffed lab; none to skip it")
    parser.add_argument("--seconds", type=positive, default=1, help="the command's budget (1)")
    options = parser.parse_args(arguments)
    with TemporaryDirectory() as folder:
        rows = _rows(Path(folder), options.orders, options.samples, options.seconds)
        print_rows("Shop | Orders | Operations | The command, s | Peak memory, MB | Best rule", rows)


if __name__ == "__main__":
    run_as_command(main)
