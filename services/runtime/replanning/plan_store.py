"""Keeps the last plan in a file beside the journal. The service can do without it, so no fault here stops anything."""

import errno
import gzip
import os
import shutil
import threading
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from aco_core.model.errors import InputError
from services.floor.state import State
from services.planning.saved_plan import Encoder, SavedPlan, decode
from services.runtime.monitoring.notices import Notices

NAME = "plan.json.gz"
JOURNAL_RESERVE = 8_000_000  # bytes that are left to the journal: twice what its write-ahead log grows to
REST = 0.2  # seconds between two writes, unless someone waits
LONGEST_WAIT = 0.5  # seconds that a slow disk may hold up an urgent plan
LONGEST_YIELD = 2.0  # seconds for which one write gives way to a busy loop


class PlanStore:
    """A thread writes the latest plan that it was given. It gives way to the loop while `loop_is_idle` is not set.

    It calls `wake` when it has dealt with an urgent one.
    """

    def __init__(self, folder: Path, notices: Notices, wake: Callable[[], object]) -> None:
        self.path, self.notices, self.wake = folder / NAME, notices, wake
        self.loop_is_idle = threading.Event()
        self._changed = threading.Condition()
        self._wanted: SavedPlan | None = None
        self._done: SavedPlan | None = None  # written, or given up
        self._is_urgent = self._is_closed = False
        self._yield_until = self._wait_until = 0.0
        self._encoder = Encoder(lambda: self.loop_is_idle.wait(max(0.0, self._yield_until - time.monotonic())))
        self._thread = threading.Thread(target=self._run, name="plan-store", daemon=True)

    def __enter__(self) -> None:
        self._thread.start()

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
        self.loop_is_idle.set()
        self._thread.join(10)

    def load(self, state: State) -> SavedPlan | None:
        """The saved plan, if there is one that can be used. It may be from before the journal's last events."""
        try:
            saved = decode(gzip.decompress(self.path.read_bytes()))
            if saved.basis.event_count <= state.event_count:
                return saved
            why = "is of later events than the journal holds"
        except FileNotFoundError:
            if not state.orders:
                return None
            why = "is missing"
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            why = f"is damaged ({error})"
        except OSError as error:
            why = f"cannot be read ({error.strerror})"
        except InputError as error:
            why = str(error)
        text = f"The saved plan {self.path} {why}, so the plan is made afresh, and frozen work may move."
        self.notices.add("plan_not_restored", NAME, text)
        return None

    def save(self, saved: SavedPlan, is_urgent: bool = False) -> None:
        with self._changed:
            self._wanted, self._is_urgent = saved, is_urgent
            self._wait_until = time.monotonic() + LONGEST_WAIT
            self._changed.notify_all()

    @property
    def is_worth_waiting_for(self) -> bool:
        return self._done is not self._wanted and time.monotonic() < self._wait_until

    def _run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._wanted is not self._done or self._is_closed)
                saved, is_urgent, self._is_urgent = self._wanted, self._is_urgent, False
            if not saved or saved is self._done:
                return
            is_written, self._done = self._try_to_write(saved), saved
            if is_urgent:
                self.wake()
                if is_written:
                    self._sync()
            with self._changed:
                self._changed.wait_for(lambda: self._is_urgent or self._is_closed, REST)

    def _try_to_write(self, saved: SavedPlan) -> bool:
        self._yield_until = time.monotonic() + LONGEST_YIELD
        try:
            self._write(gzip.compress(self._encoder.encode(saved), compresslevel=1))
        except Exception as error:
            self._note_failure(error)
            return False
        self.notices.clear("plan_not_saved", NAME)
        return True

    def _write(self, content: bytes) -> None:
        """A kill leaves either the old file or the new one."""
        if shutil.disk_usage(self.path.parent).free < len(content) + JOURNAL_RESERVE:
            raise OSError(errno.ENOSPC, "the room that is left on the disk is kept for the journal")
        draft = self.path.with_name(f"{NAME}.new")
        try:
            draft.write_bytes(content)
            draft.replace(self.path)
        finally:
            with suppress(FileNotFoundError):
                draft.unlink()

    def _sync(self) -> None:
        """Against a power cut. Quick plans go without, since the journal's next commit would wait for the disk."""
        try:
            with self.path.open("r+b") as file:
                os.fsync(file.fileno())
        except OSError as error:
            self._note_failure(error)

    def _note_failure(self, error: Exception) -> None:
        why = error.strerror if isinstance(error, OSError) else f"a fault in antfloor, {error!r}"
        text = f"The plan cannot be saved in {self.path}: {why}. No event is lost, but a restart may change the plan."
        self.notices.add("plan_not_saved", NAME, text)
