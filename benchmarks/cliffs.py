"""What one more feature costs when it hardly binds: the best plan stays as good, but another engine may search."""

import argparse
from collections.abc import Callable
from statistics import fmean

from aco_core import Problem, solve
from aco_core.model.values import Json, to_datetime
from benchmarks import shapes
from benchmarks.command import count, positive, run_as_command
from benchmarks.comparison import checked
from benchmarks.generated_cases import PLAIN
from benchmarks.report import print_rows

CASES = ("job-shop", "flow-shop", "food")
WEEK = 7 * 24 * 60  # the cases are in minutes


def add_crew(shop: Json) -> None:
    shop["resources"] = {"crew": {"count": 50}}
    for process in shop["processes"].values():
        process["needs"] = ["crew"]


def add_wait(shop: Json) -> None:
    for product in shop["products"].values():
        if len(product["route"]) > 1:
            product["route"][1]["wait"] = {"max": WEEK}


def add_term(shop: Json) -> None:
    shop["objective"][0]["flow_time"] = 1e-6


def add_calendar(shop: Json) -> None:
    """The machine closes for the last hour of Sunday. The cases begin on Monday, and take under two days."""
    weekly = [
        {"days": ["mon", "tue", "wed", "thu", "fri", "sat"], "from": "00:00", "to": "00:00"},
        {"days": ["sun"], "from": "00:00", "to": "23:00"},
    ]
    shop["calendars"]["nearly-always"] = {"weekly": weekly}
    next(iter(shop["machines"].values()))["calendar"] = "nearly-always"


FEATURES: dict[str, Callable[[Json], None]] = {
    "A crew of 50": add_crew,
    "A wait of a week": add_wait,
    "A second term": add_term,
    "One calendar": add_calendar,
}


def with_feature(problem: Problem, add: Callable[[Json], None]) -> Problem | None:
    """None if the shop has no place for the feature."""
    shop = problem.shop.model_dump(mode="json")
    add(shop)
    if shop == problem.shop.model_dump(mode="json"):
        return None
    orders = [
        {"order": job.order, "product": job.product, "quantity": job.quantity, "weight": job.weight}
        | {"release": to_datetime(job.release), "due": job.due and to_datetime(job.due)}
        for job in problem.jobs
    ]
    return shapes.problem_of(shop, orders, to_datetime(problem.start))


def _mean_objective(plain: Problem, problem: Problem, seconds: float, seeds: int) -> float:
    """By the plain shop's objective, so that a second term does not count."""
    verdicts = (checked(problem, solve(problem, seconds=seconds, seed=seed)) for seed in range(1, seeds + 1))
    return fmean(
        sum(weight * verdict.kpis[term] for term, weight in plain.shop.objective[0].items()) for verdict in verdicts
    )


def row(case: str, plain: Problem, seconds: float, seeds: int) -> list[str]:
    base = _mean_objective(plain, plain, seconds, seeds)
    variants = (with_feature(plain, add) for add in FEATURES.values())
    values = (None if variant is None else _mean_objective(plain, variant, seconds, seeds) for variant in variants)
    return [case, f"{base:,.0f}", *("n/a" if value is None else f"{100 * (value / base - 1):+.1f}" for value in values)]


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.cliffs", description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=CASES)
    parser.add_argument("--seconds", type=positive, default=1, help="of each run (1)")
    parser.add_argument("--seeds", type=count, default=4, help="solver seeds for each figure (4)")
    parser.add_argument("--case-seed", type=int, default=1)
    options = parser.parse_args(arguments)
    rows = (row(case, PLAIN[case](options.case_seed), options.seconds, options.seeds) for case in options.cases)
    print_rows(" | ".join(["Case", "Plain objective", *FEATURES]), rows)


if __name__ == "__main__":
    run_as_command(main)
