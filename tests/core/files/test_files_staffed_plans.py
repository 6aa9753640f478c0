"""Plans with people, tools and waits, as tables that go out and come back."""

from pathlib import Path

import openpyxl
import pytest

from aco_core import InputError, check, solve
from aco_core.examples import ShopFiles
from aco_core.files.formats.writing import as_csv, as_workbook
from aco_core.files.loading import make_problem
from aco_core.files.orders.table import read_order_table
from aco_core.files.schedule.missing_times import fill_in_times
from aco_core.files.schedule.reading import read_schedule
from aco_core.files.schedule.resource_use import find_bookings, measure_use
from aco_core.files.schedule.sheets import operation_rows, plan_pages
from aco_core.model.schedule import BrokenWait
from tests.support.helpers import START, ZERO, minutes, problem_of
from tests.support.staffed_shop import STAFFED

PROBLEM = problem_of(STAFFED, [{"order": name, "product": "cup", "quantity": 10} for name in ("A", "B")])
HEADER = ["machine", "order", "process", "start", "resources", "setup_resources"]


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read_back(content, problem=PROBLEM):
    Path("plan").write_bytes(content)
    return fill_in_times(problem, read_schedule(problem.shop, "plan", START, None)[0])


def typed(mixer="=chemist", first=("press-1", "10:00", ""), second=("press-1", "10:20", "")):
    """A plan with no ends and no setups, on the shop's clock. The plan starts at 9:00."""
    rows = [["tank", "A", "mix", "2027-03-08 09:00", mixer], ["tank", "B", "mix", "2027-03-08 09:00"]]
    for order, (machine, start, *resources) in {"A": first, "B": second}.items():
        rows.append([machine, order, "press", f"2027-03-08 {start}", *resources])
    return read_back(as_csv([HEADER, *rows]))


def named(row):
    return [(entry.resource, entry.count, entry.during) for entry in row.resources]


def test_what_has_only_one_choice_is_filled_in():
    plan = typed()
    _, batch_member, first, second = plan.operations
    assert check(PROBLEM, plan).faults == []
    assert named(batch_member) == [("=chemist", 1, "work")]
    assert named(first) == [("014", 1, "work"), ("operators", 2, "work"), ("setters", 1, "setup")]
    assert (minutes(first.setup_start), minutes(first.end), named(second)) == (45, 80, named(first)[:2])


def test_resources_may_be_typed_in_any_order_and_without_their_count():
    assert typed(first=("press-1", "10:00", "Operators, 14", "setters")) == typed()


def test_a_moved_row_takes_what_its_new_machine_needs():
    plan = typed(first=("press-2", "10:20", "014 + 2 x operators", "setters"), second=("press-1", "10:00", ""))
    assert named(plan.operations[-1]) == [("mould a+b", 1, "work"), ("operators", 1, "work")]
    assert check(PROBLEM, plan).faults == []


@pytest.mark.parametrize(
    "change",
    [
        {"mixer": ""},
        {"mixer": "setters"},
        {"first": ("press-1", "10:00", "014 + 3 x operators")},
        {"first": ("press-1", "10:00", "014 + setters")},
        {"first": ("press-1", "10:00", "", "operators")},
    ],
    ids=str,
)
def test_an_open_choice_or_a_wrong_name_is_left_for_the_checker(change):
    assert check(PROBLEM, typed(**change)).faults


@pytest.mark.parametrize(
    ("cell", "message"), [("operaters", "did you mean 'operators'"), ("setters or operators", "must say who")]
)
def test_a_bad_cell_names_its_row(cell, message):
    with pytest.raises(InputError, match=f"row 2, column resources: .*{message}"):
        typed(mixer=cell)


def test_use_counts_a_batch_once_a_tool_from_its_setup_and_people_only_while_needed():
    plan = typed()
    bookings = find_bookings(PROBLEM.shop, plan, PROBLEM.jobs)
    uses = {use.resource: use[1:] for use in measure_use(PROBLEM.shop, plan, bookings)}
    assert uses["=chemist"] == (7.5 * 60, 100 * 60, 1, 1)
    assert uses["operators"] == (2 * 40 * 60, 2 * 100 * 60, 2, 2)
    assert (uses["014"][0], uses["setters"][0], uses["mould a+b"][0]) == (55 * 60, 15 * 60, 0)


def test_people_are_free_while_work_pauses_and_its_tool_is_not():
    plan = typed(second=("press-1", "13:50", ""))  # from 14:00 only one operator is left
    *_, people, tool = find_bookings(PROBLEM.shop, plan, PROBLEM.jobs)
    spans = [[((begins - ZERO) / 60, (ends - ZERO) / 60) for begins, ends in at.intervals] for at in (tool, people)]
    assert spans == [[(290, 1270)], [(290, 300), (1260, 1270)]]  # it goes on at 6:00


def test_resources_and_broken_waits_go_out_and_come_back():
    plan = typed(second=("press-1", "11:45", ""))
    plan = plan.model_copy(update={"broken_waits": [BrokenWait(order="B", process="press", over=15)]})
    assert read_back(as_csv(operation_rows(PROBLEM.shop, plan))).model_dump() == plan.model_dump()
    assert read_back(as_workbook(plan_pages(PROBLEM.shop, plan, PROBLEM.jobs))).model_dump() == plan.model_dump()
    with Path("plan").open("rb") as file:
        book = openpyxl.load_workbook(file)
    assert [cell.value for cell in book["Broken waits"][2]] == ["B", "press", 1, 15]
    assert [cell.value for cell in book["=chemist"][4]][2:] == [1, "tank", "work", "A, B", "mix", 1, 1]
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    assert {"People and tools", "operators", "setters", "014"} <= {*book.sheetnames}


@pytest.mark.slow
@pytest.mark.parametrize("example", ["lab-staffed", "food-crew", "moulding", "dairy"])
def test_an_examples_exported_plan_passes_the_check(example):
    shop = (files := ShopFiles.named(example)).shop()
    problem = make_problem(shop, read_order_table(shop, files.orders), START)
    plan = solve(problem, iterations=5)
    assert all(use.most_in_use <= use.most_present for use in measure_use(shop, plan, find_bookings(shop, plan)))
    for content in (as_csv(operation_rows(shop, plan)), as_workbook(plan_pages(shop, plan, problem.jobs))):
        verdict = check(problem, read_back(content, problem))
        assert (verdict.faults, verdict.objective) == ([], pytest.approx(plan.objective))
