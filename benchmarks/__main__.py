"""Runs antfloor beside the best dispatch rule and CP-SAT, or beside itself with a part switched off."""

import argparse
import sys
from pathlib import Path
from random import Random

from benchmarks import comparison, formats, generated_cases, report
from benchmarks.command import run_as_command

BUDGETS: dict[str, list[float]] = {"peers": [0.1, 1, 10, 60], "parts": [1], "large": [2]}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("what", nargs="?", choices=BUDGETS, default="peers")
    parser.add_argument("--seconds", type=float, nargs="+", help="antfloor's budgets (peers: 0.1 1 10 60)")
    parser.add_argument(
        "--cpsat", type=float, nargs="*", default=[1, 60], help="CP-SAT's budgets; none to leave it out"
    )
    parser.add_argument("--seeds", type=int, default=3, help="solver seeds for each budget up to 1 s")
    parser.add_argument("--case-seed", type=int, default=1)
    parser.add_argument("--folder", type=Path, help="public files to run instead of the generated cases")
    parser.add_argument("--format", choices=formats.READERS, help="the folder's format, if its name is another")
    parser.add_argument("--chart", type=Path, default=Path("benchmark.html"))
    options = parser.parse_args(arguments)
    if options.folder:
        problems = formats.read_folder(options.folder, options.format)
    else:
        generators = generated_cases.LARGE if options.what == "large" else generated_cases.STANDARD
        problems = {name: make(Random(options.case_seed)) for name, make in generators.items()}
    budgets = options.seconds or BUDGETS[options.what]
    results: list[comparison.Result] = []
    for case, problem in problems.items():
        print(case, file=sys.stderr, flush=True)
        if options.what == "parts":
            results += comparison.ablations(case, problem, budgets[0], options.seeds)
        else:
            cpsat_budgets = options.cpsat if options.what == "peers" else []
            results += comparison.against_peers(case, problem, budgets, cpsat_budgets, options.seeds)
    print(report.table(results))
    if options.what == "peers":
        report.draw(results, options.chart)
        print(f"\nThe chart is in {options.chart}")
    if options.what == "large" and sys.platform == "linux":
        import resource

        print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    run_as_command(main)
