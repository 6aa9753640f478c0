"""The benchmarks parse the public instance formats correctly, and run."""

import re
from random import Random

import pytest

from aco_core import InputError, check, solve
from aco_core.examples import ShopFiles
from aco_core.model.resources import Use
from benchmarks import cliffs, formats, late_events, papers, pheromone, scale, service, shapes
from benchmarks.__main__ import main
from benchmarks.comparison import best_rule, checked_objective
from benchmarks.constrained_cases import CONSTRAINED
from benchmarks.cpsat import improve_with_cpsat, solve_with_cpsat
from benchmarks.cpsat.timings import timings
from benchmarks.cpsat.units import Ticks
from benchmarks.generated_cases import PLAIN
from tests.support.programs import program

CICIRELLO = "Process Times:\n4\n6\nWeights:\n1\n3\nDuedates:\n0\n0\nSetup Times:\n-1 0 9\n-1 1 1\n0 1 9\n1 0 2\nEnd"
JOB_SHOP = "2 2\n0 10 1 20\n0 30 1 10\n"
PROJECT = """*****
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        1          1           4
   3        1          1           5
   4        1          1           5
   5        1          0
*****
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  R 2
-----
  1      1     0       0    0
  2      1     3       2    0
  3      1     4       2    1
  4      1     5       0    1
  5      1     0       0    0
*****
RESOURCEAVAILABILITIES:
  R 1  R 2
    3    2
*****
"""
TINY_FILES = [  # a format, a file's text, and its optimum
    ("gagne", "2 jobs\n4 6\n-1 0\n9 1\n0 9\n2 0\x1a", 7 + 14),
    ("cicirello", CICIRELLO, 3 * 7 + 13),
    ("vallada", "2 2 1\n2\n0 4 1 50\n0 6 1 50\nSSD\nM0\n0 9\n2 0\nM1\n0 1\n1 0", 12),
    ("fjsp", "2 2 1.5\n2 1 1 3 1 2 4\n1 2 1 2 2 9", 7),
    ("hybrid-flow", "2\n2\n2 1\n3 4\n5 4", 11),
    ("job-shop", "# 2 jobs\n2 2\n0 10 1 20\n1 5\n", 30),
    ("job-shop-due", "2 2\n0 10 1 20\n0 10 1 20\n", 2 * (50 - 39)),  # the order of weight 2 goes second
    ("operators", JOB_SHOP, 70),  # one operator does it all
    ("rcpsp", PROJECT, 8),
    ("no-wait", "3\n2\n1 4\n1 4\n6 1", 12),  # 10 if orders could wait
    ("batch-sizes", "#1 2\n3\n#<C>\n10\n5 6 1 4\n7 4 1 9\n3 6 1 20\n#End", 7 + 16),  # the first two share a batch
]
tiny_files = pytest.mark.parametrize(("kind", "text", "best"), TINY_FILES, ids=[kind for kind, _, _ in TINY_FILES])


def read(folder, kind, text, name="tiny_op1.txt"):
    (folder / name).write_text(text)
    (problem,) = formats.read_folder(folder, kind).values()
    return problem


def cells(printed):
    """The rows of a Markdown table, below its header."""
    return [line.strip("| ").split(" | ") for line in printed.splitlines() if line.startswith("|")][2:]


@tiny_files
def test_a_public_format(tmp_path, kind, text, best):
    assert solve(read(tmp_path, kind, text), iterations=20).objective == pytest.approx([best])


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("operators", JOB_SHOP, "its name must end in the number of operators"),
        ("job-shop-due", "3 2\n0 1 1 2\n", "a line of numbers for each of its 3 jobs"),
        ("rcpsp", JOB_SHOP, "it has no section PRECEDENCE RELATIONS"),
        ("no-wait", "2 2 1 2 3", "it ends too soon"),
    ],
)
def test_a_file_in_another_format_is_refused(tmp_path, kind, text, cause):
    with pytest.raises(InputError, match=rf"bad\.txt: is not in the {kind} format .*{cause}"):
        read(tmp_path, kind, text, "bad.txt")


@pytest.mark.parametrize("case", CONSTRAINED)
@pytest.mark.slow
def test_a_constrained_case_follows_its_seed_and_is_not_trivial(case):
    first, again, other = (solve(CONSTRAINED[case](seed), method="atcs") for seed in (1, 1, 2))
    assert first.operations == again.operations != other.operations
    assert first.objective[0] > 0


def test_the_timings_for_cpsat_agree_with_the_clock():
    shop, rng = ShopFiles.named("lab-staffed").shop(), Random(1)
    ticks, horizon = Ticks(shapes.job_shop([[{0: 1}]])), 8 * 24 * 60
    for off_shift in ("pause", "avoid", "run"):
        clock = shop.availability.clock("tga", (Use("analysts", 3),), off_shift)
        for work in (1, 240, 241, 900, 2000):
            found = timings(clock, work, ticks, 2 * horizon)
            edges = [edge for timing in found for starts in timing.starts for edge in starts if 0 < edge < horizon]
            for start in [*rng.sample(range(horizon), 20), *edges, *(edge - 1 for edge in edges)]:
                moment = ticks.origin + 60 * start
                length = ticks.at(clock.end(moment, 60 * work)) - start
                fitting = [timing for timing in found if any(since <= start < until for since, until in timing.starts)]
                assert [timing.length for timing in fitting] == [length] * clock.can_start(moment, 60 * work)


@tiny_files
@pytest.mark.slow
def test_cpsats_models_find_the_optimum(tmp_path, kind, text, best):
    pytest.importorskip("pyjobshop")
    from benchmarks.cpsat import direct

    problem = read(tmp_path, kind, text)
    for solver in (solve_with_cpsat, direct.solve, improve_with_cpsat):
        assert checked_objective(problem, solver(problem, best_rule(problem), 10, 1)) == best


@pytest.mark.parametrize("case", ["lab-staffed", "food-crew", "moulding", "dairy"])
@pytest.mark.slow
def test_cpsats_model_allows_antfloors_plan(case):
    """So CP-SAT is held to no rule that antfloor is free of."""
    pytest.importorskip("pyjobshop")
    from benchmarks.cpsat.direct import DirectModel

    problem = CONSTRAINED[case](1, orders=20)
    plan = solve(problem, iterations=20)
    built = DirectModel(problem, plan)
    built.start_from(plan)
    for index, value in zip(built.model.proto.solution_hint.vars, built.model.proto.solution_hint.values, strict=True):
        built.model.add(built.model.get_int_var_from_proto_index(index) == value)
    assert checked_objective(problem, built.solve(60, 1)) == pytest.approx(plan.objective[0])


@pytest.mark.slow
def test_a_run_gives_a_table_and_a_chart(tmp_path, capsys):
    options = ["--seconds", "0.02", "--seeds", "1", "--cpsat", "--chart", str(tmp_path / "chart.html")]
    main([*options, "--cases", "plain", "dairy"])
    rows = cells(capsys.readouterr().out)
    assert [(row[0], row[-1]) for row in rows] == [(case, "1.000") for case in (*PLAIN, "dairy")]
    assert "best rule" in (tmp_path / "chart.html").read_text()


@pytest.mark.parametrize("case", cliffs.CASES)
@pytest.mark.slow
def test_a_cliffs_feature_leaves_a_plain_plan_as_good(case):
    plain = PLAIN[case](1)
    plan = solve(plain, method="atcs")
    staffed = plan.model_dump()
    for row in staffed["operations"]:
        row["resources"] = [{"resource": "crew"}]
    variants = {add: cliffs.with_feature(plain, add) for add in cliffs.FEATURES.values()}
    assert [add for add, variant in variants.items() if not variant] == [cliffs.add_wait] * (case == "food")
    for add, variant in variants.items():
        if variant:
            verdict = check(variant, plan.model_validate(staffed) if add is cliffs.add_crew else plan)
            assert not verdict.faults
            assert verdict.objective == pytest.approx(plan.objective, rel=1e-3)


@pytest.mark.slow
def test_the_table_of_cliffs(capsys):
    cliffs.main(["--cases", "food", "--seconds", "0.02", "--seeds", "1"])
    ((case, _, crew, wait, term, calendar),) = cells(capsys.readouterr().out)
    assert (case, wait) == ("food", "n/a")
    assert all(re.fullmatch(r"[+-]\d+\.\d", points) for points in (crew, term, calendar))


def test_paired_differences_get_students_interval():
    assert pheromone.summary("oven", [-3, -2, -1]) == ["oven", "3", "-2.00", "-4.48 to +0.48", "3", "0"]


@pytest.mark.slow
def test_the_table_of_pheromone(capsys):
    pheromone.main(["--cases", "oven", "job-shop-due", "--seconds", "0.02", "--seeds", "2"])
    assert [row[:2] for row in cells(capsys.readouterr().out)] == [["oven", "2"], ["job-shop-due", "2"], ["All", "4"]]


@pytest.mark.slow
def test_the_table_of_scale(capsys):
    scale.main(["--orders", "200", "--samples", "30", "--seconds", "0.1"])
    food, lab = cells(capsys.readouterr().out)
    assert (food[:3], lab[:2]) == (["food", "200", "200"], ["lab-staffed", "30"])
    assert all(float(row[4].replace(",", "")) > 50 and float(row[5]) >= 1 for row in (food, lab))


@pytest.mark.slow
def test_the_latency_of_a_shop_with_crews(capsys):
    program("mosquitto", "mosquitto")
    service.main(["latency", "--shop", "lab-staffed", "--scale", "0.04"])
    ((broker, shop, operations, *_),) = cells(capsys.readouterr().out)
    assert (broker, shop) == ("mosquitto", "lab-staffed")
    assert int(operations) > 20


@pytest.mark.slow
def test_the_service_is_timed_beside_an_echo(capsys):
    program("mosquitto", "mosquitto")
    service.main(["burst", "--scale", "0.02"])
    assert capsys.readouterr().out.count("| 200 |") == 2


@pytest.mark.slow
def test_a_papers_experiment_runs(tmp_path, capsys):
    (tmp_path / "PROB507.TXT").write_text("2 jobs\n4 6\n-1 0\n9 1\n0 9\n2 0")
    papers.main(["casting", "lots", "--folder", str(tmp_path), "--scale", "0.02"])
    assert "| 507 | 7,384 | 7,355 | 21 | 21 | 21 |" in capsys.readouterr().out


def test_the_late_events_benchmark_gives_help_and_does_not_run(capsys):
    with pytest.raises(SystemExit) as stop:
        late_events.main(["--help"])
    assert stop.value.code == 0 and capsys.readouterr().out.startswith("usage: python -m benchmarks.late_events")
