"""Every snippet of the modelling guide loads, and can be planned."""

import re
from pathlib import Path

import pytest

from aco_core import check, load_problem, solve
from aco_core.examples import ShopFiles
from tests.support.helpers import START

GUIDE = (Path(__file__).parents[2] / "docs" / "modelling.md").read_text()


def snippets(language):
    return re.findall(rf"```{language}\n(.*?)```", GUIDE, re.DOTALL)


def plan(folder, shop, orders, suffix="csv"):
    (folder / "shop.yaml").write_text(shop)
    products = ShopFiles.named(str(folder / "shop.yaml")).shop().products
    two_of_each = "order,product,quantity\n" + "".join(f"{name}{n},{name},500\n" for name in products for n in (1, 2))
    (folder / f"orders.{suffix}").write_text(orders or two_of_each)
    problem = load_problem(folder / "shop.yaml", folder / f"orders.{suffix}", start=START)
    schedule = solve(problem, iterations=2, threads=1)
    assert check(problem, schedule).faults == []
    return schedule.operations


@pytest.mark.slow
@pytest.mark.parametrize("shop", snippets("yaml"), ids=lambda shop: shop.split()[1])
def test_a_shop_is_planned_with_its_people_and_tools(tmp_path, shop):
    assert any(row.resources for row in plan(tmp_path, shop, None))


@pytest.mark.slow
def test_an_order_follows_its_own_route(tmp_path):
    rows = plan(tmp_path, snippets("yaml")[-1], *snippets("json"), "json")
    assert [row.process for row in sorted(rows, key=lambda row: row.start)] == ["sawing", "gluing", "trimming"]


@pytest.mark.slow
def test_an_assembly_comes_after_its_parts(tmp_path):
    *parts, assembly = sorted(plan(tmp_path, snippets("yaml")[-1], *snippets("csv")), key=lambda row: row.start)
    assert assembly.order == "C1" and all(part.end <= assembly.start for part in parts)
