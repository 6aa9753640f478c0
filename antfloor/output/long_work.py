"""Work that keeps a command waiting: saying when it compiles, and ending it at once on a signal."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, TypeVar

from numba.core import event

from antfloor.output import terminal

T = TypeVar("T")
INTERRUPTED = 130  # the status with which every command ends on Ctrl-C or SIGTERM


class _CompilerNote(event.Listener):  # type: ignore[misc]
    is_told = False

    def on_start(self, compilation: Any) -> None:
        if not self.is_told:
            self.is_told = True
            terminal.note(terminal.COMPILING)

    def on_end(self, compilation: Any) -> None:
        pass


@contextmanager
def noting_compiler() -> Iterator[None]:
    """Say so when a kernel is really compiled. Loading one from the cache does not count."""
    with event.install_listener("numba:compile", _CompilerNote()):
        yield


def on_own_thread(work: Callable[[], T]) -> T:
    """Python handles a signal only on the main thread, and never inside a kernel. So that thread only waits."""
    result: Future[T] = Future()

    def run() -> None:
        try:
            result.set_result(work())
        except BaseException as error:
            result.set_exception(error)

    thread = threading.Thread(target=run, name="planning", daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.1)  # the signal may have been delivered to another thread, which would not end this wait
    return result.result()


@contextmanager
def exiting_on_interrupt() -> Iterator[None]:
    """Python's shutdown would wait for the search's threads, and free millions of objects one by one."""
    try:
        yield
    except KeyboardInterrupt:
        sys.stderr.flush()
        os._exit(INTERRUPTED)
