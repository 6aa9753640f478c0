"""The time zone for a new shop."""

import os
from pathlib import Path
from zoneinfo import available_timezones

from aco_core.model.errors import InputError, unknown


def choose_zone(given: str | None) -> tuple[str, str | None]:
    """The zone's name, and where it is from if the user did not give it."""
    zones = available_timezones()
    if given is not None:
        if given not in zones:
            raise InputError(f"--timezone: {unknown('time zone', given, zones)}")
        return given, None
    name = (os.environ.get("TZ") or str(Path("/etc/localtime").resolve())).lstrip(":").rpartition("zoneinfo/")[2]
    return (name, "as on this computer") if name in zones else ("UTC", "since this computer names none")
