"""Answers requests for quotes, previews and remedies on threads of their own, so that events are not kept waiting."""

import copy
import logging
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from aco_core.model.errors import InputError
from aco_core.model.values import Json
from services.contract.event_types import read_data
from services.contract.events import read_envelope, with_decoded_data
from services.contract.payloads import QUOTE_HOLD, Clock, Quote
from services.contract.previews import DraftEvent, Preview, PreviewRequest, Remedies, RemedyRequest
from services.contract.quote_requests import read_confidence, read_hold
from services.floor.state import State
from services.planning.questions import remedies
from services.planning.questions.previews import preview_fields
from services.planning.questions.quotes import quote_live
from services.planning.questions.trials import DraftError, Trial, Trials
from services.planning.standing import Standing
from services.runtime.replanning.background import lower_priority
from services.runtime.replanning.shown_plans import ShownPlans

MOST_WAITING = 8  # of each kind
PATIENCE = 1.5  # seconds for which a preview waits for the search, since a settled plan is the better start
REPLIES: dict[str, type[Quote | Preview | Remedies]] = {"quotes": Quote, "previews": Preview, "remedies": Remedies}
WANTED = {
    "quotes": "the order's fields, such as product and quantity",
    "previews": "events, a list in which each has a type and its data",
    "remedies": "order, the id of a late order",
}
log = logging.getLogger("antfloor")


class _Question(NamedTuple):
    kind: str
    name: str | None
    work: Callable[[Standing], Json]
    about: Sequence[Json]  # data that may name closed orders
    deadline: float


class Questions:
    """Used from the service's loop. `reply` takes the kind and the answer, from any thread.

    `with_archived` adds to a state the closed orders that some data names.
    """

    def __init__(
        self, reply: Callable[[str, Json], object], clock: Clock, with_archived: Callable[[State, Json], State]
    ) -> None:
        self.reply, self.with_archived, self.shown = reply, with_archived, ShownPlans()
        self._hold = QUOTE_HOLD if clock == "wall" else 0
        self._waiting: list[_Question] = []
        self._free_slots = {kind: threading.Semaphore(MOST_WAITING) for kind in REPLIES}
        self._pools = {kind: ThreadPoolExecutor(1, kind, lower_priority) for kind in ("previews", "remedies")}
        self._pools["quotes"] = ThreadPoolExecutor(1, "quotes")

    @property
    def are_waiting(self) -> bool:
        return bool(self._waiting)

    def close(self) -> None:
        for pool in self._pools.values():
            pool.shutdown(cancel_futures=True)

    def ask(self, kind: str, payload: bytes) -> None:
        name = None
        try:
            request = read_envelope(payload, "")
            name = str(request["id"])[:200] if "id" in request else None
            if not isinstance(data := with_decoded_data(request).get("data"), dict):
                raise InputError(f"data: must hold {WANTED[kind]}")
            work, about = self._read(kind, request, data)
            if not self._free_slots[kind].acquire(blocking=False):
                raise InputError(f"too many {kind} are waiting; ask again in a moment")
            deadline = time.monotonic() + (0 if kind == "quotes" else PATIENCE)
            self._waiting.append(_Question(kind, name, work, about, deadline))
        except InputError as error:
            self.reply(kind, _refusal(kind, error) | {"id": name})

    def _read(self, kind: str, request: Json, data: Json) -> tuple[Callable[[Standing], Json], list[Json]]:
        if kind == "previews":
            events = read_data(PreviewRequest, data).events
            return partial(self._preview, events), [event.data for event in events]
        if kind == "remedies":
            return partial(self._remedies, read_data(RemedyRequest, data).order), [data]
        confidence, hold = read_confidence(request.get("confidence")), read_hold(request.get("hold", self._hold))
        return partial(self._quote, data, confidence, hold), [data]

    def start(self, standing: Standing | None) -> None:
        """Hand over the questions that need wait no longer. There is no standing before the service has a time."""
        for question in list(self._waiting):
            if not standing or standing.is_settled or time.monotonic() >= question.deadline:
                complete = standing and self._with_closed_orders(standing, question.about)
                self._waiting.remove(question)
                self._pools[question.kind].submit(self._answer, question, complete)

    def _with_closed_orders(self, standing: Standing, about: Sequence[Json]) -> Standing:
        state = standing.state
        for data in about:
            state = self.with_archived(state, data)
        return replace(standing, state=state)

    def _answer(self, question: _Question, standing: Standing | None) -> None:
        try:
            if not standing:
                raise InputError("the service has no time yet: with --clock events, send an event first")
            answer = question.work(standing)
        except InputError as error:
            answer = _refusal(question.kind, error)
        except Exception as error:
            log.exception("A request on %s/request failed", question.kind)
            answer = _refusal(question.kind, InputError(f"a fault in antfloor: {error!r}"))
        self._free_slots[question.kind].release()
        self.reply(question.kind, answer | {"id": question.name})

    def _quote(self, data: Json, confidence: float | None, hold: int, standing: Standing) -> Json:
        quote, plans = quote_live(standing, data, confidence, hold)
        for plan in plans:
            self.shown.keep(standing, plan)
        return dict(quote)

    def _preview(self, events: Sequence[DraftEvent], standing: Standing) -> Json:
        trials = Trials(_with_own_copy(standing))
        return dict(Preview()) | preview_fields(trials, self._run(trials, events))

    def _remedies(self, order: str, standing: Standing) -> Json:
        trials = Trials(_with_own_copy(standing), remedies.SEARCH_SECONDS)
        return dict(remedies.remedies_for(trials, order, partial(self._run, trials)))

    def _run(self, trials: Trials, events: Sequence[DraftEvent]) -> Trial:
        if not (trial := self.shown.trial_of(trials.standing, events)):
            self.shown.keep(trials.standing, trial := trials.run(events))
        return trial


def _with_own_copy(standing: Standing) -> Standing:
    """A user's planner may keep something from one call to the next, and a preview must not change that."""
    try:
        return replace(standing, policy=replace(standing.policy, own=copy.deepcopy(standing.policy.own)))
    except TypeError as error:
        raise InputError(f"the service's own planner cannot be copied, so nothing can be tried: {error}") from None


def _refusal(kind: str, error: InputError) -> Json:
    answer = dict(REPLIES[kind](reason="; ".join(error.faults[:5])))
    return (
        answer | {"code": error.code, "event": error.index}
        if isinstance(error, DraftError) and kind == "previews"
        else answer
    )
