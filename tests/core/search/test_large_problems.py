"""Long queues, large files, and the limits past which they are refused."""

import json
import signal
import subprocess
import sys
from random import Random

import numba
import pytest

from aco_core import InputError, solve
from aco_core.files import loading
from aco_core.kernels import queues
from aco_core.model.calendars import WEEK
from aco_core.model.hours_tables import headcount_spans, open_spans
from aco_core.search import solving
from aco_core.search.plans import initial_plans
from aco_core.search.plans.initial_plans import RULES
from aco_core.search.solver import Solver
from aco_core.search.tables import changeovers
from aco_core.search.tables.instance import build_instance
from antfloor.output import long_work, terminal
from tests.support.helpers import ZERO, assert_valid, assert_valid_live, problem_of, workshop
from tests.support.random_shops import random_case, random_constrained_case
from tests.support.staffed_floor import STAFFED, staffed_workshop


@pytest.fixture
def narrow_windows(monkeypatch):
    """Every queue of more than two entries is a long one."""
    make = queues.Queues.of
    monkeypatch.setattr(queues, "ORDINARY_QUEUE", 1)
    monkeypatch.setattr(queues.Queues, "of", lambda data, machines, _, scale: make(data, machines, 1, scale))


def long_queue(count):
    draw = Random(count)
    shop = workshop()
    shop["processes"]["cut"]["machines"] = {"saw-1": {"rate": 1}, "saw-2": {"rate": 0.5}}
    orders = [
        {"order": f"o{number}", "product": "plank", "quantity": draw.randint(1, 30), "weight": draw.uniform(1, 5)}
        | {"release": draw.choice([0, draw.randint(0, 5 * count)]), "due": draw.randint(0, 10 * count)}
        for number in range(count)
    ]
    return problem_of(shop, orders)


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
def test_without_setups_a_window_gives_the_plan_of_the_whole_queue(rule, monkeypatch):
    problem = long_queue(3000)
    windowed = solve(problem, method=rule)
    monkeypatch.setattr(queues, "ORDINARY_QUEUE", 10**6)
    assert windowed == solve(problem, method=rule)


@pytest.mark.slow
@pytest.mark.parametrize("make_case", [random_case, random_constrained_case])
def test_the_narrowest_windows_give_valid_plans(make_case, narrow_windows):
    for seed in range(40):
        problem = problem_of(*make_case(seed, most_orders=30))
        assert_valid_live(problem, solve(problem, method=list(RULES)[seed % len(RULES)]))


@pytest.mark.slow
@pytest.mark.parametrize(("share", "rules_added"), [(0, 0), (1e9, 3)])
def test_a_large_problem_gets_the_rules_that_there_is_time_for(share, rules_added, monkeypatch):
    problem, try_rules, added = long_queue(solving.FEW_OPERATIONS + 1), Solver.try_rules, []

    def counted(solver, names):
        added.extend(names)
        try_rules(solver, names)

    monkeypatch.setattr(Solver, "try_rules", counted)
    monkeypatch.setattr(solving, "RULES_SHARE", share)
    assert_valid(problem, solve(problem, seconds=0.001))
    assert len(added) == rules_added


@pytest.mark.slow
@pytest.mark.parametrize(("most_waits", "plans"), [(2, 2), (3, 4)])
def test_many_longest_waits_before_batches_get_only_the_rules_by_due_date(most_waits, plans, monkeypatch):
    problem = problem_of(staffed_workshop(), [{"order": name, "product": "tile", "due": 200} for name in "ABC"])
    monkeypatch.setattr(initial_plans, "MOST_WAITS_TO_MEND", most_waits)
    assert len(initial_plans.dispatched(build_instance(problem), list(RULES.values()), compiled=True)) == plans
    assert_valid(problem, solve(problem, iterations=1, threads=1))


def test_too_many_operations_are_refused_at_the_row_that_passes_the_limit(monkeypatch):
    monkeypatch.setattr(loading, "MAX_OPERATIONS", 5)
    with pytest.raises(InputError, match="row 3: the orders pass the limit of 5 operations"):
        problem_of(workshop(), [{"order": name, "product": "tile"} for name in "ABCD"])


def test_too_many_longest_waits_are_refused(monkeypatch):
    monkeypatch.setattr(loading, "MAX_LONGEST_WAITS", 1)
    with pytest.raises(InputError, match="row 2: the orders pass the limit of 1 longest waits"):
        problem_of(staffed_workshop(), [{"order": name, "product": "tile"} for name in "ABC"])


def test_too_many_families_are_refused(monkeypatch):
    problem = problem_of(workshop(), [{"order": name, "product": name} for name in ("red", "white")])
    monkeypatch.setattr(changeovers, "MOST_PAIRS", 3)
    with pytest.raises(InputError, match="2 families, which is past the limit"):
        solve(problem, method="fifo")


def test_hours_as_arrays_are_the_hours():
    draw, hours, presence = Random(1), STAFFED.presence("foreman").hours_with(1), STAFFED.presence("sawyers")
    for _ in range(200):
        since = ZERO + 3600 * draw.randint(0, 400)
        until = since + 3600 * draw.randint(1, 3 * WEEK // 3600)
        assert open_spans(hours, since, until).tolist() == [[*span, 1] for span in hours.intervals(since, until)]
        assert headcount_spans(presence, since, until).tolist() == [*map(list, presence.headcounts(since, until))]


# The search is replaced by one that, like a kernel, never returns to the interpreter to let a signal be handled.
ENDLESS_SOLVE = """
import ctypes, sys, aco_core, antfloor.cli

def endless(*arguments, **options):
    lock, libc = ctypes.create_string_buffer(128), ctypes.CDLL(None)
    libc.pthread_mutex_lock(lock)
    print("planning", flush=True)
    libc.pthread_mutex_lock(lock)

aco_core.solve = endless
antfloor.cli.main()
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it relies on the layout of a mutex")
def test_solve_ends_on_a_signal_even_inside_a_kernel(tmp_path):
    (tmp_path / "shop.json").write_text(json.dumps(workshop()))
    (tmp_path / "orders.csv").write_text("order,product\nA,tile\n")
    command = [sys.executable, "-c", ENDLESS_SOLVE, "solve", tmp_path / "shop.json", tmp_path / "orders.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "planning\n"
            process.send_signal(signal.SIGTERM)
            assert process.wait(60) == 130
            assert "Compiling" not in process.stderr.read()
        finally:
            process.kill()


@pytest.mark.slow
def test_compiling_is_told_once_and_only_when_it_happens(monkeypatch):
    notes, double = [], numba.njit(lambda number: 2 * number)
    monkeypatch.setattr(terminal, "note", notes.append)
    for _ in range(2):
        with long_work.noting_compiler():
            assert (double(1), double(1.5)) == (2, 3)
    assert notes == [terminal.COMPILING]
