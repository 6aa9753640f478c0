"""The product as a user reaches it: a command, a broker, and files."""

import json
import os
import socket
import sqlite3
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import closing, contextmanager
from pathlib import Path

import paho.mqtt.client as mqtt
import pytest

ROOT = Path(__file__).parents[2]
DATA = Path(__file__).with_name("data")
RELEASES = sorted(path for path in DATA.iterdir() if path.is_dir())
PATIENCE = 300  # seconds; a first run compiles
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def read(path):
    return json.loads(path.read_text("utf-8"))


def losses(released, current, place=""):
    """Where `current` no longer says what `released` said. It may have more keys."""
    if isinstance(released, dict) and isinstance(current, dict):
        gone = [f"{place}/{key}: is gone" for key in released if key not in current]
        kept = (key for key in released if key in current)
        return gone + [loss for key in kept for loss in losses(released[key], current[key], f"{place}/{key}")]
    if isinstance(released, list) and isinstance(current, list) and len(released) == len(current):
        pairs = enumerate(zip(released, current, strict=True))
        return [loss for number, pair in pairs for loss in losses(*pair, f"{place}/{number}")]
    is_same = current == (pytest.approx(released) if isinstance(released, float) else released)
    return [] if is_same else [f"{place}: was {released!r}, is {current!r}"]


def environment(variables=None):
    """This tree's code, whatever is installed, and none of the developer's own settings."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("ANTFLOOR_")}
    return inherited | {"PYTHONPATH": str(ROOT)} | (variables or {})


def python(*arguments, cwd=None, status=0, variables=None):
    command, env = [sys.executable, *map(str, arguments)], environment(variables)
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, encoding="utf-8", timeout=PATIENCE)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def antfloor(*arguments, **options):
    return python("-m", "antfloor", *arguments, **options)


def answer(*arguments):
    return json.loads(antfloor(*arguments, "--json").stdout)


@contextmanager
def running(*arguments, variables=None):
    process = subprocess.Popen([sys.executable, "-m", "antfloor", *map(str, arguments)], env=environment(variables))
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def wait_until(condition, process):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert process.poll() is None, f"{process.args[3]} has stopped, with status {process.returncode}"
        assert time.monotonic() < deadline, f"{process.args[3]} has not answered"
        time.sleep(0.02)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def restore_journal(release, folder, then=""):
    folder.mkdir()
    with closing(sqlite3.connect(folder / "journal.sqlite")) as db:
        db.executescript((release / "journal.sql").read_text("utf-8") + then)
    return folder


class Plant:
    """An outside client of the joinery's service. `heard` has every payload, by the topic's last levels."""

    PREFIX = "antfloor/joinery/"

    def __init__(self, port):
        self.url, self.http_port, self.heard = f"mqtt://127.0.0.1:{port}", free_port(), defaultdict(list)
        self.client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        self.client.on_message = self._hear
        self.client.connect("127.0.0.1", port)
        self.client.subscribe(f"{self.PREFIX}#", qos=1)
        self.client.loop_start()

    def _hear(self, client, userdata, message):
        if message.payload:
            self.heard[message.topic.removeprefix(self.PREFIX)].append(json.loads(message.payload))

    def latest(self, topic):
        return (self.heard[topic] or [{}])[-1]

    def publish(self, topic, payload, retain=False):
        self.client.publish(self.PREFIX + topic, json.dumps(payload), qos=1, retain=retain).wait_for_publish(30)

    @contextmanager
    def serving(self, shop, state):
        flags = ["--broker", self.url, "--state", state, "--http-port", self.http_port, "--method", "edd", "--learn"]
        variables = {"ANTFLOOR_CLOCK": "events", "ANTFLOOR_HOLD_EARLY": "1"}
        with running("serve", shop, *flags, variables=variables) as self.service:
            self.wait(lambda: self.latest("status").get("state") == "online")
            yield

    def wait(self, condition):
        wait_until(condition, self.service)

    def receipts(self):
        accepted = [event["id"] for receipt in self.heard["accepted"] for event in receipt["events"]]
        return {"accepted": accepted, "rejected": [receipt["id"] for receipt in self.heard["rejected"]]}

    def send(self, events):
        """The last event must be new and usable."""
        for event in events:
            self.publish("events/test", event)
        self.wait(lambda: events[-1]["id"] in self.receipts()["accepted"])

    def floor(self, last_event):
        """What the service says once it has taken that event in, less all that a planner is free to choose."""
        self.wait(lambda: (plan := self.latest("plan")).get("last_event") == last_event and plan["settled"])
        plan = self.latest("plan")
        rows = sorted(plan["operations"], key=lambda row: (row["order"], row["process"], row["visit"], row["lot"]))
        return {
            "orders": self.latest("orders"),
            "history": self.latest("history"),
            "kpis": {name: value for name, value in self.latest("kpis").items() if name != "plan_changes"},
            "plan": {name: plan[name] for name in ("start", "event_count", "down")},
            "unplanned": [order["order"] for order in plan["unplanned"]],
            "running": [row for row in rows if row["state"] == "running"],
            "pinned": [row for row in rows if row["order"].startswith("pinned-")],
        }


@contextmanager
def open_plant(folder):
    with running("broker", "--port", port := free_port(), "--state", folder) as broker:
        wait_until(lambda: listens(port), broker)
        plant = Plant(port)
        try:
            yield plant
        finally:
            plant.client.disconnect()
            plant.client.loop_stop()
