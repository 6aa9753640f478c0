"""Repeats the experiments of four papers: each paper's figure, our run of its method, and the default colony."""

import argparse
from pathlib import Path

from benchmarks.command import run_as_command
from benchmarks.experiments import casting, food, lab, lots


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.papers", description=__doc__)
    parser.add_argument("what", nargs="*", metavar="casting|lab|food|lots", help="default: all")
    parser.add_argument("--folder", type=Path, help="the single-machine problems, such as PROB553.TXT")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the budgets and the numbers of runs")
    options = parser.parse_args(arguments)
    experiments = {
        "casting": lambda scale: casting.run(options.folder, scale),
        "lab": lab.run,
        "food": food.run,
        "lots": lots.run,
    }
    if unknown := set(options.what) - set(experiments):
        parser.error(f"no such experiment: {min(unknown)}")
    for name in options.what or experiments:
        print(f"\n## {name}")
        experiments[name](options.scale)


if __name__ == "__main__":
    run_as_command(main)
