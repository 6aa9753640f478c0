"""Reading the settings of a request for a quote."""

import math

from aco_core.model.errors import InputError, shown
from aco_core.model.values import DAY
from services.contract.payloads import LEAST_CONFIDENCE, MOST_CONFIDENCE


def read_hold(given: object) -> int:
    if isinstance(given, bool) or not isinstance(given, int | float) or not 0 <= given <= DAY:
        raise InputError(f"hold: must be from 0 to {DAY:,} seconds, not {shown(given)}")
    return math.ceil(given)


def read_confidence(given: object, place: str = "confidence") -> float | None:
    """A chance, written as 0.9 or as 90%."""
    if given is None:
        return None
    text = str(given).strip()
    try:
        confidence = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        confidence = math.nan
    if not LEAST_CONFIDENCE <= confidence <= MOST_CONFIDENCE:
        span = f"{LEAST_CONFIDENCE} to {MOST_CONFIDENCE}, or {LEAST_CONFIDENCE:.0%} to {MOST_CONFIDENCE:.0%}"
        raise InputError(f"{place}: must be a chance from {span}, not {shown(text)}")
    return confidence
