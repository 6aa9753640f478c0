"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import subprocess
from pathlib import Path

import pytest

from aco_core.examples import ShopFiles
from aco_core.search.methods import PAPERS
from tests.support.helpers import antfloor
from tests.support.in_process import run_here
from tests.support.paths import ROOT
from tests.support.programs import program

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


def block(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL))


def run_commands(page, *more, first=0):
    for line in block(page, "sh").splitlines()[first:]:
        done = antfloor(*shlex.split(line)[1:], *more)
        assert done.returncode == 0, done.stderr


@pytest.fixture
def pottery(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_here("init").returncode == 0
    return ShopFiles.named("shop.yaml").shop()


@pytest.mark.parametrize("page", ["plans.md", "methods.md"])
@pytest.mark.slow
def test_the_commands_of_a_page(pottery, page):
    run_commands(page)


@pytest.mark.slow
def test_the_python_example(pottery, capsys):
    exec(block("plans.md", "python"), {})
    assert "firing" in capsys.readouterr().out


@pytest.mark.slow
def test_the_commands_that_need_a_service(pottery, serve, embedded, wall_clock):
    with serve(pottery, embedded, folder=Path("antfloor-state/pottery"), clock="wall") as served:
        run_commands("live.md", "--broker", embedded, first=3)
        run_commands("quotes.md", "--broker", embedded)
        run_commands("orders.md", "--broker", embedded)
        run_commands("plant.md")
        assert len(Path("events.jsonl").read_text().splitlines()) == 7
        served.until(lambda: served.client.plan.event_count == 7)


def test_the_parameters_are_all_listed():
    text = (ROOT / "docs/methods.md").read_text()
    assert [name for model in PAPERS.values() for name in model.model_fields if f"`{name}`" not in text] == []


@pytest.mark.slow
def test_an_event_from_mosquitto_pub(serve, mosquitto):
    _, *arguments = shlex.split(block("mqtt.md", "sh"))
    with serve(ShopFiles.named("lab").shop(), mosquitto, clock="wall") as served:
        where = ["-h", mosquitto.host, "-p", str(mosquitto.port)]
        subprocess.run([program("mosquitto_pub", "mosquitto-clients"), *where, *arguments], check=True)
        assert served.until(lambda: served.client.plan.orders)[0].order == "S7"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            assert anchor in [
                re.sub(r"[^\w-]", "", title.lower().replace(" ", "-"))
                for title in re.findall(r"(?m)^#+ (.*)", target.read_text())
            ]
