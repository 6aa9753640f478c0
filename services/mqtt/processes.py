"""Child processes that never outlive us, and the loopback ports that they listen on."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import IO, Any

from aco_core.model.errors import InputError

LOOPBACK = "127.0.0.1"
_PR_SET_PDEATHSIG = 1


def claim_port(wanted: int | None, flag: str, host: str = LOOPBACK, usual: int = 0) -> int:
    """The wanted port, if it is free. With none wanted: the usual one, or else any."""
    for port in [usual, 0] if wanted is None else [wanted]:
        with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            if os.name == "posix":
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)  # as the server will
            try:
                probe.bind((host, port))
                return int(probe.getsockname()[1])
            except OSError as error:
                cause = error.strerror
    raise InputError(
        f"Port {port} on {host} cannot be used ({cause}). Stop what uses it, or choose another with {flag}."
    )


def wait_for_port(process: subprocess.Popen[bytes], port: int, host: str = LOOPBACK, seconds: float = 60) -> bool:
    deadline = time.monotonic() + seconds
    while process.poll() is None and time.monotonic() < deadline:
        try:
            socket.create_connection((host, port), timeout=1).close()
            return True
        except OSError:
            time.sleep(0.05)
    return False


@contextmanager
def child(
    command: Sequence[object],
    output: IO[bytes] | None = None,
    variables: Mapping[str, str] | None = None,
    without: tuple[str, ...] = (),
) -> Iterator[subprocess.Popen[bytes]]:
    """The child does not see Ctrl-C, so that its parent can stop several in order.

    It does not inherit the variables that begin as one of `without`.
    """
    arguments = [str(part) for part in command]
    streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": output or subprocess.DEVNULL, "stderr": output}
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(without)}
    process = subprocess.Popen(arguments, env={**inherited, **(variables or {})}, **streams, **_apart())
    try:
        yield process
    finally:
        try:
            process.terminate()
            process.wait(5)
        except subprocess.TimeoutExpired:
            pass  # it is killed next, as after a second Ctrl-C
        finally:
            process.kill()
            process.wait()


def _apart() -> dict[str, Any]:
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    if sys.platform != "linux":
        return {"start_new_session": True}
    import ctypes

    prctl = ctypes.CDLL(None).prctl  # even kill -9 of the parent then ends the child
    return {"start_new_session": True, "preexec_fn": lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)}
