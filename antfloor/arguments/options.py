"""The declarations and checks of single arguments and flags that several commands share."""

import math
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

DEFAULT_ROOT = "antfloor"
LONGEST_RUN = 100_000  # hours


def positive(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise BadParameter(f"must be a positive number, not {value:g}")
    return value


def not_negative(value: float | None) -> float | None:
    if value is not None and not 0 <= value <= LONGEST_RUN:
        raise BadParameter(f"must be from 0 to {LONGEST_RUN:,}, not {value:g}")
    return value


def run_length(hours: float | None) -> float | None:
    if positive(hours) and hours and hours > LONGEST_RUN:
        raise BadParameter(f"must be at most {LONGEST_RUN:,}")
    return hours


def read_speed(text: str) -> float | None:
    """Parse `--speed`. Returns None for `max`."""
    try:
        return None if text == "max" else positive(float(text))
    except (ValueError, BadParameter):
        raise BadParameter(f"must be a positive number or max, not {text!r}", param_hint="'--speed'") from None


def read_pairs(flag: str, pairs: list[str] | None) -> dict[str, str]:
    if wrong := [pair for pair in pairs or () if "=" not in pair]:
        raise BadParameter(f"must look like NAME=VALUE, not {wrong[0]!r}", param_hint=f"'{flag}'")
    return {name.strip(): value for name, _, value in (pair.partition("=") for pair in pairs or ())}


def state_folder(given: Path | None, shop: str) -> Path:
    return given or Path("antfloor-state", shop)


_EXAMPLES = "lab, lab-staffed, food, food-crew, food-backward, moulding, dairy, casting, line, pottery"
Shop = Annotated[str, Argument(metavar="SHOP", help=f"A shop file, or an example: {_EXAMPLES}.")]
Json = Annotated[bool, Option("--json", help="Print only JSON.")]
Seed = Annotated[int, Option(metavar="N", help="The seed of all random draws; another gives other luck.")]


def method_name(text: str) -> str:
    """Our methods may be written in any letter case. One of the user's own, as module:name, keeps its case."""
    return text if ":" in text else text.lower()


Method = Annotated[
    str,
    Option(
        callback=method_name,
        metavar="NAME",
        help="How to plan. colony is the ant colony search; fifo, edd, wspt and atcs are dispatch rules; "
        "moaco, ant-system, look-ahead, nested and exact come from papers.",
    ),
]
Parameters = Annotated[
    list[str] | None,
    Option("--parameter", metavar="NAME=VALUE", help="Set a parameter of the method; see docs/methods.md."),
]
Threads = Annotated[int, Option(metavar="N", help="How many threads search at once.")]
State = Annotated[
    Path | None,
    Option(
        metavar="DIR",
        envvar="ANTFLOOR_STATE",
        help="The folder of the service's journal of events.  [default: antfloor-state/<shop>]",
    ),
]
HoldEarly = Annotated[
    bool, Option("--hold-early", help="Keep an event that comes before its order, instead of rejecting it.")
]
Root = Annotated[str, Option(metavar="PATH", envvar="ANTFLOOR_ROOT", help="The topic levels before the shop's name.")]
Scenario = Annotated[
    Path | None, Option(metavar="FILE", help="The demand and mishaps to simulate; see docs/simulator.md.")
]
Hours = Annotated[float, Option(metavar="H", callback=run_length, help="How long to run, on the floor's clock.")]
Speed = Annotated[
    str, Option(metavar="X|max", help="How many times faster than life to run; max is as fast as the service can plan.")
]
