"""The service as a subprocess, random events to send it, and a TCP proxy whose connections can be cut."""

import json
import math
import socket
import subprocess
import sys
import threading
import time
import urllib.error
import urllib.request
from contextlib import ExitStack, suppress
from random import Random

from aco_core.model.shop import Shop
from services.contract.events import encode, new_event
from services.journal.journal import Journal
from services.journal.snapshots import encode_state
from services.mqtt.broker import Broker
from services.mqtt.connection import Message
from services.mqtt.processes import LOOPBACK, child
from services.runtime.ingest import ingest
from tests.support.helpers import WORKSHOP, ZERO

SHOP = Shop.model_validate(WORKSHOP)
TOPIC = "antfloor/workshop/events/test"
WITHOUT_FORMAT_5 = """
DROP TABLE snapshots; DROP TABLE closed_versions; DROP INDEX events_by_place;
ALTER TABLE events DROP COLUMN place; ALTER TABLE events DROP COLUMN wrong_clock; ALTER TABLE shops DROP COLUMN place;
"""


class Process:
    def __init__(self, folder, broker, *flags, variables=None):
        folder.mkdir(exist_ok=True)
        (folder / "shop.json").write_text(json.dumps(WORKSHOP))
        self.state, self.log_file, self.stack, self.variables = folder / "state", folder / "log", ExitStack(), variables
        self.command = [sys.executable, "-m", "antfloor", "serve", folder / "shop.json", "--broker", broker]
        self.command += ["--state", self.state, "--clock", "events", "--seconds", "0.02", *flags]

    def __enter__(self):
        log = self.stack.enter_context(self.log_file.open("ab"))
        self.process = self.stack.enter_context(child(self.command, log, self.variables))
        return self

    def __exit__(self, *_):
        self.stack.close()

    @property
    def log(self):
        return self.log_file.read_text()

    def stop(self):
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            return self.process.wait(120)


def get(port, path):
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            f"http://{LOOPBACK}:{port}{path}"
        ) as got:
            return got.status, got.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()
    except OSError:
        return None, ""


def random_events(seed, count):
    """Of every type, in no sensible order: some are late, some repeated, and many cannot be used."""
    draw, events = Random(seed), []
    for number in range(count):
        order, machine = f"o{number // 12 + draw.randrange(4)}", draw.choice(list(SHOP.machines))
        process = draw.choice(["cut", "cut", "bake", "paint"])
        work = {"order": order, "process": process, "lot": draw.choice([None, None, None, 1, 2])}
        usual = draw.choice([*SHOP.processes[process].machines, machine])
        goods = {"order": order, "quantity": draw.randint(1, 12), "due": draw.choice([None, -5, 30, 300])}
        kinds = [
            (6, "order.arrived", goods | {"product": draw.choice(list(SHOP.products))}),
            (1, "order.changed", draw.choice([goods, {"order": order, "product": "tile"}])),
            (0.4, "order.cancelled", {"order": order}),
            (1, "setup.started", {"machine": machine, "family": draw.choice(["red", "white"])}),
            (6, "operation.started", work | {"machine": usual, "quantity": draw.choice([None, 1, 3])}),
            (2, "operation.progressed", work | {"done": draw.randint(0, 14)}),
            (7, "operation.completed", work | {"machine": usual}),
            (1, "operation.failed", work),
            (1, "operation.pinned", work | {"machine": usual, "start": draw.choice([None, -5, 40])}),
            (1, "operation.unpinned", work),
            (1, "machine.down", {"machine": machine, "until": draw.choice([None, 5, 90])}),
            (2, "machine.up", {"machine": machine}),
            (1, "clock.tick", {}),
        ]
        ((_, kind, data),) = draw.choices(kinds, [weight for weight, _, _ in kinds])
        at = ZERO + 180 * number - draw.choice([0, 0, 0, draw.randrange(3000)])
        events.append(new_event("test", f"e{number}", kind, at, data))
        events += events[-1:] * (draw.random() < 0.05)
    return events


def messages(events):
    return [Message(TOPIC, encode(event)) for event in events]


def undisturbed(folder, events, shop=SHOP):
    """The stored state after these events, with no crash or restart in between."""
    journal = Journal(folder, shop)
    ingest(journal, messages(events), "events")
    journal.close()
    return stored(folder, shop)


def stored(folder, shop=SHOP):
    journal = Journal(folder, shop)
    journal.close()
    return json.loads(encode_state(journal.state))


class TcpProxy:
    """Passes bytes between a loopback port of its own and the broker, unless it is cut."""

    def __init__(self, broker, bytes_per_second=math.inf):
        self.bytes_per_second = bytes_per_second
        self.target, self.server, self.ends, self.is_cut = broker, socket.create_server((LOOPBACK, 0)), [], False
        self.broker = Broker(LOOPBACK, self.server.getsockname()[1])

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        self.ends.append(self.server)
        self.cut()

    def cut(self):
        self.is_cut = True
        while self.ends:
            with self.ends.pop() as end, suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def _accept(self):
        with suppress(OSError):
            while near := self.server.accept()[0]:
                if self.is_cut:
                    near.close()
                    continue
                far = socket.create_connection((self.target.host, self.target.port))
                self.ends += [near, far]
                for pair in ((near, far), (far, near)):
                    threading.Thread(target=self._pass, args=pair, daemon=True).start()

    def _pass(self, source, target):
        with suppress(OSError):
            while chunk := source.recv(65536):
                time.sleep(len(chunk) / self.bytes_per_second)
                target.sendall(chunk)
            target.shutdown(socket.SHUT_RDWR)
