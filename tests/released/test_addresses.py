"""What a running service and board answer to: topics, probes, metrics and bookmarks."""

import re
from http.client import HTTPConnection
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from .support import RELEASES, free_port, listens, losses, open_plant, read, restore_journal, running, wait_until

pytestmark = pytest.mark.slow
SOON = {"timeout": 60_000}


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def plant(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plant")
    state = restore_journal(release, folder / "state")
    with open_plant(folder / "broker") as plant, plant.serving(release / "shop.yaml", state):
        plant.floor(read(release / "restart.json")["last_event"])
        yield plant


@pytest.fixture(scope="module")
def board(plant):
    with running("board", "--broker", plant.url, "--port", port := free_port()) as process:
        wait_until(lambda: listens(port), process)
        yield f"http://127.0.0.1:{port}"


def get(port, path):
    connection = HTTPConnection("127.0.0.1", port, timeout=30)
    try:
        connection.request("GET", path)
        response = connection.getresponse()
        return response.status, response.read().decode()
    finally:
        connection.close()


def test_the_service_speaks_on_every_topic(release, plant):
    shop = read(release / "shop-topic.json")
    assert losses(shop, plant.latest("shop")) == []
    plant.publish("quotes/request", {"id": "q1", "data": {"product": "plank"}})
    topics = {"health", "presence", "quotes/reply", *(f"machines/{quote(name, safe='')}" for name in shop["machines"])}
    plant.wait(lambda: all(plant.latest(topic) for topic in topics))
    assert plant.latest("quotes/reply")["id"] == "q1"


def test_the_probes_and_metrics_keep_their_names(release, plant):
    addresses = read(release / "addresses.json")
    assert [route for route in addresses["routes"] if get(plant.http_port, route)[0] != 200] == []
    metrics = dict(re.findall(r"# TYPE (\S+) (\S+)", get(plant.http_port, "/metrics")[1]))
    assert losses(addresses["metrics"], metrics) == []


def test_every_page_of_the_board_keeps_its_address(release, board, page):
    page.goto(board)
    for path in read(release / "addresses.json")["pages"]:
        expect(page.locator(f'a[href="{board}{path}"]').first).to_be_attached(**SOON)


def test_a_bookmark_of_a_machine_shows_it(board, page):
    page.goto(f"{board}/machines?shop=joinery&machine=kiln")
    expect(page.get_by_role("heading", name="kiln", exact=True)).to_be_visible(**SOON)


def test_a_bookmark_of_the_chart_keeps_its_choices(board, page):
    page.goto(f"{board}/?window=All&colour=Family&machines=kiln&find=007&late=true&shift=4")
    for choice in ("All", "Family"):
        expect(page.get_by_role("radio", name=choice, exact=True)).to_be_checked(**SOON)
    page.get_by_role("button", name="Filters").click()
    filters = page.get_by_test_id("stPopoverBody")
    expect(filters.get_by_text("kiln", exact=True)).to_be_visible(**SOON)
    expect(filters.get_by_role("textbox")).to_have_value("007", **SOON)
    expect(filters.get_by_role("spinbutton")).to_have_value("4", **SOON)
    expect(filters.locator("input[type=checkbox]")).to_be_checked(**SOON)


def test_the_board_opens_a_saved_study(release, board, page):
    page.goto(f"{board}/studies")
    page.get_by_text("Open a saved study").click()
    page.get_by_text("has saved").wait_for()
    page.locator("input[type=file]").last.set_input_files(release / "study.json")
    expect(page.get_by_role("heading", name="machines.kiln.copies=2")).to_be_visible(**SOON)
    expect(page.locator(".js-plotly-plot:visible")).to_be_visible(**SOON)
    expect(page.get_by_test_id("stException")).to_have_count(0)
