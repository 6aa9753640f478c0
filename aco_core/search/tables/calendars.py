"""The shop's calendars as tables of open windows."""

from collections.abc import Sequence

import numpy as np

from aco_core.kernels.tables import BUCKET_BITS, NEVER, NONE, WINDOW, Table
from aco_core.model.hours_tables import open_spans
from aco_core.model.open_hours import ALWAYS_OPEN, OpenHours
from aco_core.model.shop import Shop


def machine_calendars(shop: Shop) -> list[OpenHours]:
    """The distinct hours of the machines that ever close."""
    return _numbered_calendars(shop)[0]


def calendar_numbers(shop: Shop) -> list[int]:
    """For each machine, its place among the `machine_calendars`, or NONE."""
    return _numbered_calendars(shop)[1]


def _numbered_calendars(shop: Shop) -> tuple[list[OpenHours], list[int]]:
    """They are kept with the shop, since comparing hours is slow."""
    if "calendars" not in shop.memo:
        by_machine = list(map(shop.hours, shop.machines))
        numbers = {hours: at for at, hours in enumerate(dict.fromkeys(h for h in by_machine if h != ALWAYS_OPEN))}
        shop.memo["calendars"] = list(numbers), [numbers.get(hours, NONE) for hours in by_machine]
    found: tuple[list[OpenHours], list[int]] = shop.memo["calendars"]
    return found


def calendar_tables(calendars: Sequence[OpenHours], start: int, horizon: int) -> tuple[Table, Table]:
    """Each calendar's open windows up to the horizon, and the index into them.

    Past the horizon a machine counts as always open, so every look-up ends. A plan that reaches there scores
    infinity.
    """
    intervals = [open_spans(hours, start, start + horizon)[:, :2] - start for hours in calendars]
    edges = np.arange((horizon >> BUCKET_BITS) + 1 if intervals else 0) << BUCKET_BITS
    windows = np.full((len(intervals), max(map(len, intervals), default=0) + 2), 4 * NEVER, WINDOW)
    buckets = np.zeros((len(intervals), 2, len(edges)), np.int32)
    for number, open_hours in enumerate(intervals):
        opens, closes = np.concatenate([open_hours, [(horizon, 4 * NEVER)]]).T
        open_before = np.concatenate([[0], np.cumsum((closes - opens)[:-1])])
        used = windows[number, : len(opens)]
        used["opens"], used["closes"], used["open_before"] = opens, closes, open_before
        buckets[number, 0] = np.searchsorted(closes, edges, side="right")
        buckets[number, 1] = np.searchsorted(open_before, edges, side="right") - 1
    return windows, buckets
