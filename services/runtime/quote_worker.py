"""Answers requests for quotes on a thread of its own, so that events are not kept waiting."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from aco_core.model.errors import InputError
from aco_core.model.orders import Job, Order, make_job, plannable
from aco_core.model.problem import Problem
from aco_core.model.shop import Shop
from aco_core.model.values import Json
from aco_core.search.compiling import compile_kernels, compile_repair, engines_for_shop
from aco_core.search.driver import Settings
from aco_core.search.initial_plans import Placings
from aco_core.search.search_options import Steering
from aco_core.search.solver import Solver
from services.contract.events import order_fields, read_data, read_envelope
from services.contract.payloads import Quote
from services.floor.state import State
from services.planning.build_problem import look_ahead, plannable_now
from services.planning.quotes import quote

MOST_WAITING = 8
log = logging.getLogger("antfloor")


class QuoteDesk:
    def __init__(self, reply: Callable[[Quote], object], learn: bool) -> None:
        self.reply, self.learn = reply, learn
        self.pool, self.places = ThreadPoolExecutor(1, "quotes"), threading.Semaphore(MOST_WAITING)

    def close(self) -> None:
        self.pool.shutdown(cancel_futures=True)

    def ask(self, payload: bytes, state: State, now: int | None, placings: Placings, compiled: bool) -> None:
        name = None
        try:
            request = read_envelope(payload, "")
            name = str(request["id"])[:200] if "id" in request else None
            if now is None:
                raise InputError("the service has no time yet: with --clock events, send an event first")
            if not self.places.acquire(blocking=False):
                raise InputError("too many quotes are waiting; ask again in a moment")
            self.pool.submit(self._answer, name, request.get("data"), state, now, placings, compiled)
        except InputError as error:
            self.reply(Quote(id=name, reason="; ".join(error.faults)))

    def _answer(
        self, name: str | None, data: object, state: State, now: int, placings: Placings, compiled: bool
    ) -> None:
        try:
            if not isinstance(data, dict):
                raise InputError("data: must hold the order's fields, such as product and quantity")
            answer = quote_on_floor(state, now, placings, data, self.learn, compiled)
        except InputError as error:
            answer = Quote(reason="; ".join(error.faults))
        except Exception as error:
            log.exception("A quote failed")
            answer = Quote(reason=f"a fault in antfloor: {error!r}")
        self.places.release()
        self.reply(answer.model_copy(update={"id": name}))


def asked_job(shop: Shop, data: Json, now: int) -> Job:
    """Its name is one that no real order can have."""
    order = read_data(Order, order_fields(data) | {"order": "asked"})
    return make_job(shop, order.model_copy(update={"order": "\0"}), now)


def quote_on_floor(state: State, now: int, placings: Placings, data: Json, learn: bool, compiled: bool) -> Quote:
    problem = look_ahead(state, now, learn).problem
    current = Solver(problem, [], placings, Steering([{"flow_time": 1}], early=True), compiled)
    job = plannable_now(state, now, asked_job(state.shop, data, now), learn)
    return quote(problem, current.schedule(), current.placings(), job, compiled)


def quote_on_file(problem: Problem, data: Json) -> Quote:
    """The orders are first planned as `solve` would."""
    job = plannable(problem.shop, asked_job(problem.shop, data, problem.start), problem.start)
    compile_kernels()
    current = Solver(problem)
    compile_kernels(*current.engines(), *engines_for_shop(problem.shop, "colony"))
    compile_repair()
    current.search(Settings(), deadline=time.perf_counter() + 1)
    return quote(problem, current.schedule(), current.placings(), job)
