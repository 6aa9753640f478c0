"""Gagné, Price and Gravel (2001): Tables 1 and 7, and whether looking ahead helps."""

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, median

from scipy import stats

from aco_core import Problem
from benchmarks import formats
from benchmarks.experiments import checked, runs
from benchmarks.report import print_rows

# Branch and bound's tardiness, and the median's percent above it, without and with looking ahead. The problems that are
# left out have a tardiness of 0.
TABLE_1 = {
    401: (90, 2.2, 4.4), 403: (3418, 1.9, 1.1), 404: (1067, 0, 0), 407: (1861, 0, 0), 408: (5660, 1.4, 1.1),
    501: (264, 1.1, 0.8), 503: (3511, 0.3, 0.3), 507: (7225, 2.2, 1.8), 508: (2067, 12.2, 5.9),
    601: (30, -3.3, -13.3), 603: (17774, 0.6, 0.1), 604: (19277, 0.5, 0.3), 605: (291, 4.8, -8.8),
    607: (13274, -0.4, -0.1), 608: (6704, -17.8, -24.8),
    701: (116, -3.4, -5.6), 703: (27097, -0.2, -1.0), 704: (15941, -0.2, -1.1), 705: (234, 3.0, 5.6),
    707: (25070, -1.0, -3.3), 708: (24123, -0.4, -1.7),
}  # fmt: skip
TABLE_7 = {  # medians
    551: 237.5, 553: 41104, 554: 15576, 557: 37357.5, 558: 21417,
    651: 317.5, 653: 58249.5, 654: 35399, 655: 24.5, 657: 57037.5, 658: 30099.5,
    751: 313, 753: 78541.5, 754: 37592, 757: 62201, 758: 42271,
    851: 515.5, 853: 98957, 854: 81785.5, 855: 374.5, 857: 90574.5, 858: 79368.5,
}  # fmt: skip


def run(folder: Path | None, scale: float) -> None:
    if not folder:
        print("Left out: name the folder of its problems with --folder.")
        return
    problems = {name[-3:]: problem for name, problem in formats.read_folder(folder, "gagne").items()}
    found = {number: problems[str(number)] for number in (*TABLE_1, *TABLE_7) if str(number) in problems}
    ranks: tuple[list[float], list[float]] = ([], [])
    small = _table_1({number: problem for number, problem in found.items() if number in TABLE_1}, scale, ranks)
    print_rows("Problem | Paper, not looking ahead | Paper | Ours, not looking ahead | Ours | Colony", small)
    if ranks[0]:
        p_value = stats.ttest_ind(*ranks, equal_var=False).pvalue
        print(
            f"\nMean rank: {fmean(ranks[0]):.1f} without looking ahead, {fmean(ranks[1]):.1f} with; p = {p_value:.2g}"
        )
    large = (_table_7(number, problem, scale) for number, problem in found.items() if number in TABLE_7)
    print_rows("Problem | Paper | Ours | Gap | Colony | Gap", large)


def _table_1(problems: dict[int, Problem], scale: float, ranks: tuple[list[float], list[float]]) -> Iterator[list[str]]:
    """As in the paper, the runs of both kinds are ranked together on each problem."""
    for number, problem in problems.items():
        without_look_ahead, with_look_ahead = (
            [
                schedule.objective[0]
                for schedule in runs(problem, 20 * scale, method="look-ahead", seconds=3 * scale, parameters=kind)
            ]
            for kind in ({"phi": 0}, {})
        )
        ranked = stats.rankdata([*without_look_ahead, *with_look_ahead])
        ranks[0].extend(ranked[: len(without_look_ahead)])
        ranks[1].extend(ranked[len(without_look_ahead) :])
        base, *percents = TABLE_1[number]
        ours = (median(without_look_ahead), median(with_look_ahead), checked(problem, seconds=scale).objective[0])
        yield [
            str(number),
            *(f"{value:,.0f}" for value in (*(base * (1 + percent / 100) for percent in percents), *ours)),
        ]


def _table_7(number: int, problem: Problem, scale: float) -> list[str]:
    seeds = range(max(1, round(3 * scale)))
    ours = median(checked(problem, method="look-ahead", seconds=3 * scale, seed=seed).objective[0] for seed in seeds)
    values, paper = (ours, checked(problem, seconds=scale).objective[0]), TABLE_7[number]
    return [
        str(number),
        f"{paper:,.0f}",
        *(cell for value in values for cell in (f"{value:,.0f}", f"{value / paper - 1:+.1%}")),
    ]
