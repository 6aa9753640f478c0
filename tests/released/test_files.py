"""A release's shops, orders, schedules and scenarios still open."""

import pytest

from .support import answer, each_release, losses, python, read

pytestmark = each_release


@pytest.mark.parametrize(
    ("shop", "schedule"),
    [
        ("shop.yaml", "schedule.json"),
        ("shop.yaml", "schedule.xlsx"),
        ("shop.yaml", "schedule.csv"),
        ("shop.xlsx", "schedule.json"),
        ("shop-topic.json", "schedule.json"),
    ],
)
@pytest.mark.slow
def test_a_saved_schedule_keeps_the_rules_and_its_cost(release, shop, schedule):
    expected, flags = read(release / "verdict.json"), []
    if schedule.endswith(".csv"):  # which states neither its start nor its cost
        flags = ["--start", read(release / "schedule.json")["start"]]
        del expected["stated_objective"]
    if schedule.endswith(".xlsx"):  # which rounds its cost
        expected["stated_objective"] = pytest.approx(expected["stated_objective"], abs=0.01)
    assert losses(expected, answer("check", release / shop, release / "orders.csv", release / schedule, *flags)) == []


def keys(value):
    """The shape of a document, with a list's first item standing for the rest."""
    if isinstance(value, dict):
        return {name: keys(item) for name, item in value.items()}
    return {"first": keys(value[0])} if isinstance(value, list) and value else {}


@pytest.mark.slow
def test_a_scenario_runs_and_gives_a_study_with_every_released_key(release):
    saved = read(release / "study.json")
    flags = [word for name in saved["policies"] for word in ("--policy", name)]
    flags += ["--replications", saved["replications"], "--hours", saved["hours"], "--warm-up", saved["warm_up"]]
    flags += ["--scenario", release / "scenario.yaml", "--set", "machines.kiln.copies=1,2", "--workers", 1]
    assert losses(keys(saved), keys(answer("evaluate", release / "shop.yaml", *flags))) == []


@pytest.mark.slow
def test_a_program_on_the_public_names_runs(release):
    python("program.py", cwd=release)
