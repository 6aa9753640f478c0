"""The how-to pages, followed step by step on the joinery: their files load, and their commands print what they show."""

import re
import shlex
import textwrap
from pathlib import Path

import pytest
import typer
import yaml
from typer.testing import CliRunner

from aco_core import check, load_problem, solve
from aco_core.examples import ShopFiles
from antfloor.cli import app
from tests.support.helpers import START
from tests.support.paths import ROOT

DOCS = ROOT / "docs"
BLOCK = re.compile(r"(?:`(?P<name>[\w.-]+)`:\n\n)? *```(?P<language>\w+)\n(?P<text>.*?) *```", re.DOTALL)
# A fixed amount of search gives the same plan on any computer, and a short study is enough to show its table.
BRIEFLY = {"solve": "--iterations 20 --threads 1", "evaluate": "--replications 2 --iterations 2 --workers 1"}
TIMED = {"how-to/promise-a-date.md"}  # a quote searches by the clock, so a slow computer may find other dates
TIME = re.compile(r"\w{3} [\d-]{10} [\d:]{5}")
WITH_FILES = [
    "daily-export",
    "shifts",
    "changeovers",
    "people-and-tools",
    "promise-a-date",
    "late-order",
    "check-a-plan",
    "compare-policies",
]


def blocks(page):
    found = BLOCK.finditer((DOCS / page).read_text(encoding="utf-8"))
    return [(block["name"], block["language"], textwrap.dedent(block["text"])) for block in found]


def follow(page, status=0):
    """Save each block that is given a file's name, put other YAML into the shop, and run the commands."""
    printed = ""
    for name, language, text in blocks(page):
        if language == "sh":
            printed = "".join(run(line, status) for line in text.splitlines())
        elif language == "text":
            assert_shown(TIME.sub("...", text) if page in TIMED else text, printed)
        elif name:
            Path(name).write_text(text)
        elif not text.startswith("name:"):  # a whole shop has a test of its own
            shop = yaml.safe_load(Path("shop.yaml").read_text()) | yaml.safe_load(text)
            Path("shop.yaml").write_text(yaml.safe_dump(shop))


def run(line, status):
    _, command, *arguments = shlex.split(line)
    if command == "evaluate" and "--orders" not in arguments:  # a history is played whole
        arguments += ["--hours", "2", "--warm-up", "0"]
    done = CliRunner().invoke(app, [command, *arguments, *BRIEFLY.get(command, "").split()], catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done.output


def assert_shown(lines, printed):
    """Spacing may differ, and `...` stands for anything."""
    for line in lines.splitlines():
        pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("..."))
        assert re.search(pattern, " ".join(printed.split())), f"{line}\nis not in\n{printed}"


@pytest.fixture
def joinery(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, _, text in blocks("modelling.md"):
        if name in ("shop.yaml", "orders.csv"):
            Path(name).write_text(text)
    return ShopFiles.named("shop.yaml").shop()


@pytest.mark.slow
@pytest.mark.parametrize("page", ["modelling", "history", *(f"how-to/{name}" for name in WITH_FILES)])
def test_a_page_that_needs_only_files(joinery, page):
    follow(f"{page}.md", status=1 if page.endswith("check-a-plan") else 0)


@pytest.mark.slow
@pytest.mark.parametrize("page", ["maintenance-and-overtime", "report-from-the-floor"])
def test_a_page_that_needs_a_service(joinery, serve, embedded, wall_clock, monkeypatch, page):
    monkeypatch.setenv("ANTFLOOR_BROKER", str(embedded))
    with serve(joinery, embedded, clock="wall"):
        follow(f"how-to/{page}.md")


@pytest.mark.slow
def test_the_readme_leads_from_an_export_to_a_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = blocks("../README.md")
    Path("export.csv").write_text(next(text for name, _, text in found if name == "export.csv"))
    commands = next(text for _, _, text in found if text.startswith("antfloor "))
    assert "2 orders, 4 operations" in [run(line, 0) for line in commands.splitlines()][-1]
    assert "Lathe" in Path("plan.html").read_text(encoding="utf-8") and Path("plan.xlsx").exists()


def test_the_commands_for_a_plants_broker_have_real_flags():
    """They name a broker that is not there, so they are only parsed."""
    commands = typer.main.get_command(app).commands
    lines = "".join(text for _, _, text in blocks("how-to/connect-a-broker.md")).splitlines()
    parsed = [commands[name].make_context(name, flags).params for _, name, *flags in map(shlex.split, lines)]
    assert {flags["username"] for flags in parsed if flags} == {"service", "floor"}


def whole_shops(page):
    return [yaml.safe_load(text) for _, _, text in blocks(page) if text.startswith("name:")]


def planned(shop):
    orders = [{"order": f"{name}{n}", "product": name, "quantity": 500} for name in shop["products"] for n in (1, 2)]
    problem = load_problem(shop, orders, start=START)
    schedule = solve(problem, iterations=2, threads=1)
    assert check(problem, schedule).faults == []
    return schedule.operations


@pytest.mark.slow
@pytest.mark.parametrize("shop", whole_shops("how-to/people-and-tools.md"), ids=lambda shop: shop["name"])
def test_a_shop_is_planned_with_its_people_and_tools(shop):
    assert any(row.resources for row in planned(shop))


@pytest.mark.slow
def test_the_dairys_yogurt_rests_before_it_is_potted():
    rows = {(row.order, row.process): row for row in planned(whole_shops("modelling.md")[-1])}
    assert 90 <= (rows["pot1", "potting"].start - rows["pot1", "fermenting"].end).total_seconds() / 60 <= 480
