"""Things that an operator should know, and that stop nothing: each is counted, logged, and listed on Health."""

import logging
import threading
import time
from collections import Counter
from datetime import UTC, datetime

import prometheus_client

from services.contract.health import Notice
from services.runtime.monitoring.logs import MOST_LINES, PERIOD

MOST_OF_A_KIND = 20  # so that a flood of one kind cannot push out the others
LONGEST_SUBJECT, LONGEST_TEXT = 200, 1000
log = logging.getLogger("antfloor")


class Notices:
    """Safe from any thread. A notice that comes again, with the same kind and subject, is counted in its old entry."""

    def __init__(self) -> None:
        self.has_news = False
        self.metric = prometheus_client.Counter("antfloor_notices", "Notices on Health.", ["kind"], registry=None)
        self._kinds: dict[str, dict[str, Notice]] = {}
        self._lock = threading.Lock()
        self._period_began = time.monotonic()
        self._logged: set[tuple[str, str]] = set()  # in this period
        self._lines: Counter[str] = Counter()

    def add(self, kind: str, subject: str, text: str, count: int = 1) -> None:
        """`kind` is one of the code's own words. The subject and the text may hold users' text."""
        subject, text, now = _printable(subject, LONGEST_SUBJECT), _printable(text, LONGEST_TEXT), datetime.now(UTC)
        with self._lock:
            notices = self._kinds.setdefault(kind, {})
            earlier = notices.pop(subject, None)
            first, total = (earlier.first, earlier.count + count) if earlier else (now, count)
            notices[subject] = Notice(kind=kind, subject=subject, text=text, count=total, first=first, last=now)
            if len(notices) > MOST_OF_A_KIND:
                del notices[next(iter(notices))]
            self.metric.labels(kind).inc(count)
            self._log(notices[subject])
            self.has_news = True

    def clear(self, kind: str, subject: str) -> None:
        """Take a notice off Health, because what it says is no longer so."""
        subject = _printable(subject, LONGEST_SUBJECT)
        with self._lock:
            self.has_news |= self._kinds.get(kind, {}).pop(subject, None) is not None

    def listed(self) -> list[Notice]:
        """All of them, ending with the latest."""
        with self._lock:
            return sorted((each for kind in self._kinds.values() for each in kind.values()), key=lambda each: each.last)

    def _log(self, notice: Notice) -> None:
        if time.monotonic() > self._period_began + PERIOD:
            self._period_began, self._logged, self._lines = time.monotonic(), set(), Counter()
        if (notice.kind, notice.text) not in self._logged and self._lines[notice.kind] < MOST_LINES:
            self._logged.add((notice.kind, notice.text))
            self._lines[notice.kind] += 1
            fields = {"notice": notice.kind, "subject": notice.subject, "count": notice.count}
            again = f" ({notice.count:,} times so far)" * (notice.count > 1)
            log.warning("%s%s", notice.text, again, extra={"fields": fields})


def _printable(text: str, longest: int) -> str:
    """With line breaks and control codes spelt out, so that users' text cannot pass for a line of the log."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text[:longest])[:longest]
