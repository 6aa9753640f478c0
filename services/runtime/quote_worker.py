"""Answers requests for quotes on a thread of its own, so that events are not kept waiting."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from aco_core.live import Assignments
from aco_core.model.errors import InputError
from services.contract.events import read_envelope
from services.contract.payloads import Quote
from services.floor.state import State
from services.planning.quotes import quote_on_floor

MOST_WAITING = 8
log = logging.getLogger("antfloor")


class QuoteWorker:
    def __init__(self, reply: Callable[[Quote], object], learn: bool) -> None:
        self.reply, self.learn = reply, learn
        self.pool, self.free_slots = ThreadPoolExecutor(1, "quotes"), threading.Semaphore(MOST_WAITING)

    def close(self) -> None:
        self.pool.shutdown(cancel_futures=True)

    def ask(self, payload: bytes, state: State, now: int | None, previous: Assignments, compiled: bool) -> None:
        name = None
        try:
            request = read_envelope(payload, "")
            name = str(request["id"])[:200] if "id" in request else None
            if now is None:
                raise InputError("the service has no time yet: with --clock events, send an event first")
            if not self.free_slots.acquire(blocking=False):
                raise InputError("too many quotes are waiting; ask again in a moment")
            self.pool.submit(self._answer, name, request.get("data"), state, now, previous, compiled)
        except InputError as error:
            self.reply(Quote(id=name, reason="; ".join(error.faults)))

    def _answer(
        self, name: str | None, data: object, state: State, now: int, previous: Assignments, compiled: bool
    ) -> None:
        try:
            if not isinstance(data, dict):
                raise InputError("data: must hold the order's fields, such as product and quantity")
            answer = quote_on_floor(state, now, previous, data, self.learn, compiled)
        except InputError as error:
            answer = Quote(reason="; ".join(error.faults))
        except Exception as error:
            log.exception("A quote failed")
            answer = Quote(reason=f"a fault in antfloor: {error!r}")
        self.free_slots.release()
        self.reply(answer.model_copy(update={"id": name}))
