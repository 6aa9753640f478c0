"""Answers requests for quotes on a thread of its own, so that events are not kept waiting."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from aco_core.live import Assignments
from aco_core.model.errors import InputError
from aco_core.model.values import Json
from services.contract.events import read_envelope, with_decoded_data
from services.contract.payloads import Quote
from services.floor.state import State
from services.planning.last_plan import LastPlan
from services.planning.quotes import quote_on_floor, read_confidence

MOST_WAITING = 8
log = logging.getLogger("antfloor")


class Standing(NamedTuple):
    """The floor and its plan, as they are when a quote is asked for."""

    state: State
    now: int | None
    previous: Assignments
    last_plan: LastPlan
    compiled: bool


class QuoteWorker:
    """`with_archived` adds to a state the closed orders that a request waits for. It runs on the caller's thread."""

    def __init__(
        self, reply: Callable[[Quote], object], learn: bool, with_archived: Callable[[State, Json], State]
    ) -> None:
        self.reply, self.learn, self.with_archived = reply, learn, with_archived
        self.pool, self.free_slots = ThreadPoolExecutor(1, "quotes"), threading.Semaphore(MOST_WAITING)

    def close(self) -> None:
        self.pool.shutdown(cancel_futures=True)

    def ask(self, payload: bytes, standing: Standing) -> None:
        name = None
        try:
            request = read_envelope(payload, "")
            name = str(request["id"])[:200] if "id" in request else None
            if standing.now is None:
                raise InputError("the service has no time yet: with --clock events, send an event first")
            if not isinstance(data := with_decoded_data(request).get("data"), dict):
                raise InputError("data: must hold the order's fields, such as product and quantity")
            confidence = read_confidence(request.get("confidence"))
            standing = standing._replace(state=self.with_archived(standing.state, data))
            if not self.free_slots.acquire(blocking=False):
                raise InputError("too many quotes are waiting; ask again in a moment")
            self.pool.submit(self._answer, name, data, confidence, standing)
        except InputError as error:
            self.reply(Quote(id=name, reason="; ".join(error.faults)))

    def _answer(self, name: str | None, data: Json, confidence: float | None, standing: Standing) -> None:
        state, now, previous, last_plan, compiled = standing
        try:
            answer = quote_on_floor(state, now or 0, previous, data, self.learn, compiled, last_plan, confidence)
        except InputError as error:
            answer = Quote(reason="; ".join(error.faults))
        except Exception as error:
            log.exception("A quote failed")
            answer = Quote(reason=f"a fault in antfloor: {error!r}")
        self.free_slots.release()
        self.reply(answer.model_copy(update={"id": name}))
