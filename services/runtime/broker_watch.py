"""Whether the broker does its part, and what operators are told when it does not."""

import logging
from pathlib import Path

from services.mqtt.echo import Echo
from services.mqtt.presence import PresenceWatch
from services.mqtt.session_gaps import SessionGaps, describe
from services.runtime.publisher import Publisher

log = logging.getLogger("antfloor")


class BrokerWatch:
    def __init__(self, publisher: Publisher, presence: PresenceWatch, folder: Path, has_events: bool) -> None:
        self.publisher, self.presence, self.connection = publisher, presence, publisher.outbox.connection
        self.echo = Echo(presence, publisher.outbox.limit)
        self.gaps = SessionGaps(self.connection, folder, has_events)
        self._notices = publisher.health_log.notices
        self._limit_fault: str | None = None

    @property
    def fault(self) -> str | None:
        return self._deafness or self.publisher.fault

    @property
    def not_ready_reason(self) -> str | None:
        if not self.connection.ready.is_set():
            return f"the broker {self.connection.trouble or 'is not there yet'}"
        if not self.presence.heard_at:
            return self._deafness or f"the broker {self.presence.connection.trouble or 'has delivered nothing yet'}"
        return self.publisher.fault if self.publisher.withholds_plan else self._deafness

    @property
    def _deafness(self) -> str | None:
        if not self.echo.is_deaf:
            return None
        topics = self.publisher.topics
        return (
            f"the service cannot hear its own messages on {topics['presence']}, and so may hear no events; "
            f"check that the broker's ACL covers {topics['#']}, and check --root"
        )

    def step(self) -> None:
        was_deaf, topics = self.echo.is_deaf, self.publisher.topics
        self.echo.step()
        if self._deafness and not was_deaf:
            self._notices.add("deaf", topics["#"], _sentence(self._deafness))
        elif was_deaf and not self.echo.is_deaf:
            log.info("The broker delivers messages again")
            self._notices.clear("deaf", topics["#"])
            self.publisher.outbox.send_all_again()  # an ACL that kept us from hearing has dropped these too
        self.publisher.fit_to_limit()
        if (fault := self.publisher.fault) != self._limit_fault:
            self._limit_fault = fault
            if fault:
                self._notices.add("size_limit", topics["#"], _sentence(fault))
            else:
                self._notices.clear("size_limit", topics["#"])
        for gap in self.gaps.new_gaps():
            self._notices.add("lost_session", gap.end.isoformat(), describe(gap))


def _sentence(fault: str) -> str:
    return f"{fault[0].upper()}{fault[1:]}."
