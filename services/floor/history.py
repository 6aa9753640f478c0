"""Recent finished work and breakdowns, written as the payload of `history`."""

from collections.abc import Sequence
from dataclasses import fields
from functools import lru_cache

from aco_core.model.values import to_datetime
from services.contract.encoding import to_json
from services.floor.state import HISTORY_LENGTH, HistoryRecord


def encode_history(history: Sequence[HistoryRecord], unit: int, largest: int) -> bytes:
    """Keeps the latest entries, where the message would have more than `largest` bytes."""
    lines = [_history_line(record, unit) for record in history]
    while len(payload := b'{"entries":[%s]}' % b",".join(lines)) > largest and lines:
        lines = lines[len(lines) // 4 + 1 :]
    return payload


@lru_cache(maxsize=2 * HISTORY_LENGTH)
def _history_line(record: HistoryRecord, unit: int) -> bytes:
    line = {field.name: getattr(record, field.name) for field in fields(record)}
    staffing, assumed, over = line.pop("staffing"), line.pop("assumed"), line.pop("wait_over")
    if staffing:
        during = "setup" if record.kind == "setup" else "work"
        line["resources"] = [{"resource": use.resource, "count": use.amount, "during": during} for use in staffing]
        line["resources_assumed"] = assumed
    if over:
        line["wait_over"] = over / unit
    return to_json(line | {key: to_datetime(line[key]) for key in ("start", "end") if line[key] is not None})
