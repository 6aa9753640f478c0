"""Each `antfloor` command, run as a subprocess."""

import json
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from aco_core.examples import EXAMPLES
from antfloor.cli import app
from tests.support.helpers import WORKSHOP, antfloor
from tests.support.paths import ROOT
from tests.support.staffed_shop import STAFFED

pytestmark = pytest.mark.slow

COMMANDS = [command.callback.__name__ for command in app.registered_commands]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shop.json").write_text(json.dumps(WORKSHOP))
    Path("orders.csv").write_text("order,product,due\n[red]A,tile,30\nB,white,500\n")


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help_with_an_example(command):
    assert f"antfloor {command}" in antfloor(command, "--help").stdout.partition("Example")[2]


def test_help_names_variables_plainly_and_a_missing_argument_is_named():
    assert " [env var: ANTFLOOR_KEY_FILE]" in " ".join(antfloor("serve", "--help").stdout.split())
    assert "Missing argument" in antfloor("solve").stderr


def test_help_imports_nothing_heavy():
    code = "import sys, antfloor.cli; print({'numpy', 'pydantic', 'rich', 'streamlit'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_solved_schedule_passes_the_check_until_it_is_broken():
    solved = antfloor(
        "solve", "shop.json", "orders.csv", "--start", "2027-03-08", "--iterations", 5, "--out", "plan.json"
    )
    assert "weighted_tardiness = 40" in solved.stdout and "[red]A" in solved.stdout
    assert antfloor("check", "shop.json", "orders.csv", "plan.json").returncode == 0
    Path("plan.json").write_text(Path("plan.json").read_text().replace("saw-1", "saw-2"))
    broken = antfloor("check", "shop.json", "orders.csv", "plan.json")
    assert (broken.returncode, "takes 20 minutes" in broken.stdout) == (1, True)


@pytest.mark.parametrize("example", ["lab", "food", "food-backward", "casting", "line"])
def test_an_example_solves_to_plain_json(example):
    assert json.loads(antfloor("solve", example, "--iterations", 5, "--json").stdout)["shop"] == example


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve lap", "did you mean 'lab'"),
        ("solve shop.json", "Name the orders"),
        ("solve shop.json missing.csv", "missing.csv: cannot be read"),
        ("solve shop.json orders.csv --start monday", "--start"),
        ("solve shop.json orders.csv --out shop.json", "one of the input files"),
        ("check shop.json orders.csv shop.json", "operations: is missing"),
        ("serve shop.json --broker http://127.0.0.1", "--broker"),
        ("send shop.json machine.dwn machine=oven", "did you mean 'machine.down'"),
        ("demo --speed fast", "--speed"),
    ],
)
def test_bad_input_exits_2_with_a_message_and_no_traceback(arguments, message):
    done = antfloor(*arguments.split())
    assert (done.returncode, message in done.stderr, "Traceback" in done.stderr) == (2, True, False)


@pytest.mark.parametrize("arguments", ["demo --broker-port", "demo --board-port", "broker --port", "board --port"])
def test_a_port_in_use_is_named_with_its_flag(arguments):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = antfloor(*arguments.split(), taken.getsockname()[1])
    assert (done.returncode, arguments.split()[1] in done.stderr) == (2, True)


def test_send_delivers_a_file_once_and_reports_a_rejection(serve, mosquitto):
    where = ["--broker", mosquitto, "--time", "2027-03-08"]
    with serve(WORKSHOP, mosquitto) as served:
        assert [antfloor("send", "shop.json", "orders.csv", *where).returncode for _ in range(2)] == [0, 0]
        refused = antfloor("send", "shop.json", "machine.down", "machine=lathe", *where)
        assert (refused.returncode, "unknown machine" in refused.stdout) == (1, True)
        assert served.settle(0, "clock.tick").event_count == 3


def test_the_help_names_every_example():
    assert set(EXAMPLES) <= set(re.findall(r"[\w-]+", re.sub(r"-\n\s+", "-", antfloor("solve", "--help").stdout)))


def test_solve_and_check_print_the_use_of_people_and_the_broken_waits():
    no_wait = {"route": [{"process": "press"}, {"process": "press", "wait": {"max": 0}}]}
    staffed = STAFFED | {"products": STAFFED["products"] | {"twice": no_wait}}
    shift = {"weekly": [{"days": ["mon"], "from": "06:00", "to": "06:20"}]}  # holds only one of the two steps
    staffed |= {"calendars": STAFFED["calendars"] | {"short": shift}, "exceptions": {}}
    press = {"calendar": "short", "off_shift": "avoid"}
    staffed["machines"] = STAFFED["machines"] | {"press-1": press, "press-2": press}
    staffed["setups"] = {}
    Path("shop.json").write_text(json.dumps(staffed))
    Path("orders.csv").write_text("order,product\nA,twice\n")
    solved = antfloor("solve", "shop.json", "orders.csv", "--start", "2027-03-08", "--method", "edd", "--out", "p.xlsx")
    assert re.search(r"Broken: 1 longest wait\n.*\nA +press \(visit 2\) +7\.0 days", solved.stdout)
    checked = antfloor("check", "shop.json", "orders.csv", "p.xlsx")
    assert (checked.returncode, "the longest wait" in checked.stdout) == (1, True)
    use = re.compile(r"operators .*% +\d of 3")
    assert use.search(solved.stdout)[0] == use.search(checked.stdout)[0]


def test_send_takes_hours_resources_routes_and_orders_that_wait(serve, embedded):
    Path("shop.json").write_text(json.dumps(STAFFED))

    def send(*words):
        return antfloor("send", "shop.json", *words, "--broker", embedded, "--time", "2027-03-08T09:00")

    def send_file(rows):
        Path("orders.csv").write_text(f"order,product,waits_for\n{rows}")
        return send("orders.csv")

    with serve(STAFFED, embedded) as served:
        for words in (
            ["hours.changed", "name=repair", "machine=vat", "from=60", "to=2027-03-09", "open=no"],
            ["hours.restored", "name=service"],
            ["order.arrived", "order=007", "route=press"],
            ["operation.started", "order=007", "process=press", "machine=press-1", "resources=14 + 2 x operators"],
            ["operation.completed", "order=007", "process=press"],
            ["order.arrived", "order=A", 'route=[{"process": "trim", "machines": {"vat": {"duration": 5}}}]'],
        ):
            assert "1 accepted" in send(*words).stdout
        served.settle(0, "clock.tick")
        assert "1 new" in send_file("B,cup,7+A\n").stdout
        served.settle(0, "clock.tick")  # the published orders now have it
        assert "1 as before" in send_file("B,cup,7+A\n").stdout
        state = served.service.journal.state
        assert state.orders["B"].order.waits_for == ("007", "A")
        assert "repair" in state.shop.exceptions and "service" not in state.shop.exceptions
        refused = send_file("C,cup,Z\n")
        assert (refused.returncode, "row 2, column waits_for: unknown order 'Z'" in refused.stderr) == (2, True)


@pytest.mark.parametrize("example", ["food", "lab-staffed", "food-crew", "moulding", "dairy"])
def test_the_demo_runs_to_its_end_and_prints_the_kpis(example):
    done = antfloor("demo", example, "--no-board", "--hours", 3, "--speed", "max")
    assert (done.returncode, "Weighted tardiness" in done.stdout, "On-time share" in done.stdout) == (0, True, True)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_stopping_the_demo_leaves_no_process(number):
    with subprocess.Popen(
        [sys.executable, "-m", "antfloor", "demo", "food"], stdout=subprocess.PIPE, text=True
    ) as demo:
        try:
            assert "http://127.0.0.1:" in demo.stdout.readline()
            children = psutil.Process(demo.pid).children(recursive=True)
        finally:
            demo.send_signal(number)
        demo.communicate(timeout=60)
    assert (len(children), [child for child in children if child.is_running()]) == (3, [])


def test_the_wheel_holds_all_that_the_demo_needs(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    subprocess.run([sys.executable, "-m", "zipfile", "-e", *tmp_path.glob("*.whl"), tmp_path / "site"], check=True)
    assert (tmp_path / "site/ui/script/board.py").is_file()
    assert {path.name for path in (tmp_path / "site/ui/gantt/static").iterdir()} == {
        "gantt.js",
        "gantt.css",
        "LICENSES.txt",
    }
    assert not (tmp_path / "site/ui/gantt/frontend").exists()
    done = antfloor("demo", "lab", "--no-board", "--hours", 0.1, "--speed", "max", "--method", "edd", cwd="site")
    assert done.returncode == 0
