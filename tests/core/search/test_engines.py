"""The choice of an engine follows from what each declares, and what none supports is refused."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import aco_core
from aco_core import InputError, solve
from aco_core.kernels.terms import MEASURED_TERMS, WAIT_OVERRUN
from aco_core.model.problem import MachineState
from aco_core.model.terms import ALL_TERMS
from aco_core.search.engines.choice import ENGINES, engine_for_shop
from aco_core.search.engines.colonies import FlowShopColony, JobShopColony, ParallelMachinesColony, StagesColony
from aco_core.search.engines.features import FEATURES, Support, features_of
from aco_core.search.engines.general_colony import GeneralColony
from aco_core.search.engines.paper_methods import PAPER_METHODS
from aco_core.search.methods import METHODS, PAPERS
from aco_core.search.plans.search_options import SearchOptions
from aco_core.search.solver import Solver
from aco_core.search.tables.instance import build_instance
from benchmarks import shapes
from tests.support.helpers import problem_of, workshop


def orders_of(*products):
    return problem_of(workshop(), [{"order": str(at), "product": name} for at, name in enumerate(products)])


def flow_shop(**first_job):
    problem = shapes.flow_shop([[3, 5], [4, 2], [6, 1]], [1, 2])
    return replace(problem, jobs=(replace(problem.jobs[0], **first_job), *problem.jobs[1:]))


def engines_of(problem, *terms):
    options = SearchOptions([dict.fromkeys(terms, 1)]) if terms else None
    return Solver(problem, options=options, compiled=False).engines()


def test_every_term_of_the_table_is_measured_and_every_method_declares_its_support():
    assert sorted((*MEASURED_TERMS, WAIT_OVERRUN)) == list(range(len(ALL_TERMS)))
    assert PAPER_METHODS.keys() == PAPERS.keys()


def test_features_are_those_of_the_work_to_plan():
    assert set(features_of(build_instance(flow_shop()).data)) == {"several operations", "several machines"}
    assert "batches" in features_of(build_instance(orders_of("tile")).data)
    assert "batches" not in features_of(build_instance(orders_of("plank")).data)
    assert list(features_of(build_instance(orders_of()).data)) == ["mixed flows"]


def test_the_first_engine_with_all_the_features_is_chosen():
    problem = flow_shop()
    busy = {next(iter(problem.shop.machines)): MachineState(problem.start + 60, None)}
    assert engines_of(orders_of("plank", "white")) == [ParallelMachinesColony]
    assert engines_of(orders_of("tile")) == [StagesColony]
    assert engines_of(problem) == [FlowShopColony]
    assert engines_of(flow_shop(release=problem.start + 60)) == [JobShopColony]
    assert engines_of(replace(problem, machine_states=busy)) == [JobShopColony]


def test_the_makespan_engines_get_no_pin_and_no_other_term():
    problem = flow_shop()
    first, second = problem.jobs[0].operations
    assert engines_of(flow_shop(operations=(replace(first, pinned_start=problem.start), second))) == [StagesColony]
    for term in set(ALL_TERMS) - {"makespan"}:
        assert engines_of(problem, "makespan", term) == [GeneralColony if term == "wait_overrun" else StagesColony]


def test_a_job_shop_has_a_specialist_only_for_the_makespan():
    problem = shapes.job_shop([[{0: 3}, {1: 2}], [{1: 4}, {0: 1}]])
    assert engines_of(problem) == [JobShopColony]
    assert engines_of(problem, "flow_time") == [GeneralColony]
    assert engine_for_shop(problem.shop) is GeneralColony


def test_a_term_that_a_specialist_lacks_goes_to_the_general_engine(monkeypatch):
    support = ENGINES[ParallelMachinesColony]
    monkeypatch.setitem(ENGINES, ParallelMachinesColony, replace(support, terms=support.terms - {"flow_time"}))
    assert engines_of(orders_of("plank"), "flow_time") == [GeneralColony]
    # The last goes first, so that undoing it restores the table's order.
    monkeypatch.delitem(ENGINES, GeneralColony)
    monkeypatch.delitem(ENGINES, StagesColony)
    with pytest.raises(InputError, match="no engine supports the objective term 'flow_time'"):
        engines_of(orders_of("plank"), "flow_time")


def test_a_level_with_a_term_that_is_not_in_the_table_is_refused():
    with pytest.raises(InputError, match="no engine supports the objective term 'energy'"):
        engines_of(orders_of("plank"), "makespan", "energy")


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_a_feature_that_no_engine_declares_is_refused(method, monkeypatch):
    monkeypatch.setitem(FEATURES, "cranes", lambda data: len(data.jobs) > 1)
    with pytest.raises(InputError, match="no engine supports cranes"):
        solve(orders_of("plank", "plank"), method=method, iterations=1)


def test_a_misspelt_feature_cannot_be_declared():
    with pytest.raises(ValueError, match="unknown features: batchs"):
        Support.of(["batchs"], [])


NEW_TERM_PROGRAM = """
from aco_core import InputError, solve
from tests.support.helpers import problem_of, workshop

problem = problem_of(workshop(objective={"makespan": 1, "energy": 1}), [{"order": "A", "product": "plank"}])
for method in ("colony", "edd", "exact"):
    try:
        solve(problem, method=method, iterations=1)
    except InputError as error:
        print(error)
"""


@pytest.mark.slow
def test_a_new_row_in_the_table_of_terms_is_read_from_a_shop_and_refused_by_the_search(tmp_path):
    package = Path(aco_core.__file__).parent
    shutil.copytree(package, tmp_path / "aco_core", ignore=shutil.ignore_patterns("__pycache__"))
    table = tmp_path / "aco_core" / "model" / "terms.py"
    table.write_text(table.read_text().replace("TERM_TABLE = (", 'TERM_TABLE = (TermInfo("energy", "Energy used"),'))
    paths = os.pathsep.join([str(tmp_path), str(package.parent), os.environ.get("PYTHONPATH", "")])
    settings = {"PYTHONPATH": paths, "NUMBA_DISABLE_JIT": "1", "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, "-c", NEW_TERM_PROGRAM]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | settings, capture_output=True, text=True, timeout=120)
    refusal = "this problem cannot be planned: no engine supports the objective term 'energy'"
    assert done.stdout.splitlines() == [refusal] * 3, done.stderr
