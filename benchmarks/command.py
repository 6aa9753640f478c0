"""How each benchmark ends on bad input."""

import sys
from collections.abc import Callable

from aco_core import InputError


def run_as_command(main: Callable[[], None]) -> None:
    try:
        main()
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
