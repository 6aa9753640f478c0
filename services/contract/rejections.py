"""Why a message is rejected: a fixed code for programs, beside the reason for people."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from aco_core.model.errors import InputError

# Clients rely on these words, so add to them but never rename one. docs/mqtt.md says what each means.
RejectionCode = Literal[
    "invalid_payload",
    "invalid_envelope",
    "invalid_time",
    "invalid_data",
    "id_reused",
    "unknown_type",
    "unknown_order",
    "unknown_machine",
    "unknown_operation",
    "unknown_resource",
    "unknown_calendar",
    "unknown_exception",
    "order_open",
    "order_closed",
    "order_unmakeable",
    "too_many_orders",
    "too_many_exceptions",
    "waiting_circle",
    "cannot_pin",
    "internal_error",
    "unspecified",
]


class RejectionError(InputError):
    """A message that cannot be used, with the code that is published for it."""

    def __init__(self, code: RejectionCode, *faults: str) -> None:
        super().__init__(*faults)
        self.code = code


@contextmanager
def rejecting_as(code: RejectionCode) -> Iterator[None]:
    """Give this code to any `InputError` that has none yet."""
    try:
        yield
    except RejectionError:
        raise
    except InputError as error:
        raise RejectionError(code, *error.faults) from None
