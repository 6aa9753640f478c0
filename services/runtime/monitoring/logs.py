"""Log lines: as text or as JSON, with a limit on the rate of rejections."""

import json
import logging
import time
from collections.abc import Sequence
from datetime import UTC, datetime

from aco_core.model.values import Json

MOST_LINES, PERIOD = 20, 60.0
log = logging.getLogger("antfloor")


class JsonFormatter(logging.Formatter):
    """One object on each line, with the record's `fields` if it has any."""

    def __init__(self, **always: str) -> None:
        super().__init__()
        self.always = always

    def format(self, record: logging.LogRecord) -> str:
        moment = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        line = {"time": moment, "level": record.levelname.lower(), **self.always, "message": record.getMessage()}
        trace = {"trace": self.formatException(record.exc_info)} if record.exc_info else {}
        return json.dumps(line | getattr(record, "fields", {}) | trace)


class RejectionLog:
    def __init__(self) -> None:
        self.since, self.count = time.monotonic(), 0

    def note(self, rejections: Sequence[Json]) -> None:
        if time.monotonic() > self.since + PERIOD:
            self.since, self.count = time.monotonic(), 0
        for rejection in rejections[: max(0, MOST_LINES - self.count)]:
            fields = {key: rejection[key] for key in ("id", "source", "reason")}
            log.warning("Rejected %r from %r: %r", *fields.values(), extra={"fields": fields})
        if self.count <= MOST_LINES < self.count + len(rejections):
            log.warning("For up to a minute, more rejections are only published and counted")
        self.count += len(rejections)
