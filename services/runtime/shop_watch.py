"""Watches the shop's files, on a thread of its own, and reads them again once they have changed and come to rest.

It asks for the files' status by their paths. Unlike the system's notifications, that also sees a file that was
replaced by a rename, a symbolic link that was turned, and a file on a network share.
"""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from aco_core.model.errors import InputError
from aco_core.model.shop import Shop

POLL = 0.25  # seconds
QUIET = 0.4  # for so long the files must be unchanged
QUIET_AFTER_REMOVAL = 2.0  # half a file can be a valid shop with parts missing
RETRY = 3.0  # a shop that cannot be read may be waiting for a file whose name is not known here
PARTS = ("machines", "processes", "products", "resources", "calendars", "setups", "exceptions")
log = logging.getLogger("antfloor")


class ShopRead(NamedTuple):
    shop: Shop
    other_files: Sequence[Path] = ()  # those that the shop's file refers to
    warnings: Sequence[str] = ()


class ShopSource(NamedTuple):
    path: Path
    read: Callable[[], ShopRead]  # raises `InputError`


class ShopWatch:
    """`latest` is what the files held when they were last read, or why they could not be. `wake` announces it."""

    def __init__(self, source: ShopSource, shop: Shop, wake: Callable[[], object]) -> None:
        self.source, self.wake = source, wake
        self.latest: ShopRead | str | None = None
        self._shop, self._paths = shop, [source.path]
        self._stopped = threading.Event()

    def __enter__(self) -> None:
        threading.Thread(target=self._run, name="shop-watch", daemon=True).start()

    def __exit__(self, *_: object) -> None:
        self._stopped.set()

    def _run(self) -> None:
        seen, retry_at = None, float("inf")  # so the files are read once: they may have changed since the start
        while not self._stopped.wait(POLL):
            stamps = self._stamps()
            if (stamps == seen and time.monotonic() < retry_at) or not self._stays(stamps, QUIET):
                continue
            began, found = time.monotonic(), self._read()
            took = time.monotonic() - began
            if isinstance(found, ShopRead) and (paths := [self.source.path, *found.other_files]) != self._paths:
                self._paths = paths  # and read again, now that all of them are watched
            elif self._stays(stamps, QUIET_AFTER_REMOVAL if _lacks_parts(found, self._shop) else 0):
                retry_at = time.monotonic() + max(RETRY, 20 * took) if isinstance(found, str) else float("inf")
                seen = stamps
                self._announce(found)

    def _announce(self, found: ShopRead | str) -> None:
        if isinstance(found, ShopRead):
            self._shop = found.shop
        elif found == self.latest:
            return
        self.latest = found
        self.wake()

    def _read(self) -> ShopRead | str:
        try:
            return self.source.read()
        except InputError as error:
            return "; ".join(error.faults[:3])
        except Exception as error:
            if (reason := f"a fault in antfloor: {error!r}") != self.latest:
                log.exception("The shop could not be read")
            return reason

    def _stays(self, stamps: list[object], seconds: float) -> bool:
        return not self._stopped.wait(seconds) and self._stamps() == stamps

    def _stamps(self) -> list[object]:
        return [_stamp(path) for path in self._paths]


def _stamp(path: Path) -> object:
    try:
        status = path.stat()
    except OSError as error:
        return error.errno  # reading it will say what is wrong
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _lacks_parts(found: ShopRead | str, before: Shop) -> bool:
    return isinstance(found, ShopRead) and any(
        getattr(before, part).keys() - getattr(found.shop, part).keys() for part in PARTS
    )
