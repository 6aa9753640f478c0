"""The tutorial's commands run, and what it shows is what they print and write.

A `sh` block is run. A `text` block must be part of what the last one printed, and a `csv` block part of the last CSV
file that was written, where `...` stands for anything. A `yaml` block replaces that key of the shop file.
"""

import re
import shlex
import sys
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path

import pytest

from services.client.client import ShopClient
from services.contract.topics import Topics
from services.mqtt.broker import Broker
from services.mqtt.processes import LOOPBACK, child, claim_port, wait_for_port
from tests.support.in_process import run_here
from tests.support.paths import ROOT

TUTORIAL = ROOT / "docs/tutorial.md"
REPAIRED = datetime(2027, 3, 8, 11, tzinfo=UTC)


class Reader:
    """Does what the tutorial says, in the current folder, but on free ports."""

    def __init__(self, stack):
        self.stack, self.printed, self.table = stack, "", None
        self.ports = {"broker": claim_port(None, "")}
        self.broker = Broker(LOOPBACK, self.ports["broker"])

    def follow(self, language, block):
        if language == "sh":
            self.printed = "".join(self.run(*shlex.split(line)[1:]) for line in block.splitlines())
        elif language == "yaml":
            shop, key = Path("shop.yaml"), block.partition(":")[0]
            edited, count = re.subn(rf"(?m)^{key}:.*\n(  .*\n)*", block, shop.read_text())
            assert count == 1
            shop.write_text(edited)
        else:
            real = re.sub(r"(?m) +$", "", {"text": self.printed, "csv": self.table.read_text()}[language])
            pattern = ".*".join(map(re.escape, re.split(r"(?m)^\.\.\.\n|\.\.\.$", block)))
            assert re.search(pattern, real, re.DOTALL), f"The tutorial shows\n{block}\nbut it is\n{real}"

    def run(self, command, *arguments):
        if command in ("broker", "serve", "board"):
            return self.leave_running(command, *arguments)
        done = run_here(command, *arguments, *["--broker", self.broker] * (command == "send"))
        assert done.returncode == 0, done.stderr
        printed = done.stderr + done.stdout
        self.table = next(map(Path, re.findall(r"(?m)^(?:Wrote|Saved) (.*\.csv)$", printed)), self.table)
        return printed

    def leave_running(self, command, *arguments):
        flags = [] if command == "broker" else ["--broker", self.broker]
        if command != "serve":
            flags += ["--port", self.ports.setdefault(command, claim_port(None, ""))]
        process = self.stack.enter_context(child([sys.executable, "-m", "antfloor", command, *arguments, *flags]))
        if command == "serve":
            self.client = self.stack.enter_context(ShopClient(self.broker, Topics("shop")))
            self.client.wait_for_service(300)
        else:
            assert wait_for_port(process, self.ports[command], seconds=300)
        return ""


def blocks():
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```", TUTORIAL.read_text())


@pytest.mark.slow
def test_the_tutorial(tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    with ExitStack() as stack:
        reader = Reader(stack)
        for language, block in blocks():
            reader.follow(language, block)
        client = reader.client
        plan = client.wait_for(lambda: plan if (plan := client.plan) and plan.event_count == 7 else None, 300)
        assert len(plan.operations) == 18 and plan.kpis["setup_time"] > 0
        assert min(row.start for row in plan.operations if row.machine == "Laser") >= REPAIRED
        page.goto(f"http://{LOOPBACK}:{reader.ports['board']}")
        page.get_by_text("WO-102").locator("visible=true").first.wait_for()
