"""Studies agree with queueing theory, and give the same numbers wherever they run."""

import csv
import json
import multiprocessing
import sys
from contextlib import ExitStack

import pytest

from aco_core import InputError
from aco_core.files.formats.documents import Document
from services.mqtt.processes import LOOPBACK, child, claim_port, wait_for_port
from simulator.studies.designs import Design
from simulator.studies.estimates import estimate, gain
from simulator.studies.policies import read_policy
from simulator.studies.running import run_study
from simulator.studies.study import Study, as_csv
from simulator.studies.tables import comparison_rows
from simulator.studies.what_if import make_cases
from simulator.studies.workers import cluster_workers, local_workers
from tests.support.helpers import WORKSHOP, antfloor

ONE_SERVER = {
    "name": "queue",
    "machines": {"server": {}},
    "processes": {"serve": {"machines": {"server": {"duration": 5}}}},
    "products": {"customer": {"processes": ["serve"]}},
}


def cases(shop=WORKSHOP, scenario=None, **settings):
    return make_cases(Document("shop", shop), Document("scenario", scenario or {}), settings)


def design(study_cases, policies, replications, hours, warm_up=1):
    candidates = [read_policy(study_cases[0].shop, name, 2) for name in policies]
    return Design(study_cases, candidates, replications, hours, warm_up, seed=1)


def study(design, workers=1):
    with local_workers(workers) as runner:
        return run_study(design, runner, lambda share: None)


@pytest.mark.slow
@pytest.mark.parametrize("noise", [1, 0.4], ids=["M/M/1", "M/G/1"])
def test_one_server_waits_as_pollaczek_and_khinchine_say_and_littles_law_holds(noise):
    study_cases = cases(ONE_SERVER, {"arrivals": {"every": 10}, "noise": noise})
    metrics = (
        study(design(study_cases, ["fifo"], replications=8, hours=120, warm_up=8), workers=2).policies["fifo"].metrics
    )
    flow, load = metrics["mean_flow_time"], 0.5
    assert flow.low < 5 + 5 * load * (1 + noise**2) / (2 * (1 - load)) < flow.high < 1.4 * flow.low
    assert metrics["utilisation"].low < load < metrics["utilisation"].high
    assert metrics["work_in_progress"].mean == pytest.approx(metrics["throughput"].mean / 1440 * flow.mean, rel=0.02)


@pytest.mark.slow
def test_policies_that_decide_alike_get_the_same_random_numbers():
    study_cases = cases(ONE_SERVER, {"orders": {"due": 9}, "breakdowns": {"every": 200, "repair": 10}})
    outcomes = study(design(study_cases, ["fifo", "edd"], 2, 20)).policies
    assert outcomes["fifo"].replications == outcomes["edd"].replications
    assert outcomes["fifo"].replications[0] != outcomes["fifo"].replications[1]


def test_orders_that_are_still_open_at_the_end_count():
    study_cases = cases(ONE_SERVER, {"backlog": 24, "arrivals": {"every": 1e6}, "orders": {"due": 60}, "noise": 0})
    (result,) = study(design(study_cases, ["fifo"], 1, hours=0.5, warm_up=0)).policies["fifo"].replications
    assert (result["weighted_tardiness"], result["on_time_share"]) == (sum(range(5, 61, 5)), 0.5)


@pytest.mark.slow
def test_the_numbers_are_the_same_on_local_workers_and_on_a_cluster_that_loses_one(tmp_path):
    plan = design(cases(), ["edd", "colony-shift", "colony"], 4, 10)
    expected = study(plan).policies
    assert study(plan, workers=2).policies == expected
    port = claim_port(None, "")
    address, dask = f"tcp://{LOOPBACK}:{port}", [sys.executable, "-m", "dask"]
    private = ["--host", LOOPBACK, "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
    with ExitStack() as stack:
        assert wait_for_port(stack.enter_context(child([*dask, "scheduler", "--port", port, *private])), port)
        command = [*dask, "worker", address, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path, *private]
        doomed, _ = (stack.enter_context(child(command)) for _ in range(2))
        runner = stack.enter_context(cluster_workers(address))
        from distributed import get_client

        get_client().wait_for_workers(2, timeout=120)
        assert run_study(plan, runner, lambda share: doomed.kill()).policies == expected


@pytest.mark.slow
@pytest.mark.parametrize("error", [InputError, KeyboardInterrupt], ids=["a worker is killed", "Ctrl-C"])
def test_a_study_that_is_cut_short_ends_and_leaves_no_worker(error):
    def cut_short(share):
        if error is KeyboardInterrupt:
            raise error
        for worker in multiprocessing.active_children()[:1]:
            worker.kill()

    with pytest.raises(error), local_workers(2) as runner:
        run_study(design(cases(), ["edd"], 200, 10), runner, cut_short)
    assert not multiprocessing.active_children()


def test_a_sweep_crosses_its_values_and_a_second_machine_brings_no_more_work():
    sweep = cases(**{"machines.oven.copies": "1,2", "scenario.noise": "0,0.3"})
    assert [(len(case.shop.processes["bake"].machines), case.scenario_data["noise"]) for case in sweep] == [
        (1, "0"),
        (1, "0.3"),
        (2, "0"),
        (2, "0.3"),
    ]
    assert len({case.scenario_data["arrivals"]["every"] for case in sweep}) == 1


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("nose", "1", "did you mean 'noise'"),
        ("machines.ovn.capacity", "2", "did you mean 'oven'"),
        ("machines.oven.capacity", "1,-2", "machines.oven.capacity: must be greater"),
        ("machines.oven.copies", "two", "must be from 1"),
        ("noise", "[", "is not a value"),
    ],
)
def test_a_bad_setting_is_refused_before_anything_runs(key, value, message):
    with pytest.raises(InputError, match=message):
        cases(**{key: value})


def test_intervals_follow_students_t():
    assert estimate([1, 2, 3]).high == pytest.approx(2 + 4.3027 / 3**0.5, abs=1e-4)
    assert gain([5, 10, 20], [10, 20, 40]).model_dump() == {"mean": 0.5, "low": 0.5, "high": 0.5}


@pytest.mark.slow
def test_the_command_writes_json_csv_and_a_report_that_needs_no_network(tmp_path, page):
    (tmp_path / "shop.json").write_text(json.dumps(WORKSHOP))
    flags = "--replications 2 --hours 4 --warm-up 0 --iterations 2 --workers 1 --json --out a.csv --out a.html"
    done = antfloor("evaluate", "shop.json", *flags.split(), cwd=tmp_path)
    assert list(json.loads(done.stdout)["policies"]) == ["fifo", "edd", "wspt", "atcs", "colony-shift", "colony"]
    assert len(list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))) == 12
    page.context.set_offline(True)
    page.goto((tmp_path / "a.html").as_uri())
    assert page.locator(".trace.bars").count() == 6 * 9


TWO_BENCHES = ONE_SERVER | {
    "calendars": {"day": {"weekly": [{"days": ["mon"], "from": "06:00", "to": "22:00"}]}},
    "resources": {"crew": {"count": 1}, "shift": {"shifts": {"day": 1}}},
    "machines": {"a": {}, "b": {}},
    "processes": {"serve": {"needs": ["crew", "shift"], "machines": {"a": {"duration": 30}, "b": {"duration": 30}}}},
}
FOUR_AT_ONCE = {"backlog": 4, "arrivals": {"every": 1e6}, "orders": {"due": 60}, "noise": 0}


@pytest.mark.slow
def test_a_sweep_over_counts_and_shifts_says_what_one_more_person_buys():
    sweep = cases(TWO_BENCHES, FOUR_AT_ONCE, **{"resources.crew.count": "1,2", "resources.shift.shifts.day": "1,2"})
    result = study(design(sweep, ["fifo"], 1, hours=4, warm_up=0))
    rows = list(csv.DictReader(as_csv(result).splitlines()))
    assert [[float(row[name]) for name in ("weighted_tardiness", "use:crew", "use:shift")] for row in rows] == [
        [90, 0.5, 0.5],
        [90, 0.5, 0.25],
        [90, 0.25, 0.5],
        [0, 0.25, 0.25],
    ]
    saved = Study.model_validate_json(result.model_dump_json())
    assert comparison_rows(saved, saved.cases[1])[-2:] == [["Use of crew", "50%"], ["Use of shift", "25%"]]
    assert comparison_rows(saved, saved.cases[3])[1] == ["Gain over the first case", "+100%"]


@pytest.mark.slow
def test_a_study_counts_the_waits_that_the_floor_really_breaks():
    shop = TWO_BENCHES | {"products": {"thing": {"route": ["serve", {"process": "serve", "wait": {"max": 10}}]}}}
    illness = [{"resource": "crew", "from": "2027-03-08T06:30", "to": "2027-03-08T07:15"}]
    scenario = FOUR_AT_ONCE | {"backlog": 1, "absences": illness}
    (result,) = study(design(cases(shop, scenario), ["fifo"], 1, hours=4, warm_up=0)).policies["fifo"].replications
    assert (result["broken_waits"], result["broken_wait_time"]) == (1, 35)


def test_a_misspelt_crew_is_refused():
    with pytest.raises(InputError, match="unknown resource 'crow'; did you mean 'crew'"):
        cases(TWO_BENCHES, **{"resources.crow.count": "2"})
