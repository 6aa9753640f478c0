"""No released command, flag, variable, method, example or public name goes."""

import socket

import pytest

import aco_core

from . import surface
from .support import PATIENCE, antfloor, each_release, free_port, losses, read, running


def new_demands(released, current, place=""):
    """What has been added to a released command or function, and cannot be left out."""
    found = []
    for name, value in current.items():
        if isinstance(value, dict) and name in released:
            found += new_demands(released[name], value, f"{place}/{name}")
        elif isinstance(value, dict) and value.get("required") is True:
            found.append(f"{place}/{name}: is new and required")
    return found


@each_release
@pytest.mark.parametrize("part", ["commands", "library"])
def test_every_released_call_can_still_be_written(release, part):
    released, current = read(release / "names.json")[part], getattr(surface, part)()
    found = losses(released, current) + new_demands(released, current)
    assert [loss for loss in found if not loss.endswith("/required: was True, is False")] == []


@each_release
def test_every_method_takes_its_parameters(release):
    """One false parameter stops each call before it compiles, and must be all that is wrong with it."""
    problem = aco_core.load_problem(release / "shop.yaml", release / "orders.csv")
    for method, parameters in read(release / "choices.json")["methods"].items():
        with pytest.raises(aco_core.InputError) as refusal:
            aco_core.solve(problem, method=method, parameters=parameters | {"zzz": 1})
        (fault,) = refusal.value.faults
        assert ("zzz" if parameters else "parameter") in fault


@each_release
@pytest.mark.slow
def test_every_example_is_there(release, tmp_path):
    for name in read(release / "choices.json")["examples"]:
        antfloor("init", name, "--out", tmp_path / name / "shop.yaml")
        assert (tmp_path / name / "orders.csv").exists()


@each_release
@pytest.mark.slow
def test_every_policy_can_be_studied(release):
    flags = [word for name in read(release / "choices.json")["policies"] for word in ("--policy", name)]
    sizes = ["--replications", 1, "--hours", 0.1, "--warm-up", 0, "--iterations", 1, "--workers", 1]
    antfloor("evaluate", "pottery", *flags, *sizes)


@pytest.mark.slow
def test_the_password_variable_reaches_the_broker():
    with socket.create_server(("127.0.0.1", 0)) as broker:
        broker.settimeout(PATIENCE)
        variables = {"ANTFLOOR_USERNAME": "someone", "ANTFLOOR_PASSWORD": "a test's word"}
        url = f"mqtt://127.0.0.1:{broker.getsockname()[1]}"
        with running("send", "pottery", "clock.tick", "--broker", url, variables=variables), broker.accept()[0] as line:
            assert line.recv(4096).endswith(b"someone\x00\x0da test's word")


@pytest.mark.slow
def test_the_board_reads_the_variable_with_its_password():
    """It shows by refusing a password that guards nothing."""
    flags = ["--port", free_port(), "--broker", f"mqtt://127.0.0.1:{free_port()}"]
    variables = {"ANTFLOOR_BOARD_ACTIONS_PASSWORD": "a test's word"}
    assert "--actions" in antfloor("board", *flags, status=2, variables=variables).stderr
