"""The reference pages say what the code says."""

import pytest

import aco_core
import antfloor
from docs.reference.generate import FOLDER, pages


@pytest.mark.parametrize("name", ["commands.md", "python.md"])
def test_a_page_is_current(name):
    assert (FOLDER / name).read_text(encoding="utf-8") == pages()[name], f"{name} is out of date: run `make api`"


def test_every_public_name_has_a_section():
    names = [f"{package.__name__}.{name}" for package in (aco_core, antfloor) for name in package.__all__]
    assert [name for name in names if f"\n## {name}\n" not in pages()["python.md"]] == []


def test_a_flag_is_listed_with_its_value_variable_and_default():
    serve = pages()["commands.md"].split("## antfloor serve")[1].split("\n## ")[0]
    (root,) = (line for line in serve.splitlines() if line.startswith("| `--root PATH` |"))
    assert root.endswith("Variable: `ANTFLOOR_ROOT`. | `antfloor` |")
    assert r"| `--clock wall\|events` |" in serve
