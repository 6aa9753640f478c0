"""Writing a time in the way that a file writes its own dates."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, tzinfo

from aco_core.files.formats.writing import local_time

_ISO_DAY = "%Y-%m-%d"
_ORDERS = ("Ymd", "dmY", "mdY", "dmy", "mdy", "ymd", "dbY", "dby", "dBY")
_DAY_PATTERNS = (
    *(mark.join(f"%{part}" for part in order) for order in _ORDERS for mark in ("-", ".", "/", " ", ". ")),
    *("%Y%m%d", "%b %d, %Y", "%B %d, %Y"),
)
_CLOCK = re.compile(r"(?i)(T| +)\d\d?:\d\d(:\d\d)?(?:[.,]\d+)? *([ap]m)? *(z|[-+][\d:]{2,5})?$")


@dataclass(frozen=True)
class DateStyle:
    day: str = _ISO_DAY  # as for strftime
    padded: bool = True
    before_clock: str = " "
    seconds: bool = False
    twelve_hours: bool = False
    offset: bool = False

    @staticmethod
    def of(samples: Sequence[tuple[str, date]]) -> "DateStyle":
        """The style of these texts, each given with what it was read as. Where none fits most, it is ISO's."""
        days = [(_CLOCK.sub("", text), value) for text, value in samples]
        fits = {pattern: sum(_spells(text, pattern, value) for text, value in days) for pattern in _DAY_PATTERNS}
        best = max(fits, key=fits.__getitem__)
        if 2 * fits[best] <= len(samples):
            return DateStyle()
        clocks = [clock for text, _ in samples if (clock := _CLOCK.search(text))]
        return DateStyle(
            best,
            padded=not any(re.search(r"\b\d\b", text) for text, _ in days),
            before_clock="T" if any(clock[1] == "T" for clock in clocks) else " ",
            seconds=any(clock[2] for clock in clocks),
            twelve_hours=any(clock[3] for clock in clocks),
            offset=any(clock[4] for clock in clocks),
        )

    def write(self, moment: datetime, zone: tzinfo) -> str:
        """On the zone's clock. In the hour that autumn repeats, the offset is always given."""
        local = moment.astimezone(zone)
        day = local.strftime(self.day)
        clock = local.strftime(("%I" if self.twelve_hours else "%H") + ":%M" + ":%S" * self.seconds)
        half = (" AM" if local.hour < 12 else " PM") * self.twelve_hours
        offset = local.isoformat(timespec="seconds")[19:] * (self.offset or isinstance(local_time(moment, zone), str))
        return (day if self.padded else re.sub(r"\b0(?=\d\b)", "", day)) + self.before_clock + clock + half + offset


def _spells(text: str, pattern: str, value: date) -> bool:
    try:
        return datetime.strptime(text, pattern).timetuple()[:3] == value.timetuple()[:3]  # noqa: DTZ007
    except ValueError:
        return False
