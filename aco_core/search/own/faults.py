"""How a fault in a user's code is told."""

import traceback
from pathlib import Path

from aco_core.model.errors import InputError

USER_ERRORS = (Exception, SystemExit)  # a policy that calls `sys.exit` must not end the service


class PolicyError(InputError):
    """A policy's fault. Whoever knows the policy's name adds it."""


def described(error: BaseException) -> str:
    """The error, with the first line of the user's code on the way to it."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    frame = next((frame for frame in frames if "importlib" not in frame.filename), None)
    place = f" ({Path(frame.filename).name}, line {frame.lineno})" if frame else ""
    return f"{type(error).__name__}: {error}".removesuffix(": ") + place
