"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import subprocess
from pathlib import Path

import pytest
from conftest import program
from helpers import antfloor

from simulator.examples import ShopFiles

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def block(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)[1]


def test_planning_from_files(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("shop.yaml").write_text(block("planning.md", "yaml"))
    Path("orders.csv").write_text(block("planning.md", "csv"))
    for line in block("planning.md", "sh").splitlines():
        assert antfloor(*line.split()[1:]).returncode == 0
    exec(block("planning.md", "python"), {})
    assert '"shop":"pottery"' in capsys.readouterr().out
    assert "can be promised" in antfloor("quote", "shop.yaml", "product=tile", "--orders", "orders.csv").stdout


def test_an_event_from_mosquitto_pub(serve, mosquitto):
    _, *arguments = shlex.split(block("mqtt.md", "sh"))
    with serve(ShopFiles.named("lab").shop(), mosquitto, clock="wall") as served:
        where = ["-h", mosquitto.host, "-p", str(mosquitto.port)]
        subprocess.run([program("mosquitto_pub", "mosquitto-clients"), *where, *arguments], check=True)
        assert served.until(lambda: served.client.plan.orders)[0].order == "S7"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            assert anchor in [
                title.lower().replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", target.read_text())
            ]
