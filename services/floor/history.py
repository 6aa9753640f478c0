"""Recent finished work and breakdowns, written as the payload of `history`."""

from collections.abc import Sequence
from dataclasses import fields
from functools import lru_cache

from aco_core.model.values import to_datetime
from services.contract.encoding import to_json
from services.floor.state import HISTORY_LENGTH, HistoryRecord


def encode_history(history: Sequence[HistoryRecord], largest: int) -> bytes:
    """Keeps the latest entries, where the message would have more than `largest` bytes."""
    while len(payload := b'{"entries":[%s]}' % b",".join(map(_history_line, history))) > largest and history:
        history = history[len(history) // 4 + 1 :]
    return payload


@lru_cache(maxsize=2 * HISTORY_LENGTH)
def _history_line(record: HistoryRecord) -> bytes:
    line = {field.name: getattr(record, field.name) for field in fields(record)}
    return to_json(line | {key: to_datetime(line[key]) for key in ("start", "end") if line[key] is not None})
