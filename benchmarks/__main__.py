"""Runs antfloor beside the best dispatch rule and CP-SAT, or beside itself with a part switched off."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from aco_core import InputError, Problem
from benchmarks import comparison, formats, report
from benchmarks.command import count, positive, run_as_command
from benchmarks.constrained_cases import CONSTRAINED
from benchmarks.cpsat import require_cpsat
from benchmarks.generated_cases import LARGE, PLAIN

BUDGETS: dict[str, list[float]] = {"peers": [0.1, 1, 10], "parts": [1], "large": [2]}
CASES = PLAIN | CONSTRAINED
GROUPS = {"plain": PLAIN, "constrained": CONSTRAINED}


def _parser() -> argparse.ArgumentParser:
    parser, names = argparse.ArgumentParser("python -m benchmarks", description=__doc__), [*GROUPS, *CASES]
    parser.add_argument("what", nargs="?", choices=BUDGETS, default="peers")
    parser.add_argument("--cases", nargs="+", choices=names, metavar="NAME", help=f"only these: {', '.join(names)}")
    parser.add_argument("--seconds", type=positive, nargs="+", help="antfloor's budgets (peers: 0.1 1 10)")
    parser.add_argument(
        "--cpsat", type=positive, nargs="*", default=[1, 60], help="CP-SAT's budgets (1 60); none to leave it out"
    )
    parser.add_argument(
        "--cpsat-from-rule", type=positive, nargs="+", default=[], help="budgets for CP-SAT from the best rule's plan"
    )
    parser.add_argument("--seeds", type=count, default=3, help="solver seeds for each budget up to 1 s")
    parser.add_argument("--case-seed", type=int, default=1)
    parser.add_argument("--folder", type=Path, help="public files to run instead of the generated cases")
    parser.add_argument("--format", choices=formats.FORMATS, help="the folder's format, if its name is another")
    parser.add_argument("--chart", type=Path, default=Path("benchmark.html"))
    return parser


def _problems(options: argparse.Namespace) -> dict[str, Problem]:
    if options.cases and (options.folder or options.what == "large"):
        raise InputError("--cases cannot be joined with --folder or `large`, which bring their cases")
    if options.folder:
        return formats.read_folder(options.folder, options.format)
    if options.what == "large":
        return {name: make(options.case_seed) for name, make in LARGE.items()}
    names = (name for chosen in options.cases or GROUPS for name in GROUPS.get(chosen, [chosen]))
    return {name: CASES[name](options.case_seed) for name in names}


def _run(options: argparse.Namespace, case: str, problem: Problem) -> Iterator[comparison.Result]:
    budgets = options.seconds or BUDGETS[options.what]
    if options.what == "parts":
        return comparison.ablations(case, problem, budgets[0], options.seeds)
    cpsat_budgets = {"CP-SAT": options.cpsat, "CP-SAT from the rule": options.cpsat_from_rule}
    peers = cpsat_budgets if options.what == "peers" else {}
    return comparison.against_peers(case, problem, budgets, peers, options.seeds)


def main(arguments: list[str] | None = None) -> None:
    options = _parser().parse_args(arguments)
    problems = _problems(options)
    if options.what == "peers" and (options.cpsat or options.cpsat_from_rule):
        require_cpsat()
    results: list[comparison.Result] = []
    for case, problem in problems.items():
        results += (found := list(_run(options, case, problem)))
        print(report.table(found).splitlines()[-1], file=sys.stderr, flush=True)  # a whole run is long
    print(report.table(results))
    if options.what == "peers":
        report.draw(results, options.chart)
        print(f"\nThe chart is in {options.chart}")
    if options.what == "large" and sys.platform == "linux":
        import resource

        print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    run_as_command(main)
