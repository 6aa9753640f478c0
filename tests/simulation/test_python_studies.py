"""`antfloor.evaluate`, and the worked example of the manual."""

import re
import shlex
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import antfloor
from aco_core import InputError
from aco_core.examples import ShopFiles
from services.contract.events import new_event
from simulator.studies.metrics import METRICS
from simulator.studies.policies import read_policy
from simulator.studies.study import Study
from tests.support import helpers
from tests.support.helpers import WORKSHOP, ZERO, workshop
from tests.support.paths import ROOT
from tests.support.service_process import undisturbed

PAGE = (ROOT / "docs" / "python.md").read_text()
RULE, SCRIPT, PLANNER = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
BRIEF = {"replications": 2, "hours": 3, "warm_up": 0, "workers": 1}


def figures(study, policy):
    return study.to_frame().query("policy == @policy").drop(columns="policy").reset_index(drop=True)


class Tiring:
    """It plans well only at first, so a replication would show what an earlier one left in it."""

    calls = 0

    def plan(self, backlog):
        self.calls += 1
        return sorted(backlog.work, key=lambda work: work.due if self.calls < 5 else -work.due)


@pytest.mark.slow
def test_the_worked_example_runs_as_a_script_and_as_a_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rules.py").write_text(RULE + PLANNER)
    Path("study.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, "study.py"], capture_output=True, text=True, timeout=600)
    assert (done.returncode, done.stdout.count("Gain over atcs")) == (0, 1), done.stderr
    assert "shortest" in Path("study.html").read_text()
    command = shlex.split(re.search(r"^antfloor (evaluate .*)", PAGE, re.MULTILINE)[1])
    done = helpers.antfloor(*command, "--policy", "rules:EarliestEnd", "--json")
    assert done.returncode == 0, done.stderr
    assert list(Study.model_validate_json(done.stdout).policies) == ["edd", "rules:fewest_setups", "rules:EarliestEnd"]


@pytest.mark.slow
def test_own_policies_give_the_same_figures_on_any_number_of_workers():
    policies = {"theirs": "edd", "mine": lambda work: work.due, "planner": (planner := Tiring())}
    alone, shared = (antfloor.evaluate("food", policies, **BRIEF | {"workers": count}) for count in (1, 2))
    assert alone.to_frame().equals(shared.to_frame())
    assert figures(alone, "mine").equals(figures(alone, "theirs"))
    assert planner.calls == 0


@pytest.mark.slow
def test_a_fault_in_a_worker_and_a_policy_that_cannot_travel_are_named():
    lock = threading.Lock()
    for rule, fault in ((lambda work: work.deadline, "no attribute 'deadline'"), (lambda work: id(lock), "be sent")):
        with pytest.raises(InputError, match=f"policy 'mine': .*{fault}"):
            antfloor.evaluate("food", {"mine": rule}, **BRIEF | {"workers": 2})


@pytest.mark.slow
def test_a_study_of_dicts_with_a_sweep_shows_and_saves_itself(tmp_path):
    shop, policies = workshop(), {"=<b>": "fifo", "mine": lambda work: work.slack}
    study = antfloor.evaluate(shop, policies, scenario={"noise": 0.1}, set={"load": np.array([1, 1.5])}, **BRIEF)
    frame = study.to_frame()
    assert list(frame.columns) == ["load", "policy", "replication", *METRICS]
    assert frame["load"].tolist() == [1] * 4 + [1.5] * 4
    assert shop == WORKSHOP
    assert "=&lt;b&gt;" in study._repr_html_() and "<b>" not in study._repr_html_()
    assert "load=1.5" in repr(study)
    study.save(tmp_path / "study.csv")
    assert ",'=<b>," in (tmp_path / "study.csv").read_text()


@pytest.mark.slow
def test_past_orders_from_a_data_frame_are_played():
    days = pd.date_range("2027-03-08 08:00", periods=4, freq="D")
    past = pd.DataFrame({"order": list("abcd"), "product": "tile", "in": days, "due": days})
    policies = {"edd": "edd", "mine": lambda work: work.due}
    study = antfloor.evaluate(WORKSHOP, policies, orders=past, columns={"arrived": "in"}, replications=1, workers=1)
    assert figures(study, "mine").equals(figures(study, "edd"))
    assert figures(study, "mine")["on_time_share"].tolist() == [0]
    assert "leaves out" in repr(study) and "leaves out" in study._repr_html_()


@pytest.mark.slow
def test_a_services_journal_is_played_beside_what_the_plant_did(tmp_path):
    """The plant cut A first, and so B was 10 minutes late."""
    reports = [
        (0, "order.arrived", {"order": name, "product": "plank", "due": due}) for name, due in (("A", 99), ("B", 10))
    ]
    for start, name in ((0, "A"), (10, "B")):
        cut = {"order": name, "process": "cut", "machine": "saw-1"}
        reports += [(start, "operation.started", cut), (start + 10, "operation.completed", cut)]
    events = [new_event("mes", f"e{n}", kind, ZERO + 60 * at, data) for n, (at, kind, data) in enumerate(reports)]
    undisturbed(tmp_path, events)
    for journal in (tmp_path, str(tmp_path / "journal.sqlite")):
        study = antfloor.evaluate(WORKSHOP, ["edd"], journal=journal, workers=1)
        assert figures(study, "edd")["weighted_tardiness"].tolist() == [0]
    study.save(tmp_path / "study.json")
    backtest = Study.model_validate_json((tmp_path / "study.json").read_text()).backtest
    assert (backtest.orders, backtest.timed, backtest.plant["weighted_tardiness"]) == (2, 2, 10)


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ({"hours": 0}, "hours: must be greater than 0"),
        ({"replications": 1.5}, "replications: must be"),
        ({"policies": {}}, "policies: must not be empty"),
        ({"policies": [lambda work: 1, lambda work: 2]}, "two are called '<lambda>'"),
        ({"policies": ["colonny"]}, "did you mean 'colony'"),
        ({"policies": {"mine": 3}}, "policy 'mine': must be a function"),
        ({"policies": ["rules.py:urgent"]}, "write module:name"),
        ({"policies": ["absent_rules:urgent"]}, "no module absent_rules"),
        ({"policies": ["tests.support.helpers:minuts"]}, "did you mean 'minutes'"),
        ({"scenario": {"nois": 1}}, "scenario: nois"),
        ({"replicatoins": 2}, "did you mean 'replications'"),
        ({"sheet": "Past"}, "sheet: needs `orders`"),
        ({"journal": "absent-state"}, "absent-state"),
        ({"journal": "state", "orders": "past.csv"}, "journal: stands in for `orders`"),
        ({"set": ["load=1"]}, "set: must be a dict"),
    ],
)
def test_bad_arguments_are_refused(arguments, fault):
    with pytest.raises(InputError, match=fault):
        antfloor.evaluate("food", **arguments)


def test_the_boards_reader_of_policies_imports_nothing():
    with pytest.raises(InputError, match="unknown policy"):
        read_policy(ShopFiles.named("food").shop(), "tests.support.helpers:minutes", 1)


@pytest.mark.slow
def test_importing_antfloor_loads_no_library():
    code = "import sys, antfloor; print({'numpy', 'pandas', 'pydantic'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
