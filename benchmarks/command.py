"""What the benchmarks' commands share: their kinds of argument, and how they end on bad input."""

import argparse
import math
import sys
from collections.abc import Callable

from aco_core import InputError


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"must be a positive number, not {text}")
    return float(text)


def count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be at least 1, not {text}")
    return int(text)


def run_as_command(main: Callable[[], None]) -> None:
    try:
        main()
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
