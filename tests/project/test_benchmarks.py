"""The benchmarks parse the public instance formats correctly, and run."""

import pytest

from aco_core import solve
from benchmarks import formats, papers, service
from benchmarks.__main__ import main
from tests.support.programs import program

CICIRELLO = "Process Times:\n4\n6\nWeights:\n1\n3\nDuedates:\n0\n0\nSetup Times:\n-1 0 9\n-1 1 1\n0 1 9\n1 0 2\nEnd"


@pytest.mark.parametrize(
    ("kind", "text", "best"),
    [
        ("gagne", "2 jobs\n4 6\n-1 0\n9 1\n0 9\n2 0\x1a", 7 + 14),
        ("cicirello", CICIRELLO, 3 * 7 + 13),
        ("vallada", "2 2 1\n2\n0 4 1 50\n0 6 1 50\nSSD\nM0\n0 9\n2 0\nM1\n0 1\n1 0", 12),
        ("fjsp", "2 2 1.5\n2 1 1 3 1 2 4\n1 2 1 2 2 9", 7),
        ("hybrid-flow", "2\n2\n2 1\n3 4\n5 4", 11),
    ],
)
def test_a_public_format(kind, text, best):
    assert solve(formats.READERS[kind](text), iterations=20).objective == pytest.approx([best])


@pytest.mark.slow
def test_a_run_gives_a_table_and_a_chart(tmp_path, capsys):
    main(["--seconds", "0.02", "--seeds", "1", "--cpsat", "--chart", str(tmp_path / "chart.html")])
    assert capsys.readouterr().out.count("| 1.000 |\n") == 6
    assert "best rule" in (tmp_path / "chart.html").read_text()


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
