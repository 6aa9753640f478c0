import os
import shutil
import subprocess
from contextlib import contextmanager

import pytest
from helpers import Served

from benchmarks.rig import open_settings
from services.broker import Broker
from services.embedded import embedded_broker
from services.processes import LOOPBACK, child, claim_port, wait_for_port


def program(name, package):
    """A system program. Without it the test is skipped, except in CI."""
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin:/usr/local/sbin:/opt/homebrew/sbin")
    if not found:
        advice = f"{name} is missing: `apt install {package}` on Debian, or `brew install {package}` on a Mac"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(advice)
    return found


@contextmanager
def running_mosquitto(folder, port, more=""):
    """With the settings that we ship, but open to all on loopback."""
    settings = folder / "mosquitto.conf"
    settings.write_text(open_settings(port, folder) + more)
    with child([program("mosquitto", "mosquitto"), "-c", settings], subprocess.DEVNULL) as process:
        assert wait_for_port(process, port)
        yield Broker(LOOPBACK, port)


@pytest.fixture
def mosquitto(tmp_path):
    with running_mosquitto(tmp_path, claim_port(None, "")) as broker:
        yield broker


@pytest.fixture
def embedded(tmp_path):
    with embedded_broker(claim_port(None, ""), tmp_path / "broker") as (broker, _):
        yield broker


@pytest.fixture(params=["embedded", "mosquitto"])
def broker(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def serve(tmp_path):
    return lambda shop, broker, folder=tmp_path / "state", **options: Served(shop, broker, folder, **options)


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    path = os.environ.get("CHROMIUM") or program("chromium", "chromium")
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=path, args=flags)
        page = browser.new_page(viewport={"width": 1400, "height": 1000})
        page.set_default_timeout(60_000)
        yield page
        browser.close()
