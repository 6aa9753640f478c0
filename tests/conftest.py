import os
from types import SimpleNamespace

import pytest

from services.mqtt.embedded_broker import embedded_broker
from services.mqtt.processes import claim_port
from tests.support.helpers import PATIENCE, ZERO, Served
from tests.support.programs import program, running_mosquitto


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
def serve(tmp_path, monkeypatch):
    monkeypatch.setattr("simulator.live.PLAN_TIMEOUT", PATIENCE)
    return lambda shop, broker, folder=tmp_path / "state", **options: Served(shop, broker, folder, **options)


@pytest.fixture
def wall_clock(monkeypatch):
    """What a service in this process takes for the computer's clock. It stands at START until a test moves `now`."""
    clock = SimpleNamespace(now=ZERO, time=lambda: clock.now)
    monkeypatch.setattr("services.runtime.clock.time", clock)
    return clock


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
