"""A job's child process. It reads a request from a folder, and writes its progress and result there."""

import json
import os
import sys
from collections.abc import Callable
from pathlib import Path

from aco_core.analysis.fronts import find_front
from aco_core.files.formats.documents import Document
from aco_core.model.errors import InputError
from aco_core.model.shop import Shop
from aco_core.model.values import Json
from aco_core.search.driver import Settings
from services.client.open_problem import open_problem
from services.contract.order_book import OrderBook
from services.contract.payloads import Plan
from simulator.studies import policies, what_if
from simulator.studies.designs import Design
from simulator.studies.running import run_study
from simulator.studies.workers import local_workers

ITERATIONS = 8
FRONT_SECONDS = 3


def study(request: Json, progress: Callable[[float], object]) -> str:
    cases = what_if.make_cases(
        Document("the shop", request["shop"]), Document("the scenario", request["scenario"]), request["set"]
    )
    contenders = [policies.read_policy(cases[0].shop, name, ITERATIONS) for name in request["policies"]]
    design = Design(cases, contenders, request["replications"], request["hours"], request["warm_up"], seed=1)
    with local_workers(1) as runner:
        return run_study(design, runner, progress).model_dump_json()


def front(request: Json, progress: Callable[[float], object]) -> str:
    shop, plan = Shop.model_validate(request["shop"]), Plan.model_validate(request["plan"])
    problem = open_problem(shop, plan, OrderBook.model_validate(request["orders"]))
    progress(0.1)
    plans = find_front(problem, tuple(request["terms"]), Settings(threads=1), FRONT_SECONDS)
    return json.dumps([schedule.model_dump(mode="json") for schedule in plans])


def main(folder: Path) -> None:
    if hasattr(os, "nice"):
        os.nice(15)  # a service on the same computer goes first
    request = json.loads((folder / "request").read_text())
    try:
        result = {"study": study, "front": front}[request["kind"]](
            request, lambda share: (folder / "progress").write_text(str(share))
        )
    except InputError as error:
        sys.exit(str(error))
    (folder / "result").write_text(result, "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
