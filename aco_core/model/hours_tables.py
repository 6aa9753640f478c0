"""Open hours and headcounts as arrays.

Every live plan asks for nearly the same span again, so they are laid out in whole weeks, and kept.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from aco_core.model.calendars import WEEK
from aco_core.model.open_hours import OpenHours, Presence

Spans = NDArray[np.int64]  # a row for each span, in order of time: from, to, and a count


def open_spans(hours: OpenHours, since: int, until: int) -> Spans:
    """As `OpenHours.intervals`, each with a count of 1."""
    return _between(_laid_out(hours, since // WEEK, until // WEEK + 1), since, until)


def headcount_spans(presence: Presence, since: int, until: int) -> Spans:
    """As `Presence.headcounts`."""
    return _between(_laid_out(presence, since // WEEK, until // WEEK + 1), since, until)


@lru_cache(maxsize=256)
def _laid_out(source: OpenHours | Presence, first_week: int, end_week: int) -> Spans:
    since, until = first_week * WEEK, end_week * WEEK
    if isinstance(source, Presence):
        return np.array(source.headcounts(since, until), np.int64).reshape(-1, 3)
    return np.array([(*interval, 1) for interval in source.intervals(since, until)], np.int64).reshape(-1, 3)


def _between(spans: Spans, since: int, until: int) -> Spans:
    first, end = spans[:, 1].searchsorted(since, "right"), spans[:, 0].searchsorted(until)
    found = spans[first : end if since < until else first].copy()
    if len(found):
        found[0, 0], found[-1, 1] = max(found[0, 0], since), min(found[-1, 1], until)
    return found
