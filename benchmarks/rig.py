"""A broker and a service as real processes on loopback, and a client that times what they say."""

import json
import re
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from aco_core import InputError
from aco_core.model.values import Json
from services.contract.topics import Topics
from services.mqtt.broker import Broker
from services.mqtt.connection import Connection, Message
from services.mqtt.embedded_broker import embedded_broker
from services.mqtt.processes import LOOPBACK, child, claim_port, wait_for_port

SHIPPED_CONFIG = Path(__file__).parents[1] / "deploy/mosquitto/mosquitto.conf"


def open_settings(port: int, folder: Path) -> str:
    """The settings that we ship, but on loopback, with no passwords, and with their data in this folder."""
    kept = re.sub(r"(?m)^(allow_anonymous|password_file|acl_file|listener) .*", "", SHIPPED_CONFIG.read_text())
    user = f"user {psutil.Process().username()}"  # started by root, it would become a user that cannot write there
    return kept.replace("/mosquitto/data", str(folder)) + f"{user}\nlistener {port} {LOOPBACK}\nallow_anonymous true\n"


@contextmanager
def running_broker(kind: str, folder: Path) -> Iterator[Broker]:
    port = claim_port(None, "")
    if kind == "embedded":
        with embedded_broker(port, folder) as (broker, _):
            yield broker
        return
    if not (program := shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin")):
        raise InputError("This benchmark needs Mosquitto: `apt install mosquitto`.")
    (folder / "mosquitto.conf").write_text(open_settings(port, folder))
    with (
        (folder / "mosquitto.log").open("wb") as log,
        child([program, "-c", folder / "mosquitto.conf"], log) as process,
    ):
        wait_for_port(process, port)
        yield Broker(LOOPBACK, port)


class Rig:
    """A broker and a service. With `echo`, benchmarks.echo replaces the service, and sends plans of that many bytes."""

    def __init__(self, kind: str, shop: Json, echo: int | None = None) -> None:
        self.stack, self.service, self.topics, self.echo = ExitStack(), ExitStack(), Topics(shop["name"]), echo
        self.folder = Path(self.stack.enter_context(TemporaryDirectory()))
        (self.folder / "shop.json").write_text(json.dumps(shop))
        self.broker = self.stack.enter_context(running_broker(kind, self.folder))
        self.changed, self.sent = threading.Condition(), 0
        self.plan, self.taken, self.received_at = b"", -1, 0.0
        self.connection = self.stack.enter_context(Connection(self.broker, [self.topics["plan"]], self._on_plan, qos=0))
        self.connection.wait_until_ready()
        self.stack.enter_context(self.service)

    def close(self) -> None:
        self.stack.close()

    def start(self) -> float:
        """Kill the service if it runs, and start it. Returns the seconds until its first plan."""
        self.service.close()
        time.sleep(0.2)
        began, self.taken = time.perf_counter(), -1
        command: list[object] = ["benchmarks.echo", self.broker, self.topics.shop, self.echo]
        if self.echo is None:
            command = ["antfloor", "serve", self.folder / "shop.json", "--broker", self.broker, "--clock", "events"]
            command += ["--state", self.folder / "state", "--max-plan-bytes", 3_900_000]
        log = self.service.enter_context((self.folder / "log").open("ab"))
        self.process = self.service.enter_context(child([sys.executable, "-m", *command], log))
        self.service.callback(self.process.kill)
        self.wait(lambda: self.taken >= 0)
        return time.perf_counter() - began

    def send(self, events: Sequence[Json]) -> float:
        """Returns the seconds until a plan has taken them all in."""
        began = time.perf_counter()
        for event in events:
            self.sent += 1
            payload = json.dumps({"id": str(self.sent), "source": "benchmark"} | event).encode()
            info = self.connection.publish(self.topics["events/benchmark"], payload)
            if self.sent % 5000 == 0:
                info.wait_for_publish()  # MQTT has only 65,535 numbers for messages under way
        self.wait(lambda: self.taken >= self.sent)
        return self.received_at - began

    def settle(self) -> None:
        self.wait(lambda: b'"settled":true' in self.plan[-100:])

    def megabytes(self) -> float:
        return psutil.Process(self.process.pid).memory_info().rss / 1e6

    def wait(self, holds: Callable[[], bool]) -> None:
        with self.changed:
            if not self.changed.wait_for(holds, 600):
                raise InputError(f"The service has fallen silent: {(self.folder / 'log').read_text()[-1000:]}")

    def _on_plan(self, message: Message) -> None:
        now, count = time.perf_counter(), message.payload.rpartition(b'"event_count":')[2].partition(b",")[0]
        with self.changed:
            self.received_at = now if int(count) > self.taken else self.received_at
            self.plan, self.taken = message.payload, int(count)
            self.changed.notify_all()
