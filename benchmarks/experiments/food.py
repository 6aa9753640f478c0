"""Santos et al. (2012): nine scenario sizes against branch and bound, and the factorial study of six parameters."""

import itertools
import time
from collections.abc import Iterator
from random import Random

import numpy as np
from scipy import stats

from aco_core import Problem
from aco_core.search.solving import prepare
from benchmarks import shapes
from benchmarks.experiments import checked, runs
from benchmarks.report import print_rows

TABLE_5 = {  # by lines and orders: the span of branch and bound, and of the ants
    (5, 20): (14.01, 13.29), (5, 40): (25.51, 26.33), (5, 60): (38.24, 38.26),
    (10, 20): (10.84, 11.30), (10, 40): (18.26, 19.05), (10, 60): (24.37, 29.20),
    (10, 80): (36.41, 38.36), (10, 100): (40.72, 43.81), (10, 120): (56.89, 62.39),
}  # fmt: skip
FACTORS = {  # low, high, and the paper's F
    "brp": (5, 10, 96.51), "ep": (1, 5, 6.04), "nt": (60, 100, 22.04),
    "qip": (1, 10, 10.79), "qap": (5, 50, 5.32), "na": (20, 50, 2.76),
}  # fmt: skip
ITEMS, EXACT_SECONDS = 20, 5


def plant(lines: int, count: int, seed: int = 1) -> Problem:
    """The paper's rates and number of items. Quantities, setups and lead times are drawn; all is due on one date."""
    rng, items = Random(seed), [f"item-{number}" for number in range(ITEMS)]
    table = {a: {b: rng.choice([0.25, 0.5, 0.75]) for b in items if b != a} for a in items}
    shop = {
        "name": "food",
        "time_unit": "hour",
        "direction": "backward",
        "objective": [{"tardiness": 1}, {"span": 1}],
        "setups": {"cleaning": {"time": table}},
        "machines": {f"line-{line}": {"setups": "cleaning"} for line in range(lines)},
        "processes": {"make": {"machines": {f"line-{line}": {"rate": 5 + line} for line in range(lines)}}},
        "products": {item: {"family": item, "processes": ["make"], "lead_time": rng.choice([0, 24])} for item in items},
    }
    orders = ({"product": rng.choice(items), "quantity": rng.randint(10, 50)} for _ in range(count))
    return shapes.problem_of(shop, [order | {"order": number, "due": 400} for number, order in enumerate(orders)])


def run(scale: float) -> None:
    headers = "Lines | Orders | Paper's gap | `exact` | `ant-system` | Gap | Its seconds | Colony | Gap"
    print_rows(headers, (_scenario(*size, scale) for size in TABLE_5))
    print_rows("Parameter | Paper's F | F | p | Effect of high, hours", _factorial(scale))


def _scenario(lines: int, count: int, scale: float) -> list[str]:
    problem, (bound, ants) = plant(lines, count), TABLE_5[lines, count]
    exact = checked(problem, method="exact", seconds=EXACT_SECONDS * scale)
    prepare(problem, "ant-system")
    began = time.perf_counter()
    ours = checked(problem, method="ant-system", seconds=30 * scale, threads=1).kpis["span"]
    took, base, colony = time.perf_counter() - began, exact.kpis["span"], checked(problem, seconds=scale).kpis["span"]
    figures = [f"{ours:.2f}", f"{ours / base - 1:+.1%}", f"{took:.2f}", f"{colony:.2f}", f"{colony / base - 1:+.1%}"]
    return [
        str(lines),
        str(count),
        f"{ants / bound - 1:+.1%}",
        f"{base:.2f}{' (proved)' * bool(exact.proven)}",
        *figures,
    ]


def _factorial(scale: float) -> Iterator[list[str]]:
    """As in the paper: the mean of 16 runs in each of 64 cells, and all interactions pooled as the error."""
    problem, cells = plant(6, 20), np.array(list(itertools.product((0, 1), repeat=len(FACTORS))))
    means = np.zeros(len(cells))
    for at, cell in enumerate(cells):
        parameters = {name: FACTORS[name][level] for name, level in zip(FACTORS, cell, strict=True)}
        found = runs(problem, 16 * scale, method="ant-system", seconds=30 * scale, parameters=parameters)
        means[at] = np.mean([schedule.kpis["span"] for schedule in found])
    effects = (2 * cells - 1).T @ means / (len(cells) / 2)
    squares, freedom = len(cells) * effects**2 / 4, len(cells) - 1 - len(FACTORS)
    error = (((means - means.mean()) ** 2).sum() - squares.sum()) / freedom
    for name, effect, ratio in zip(FACTORS, effects, squares / error, strict=True):
        yield [
            name.upper(),
            f"{FACTORS[name][2]:.1f}",
            f"{ratio:.1f}",
            f"{stats.f.sf(ratio, 1, freedom):.2g}",
            f"{effect:+.3f}",
        ]
