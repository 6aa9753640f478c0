"""Readers for five public benchmark formats. docs/benchmarks.md says where the files come from."""

import re
from collections import deque
from collections.abc import Callable
from pathlib import Path

from aco_core import InputError, Problem
from benchmarks import shapes


class Numbers:
    def __init__(self, text: str) -> None:
        self.left = deque(int(word) for word in re.findall(r"(?<!\S)-?\d+(?![^\s\x1a])", text))

    def one(self) -> int:
        return self.left.popleft()

    def row(self, count: int) -> list[int]:
        return [self.one() for _ in range(count)]

    def matrix(self, rows: int, columns: int) -> list[list[int]]:
        return [self.row(columns) for _ in range(rows)]


def _under_header(text: str) -> tuple[int, Numbers]:
    header, _, body = text.lstrip().partition("\n")
    return Numbers(header).one(), Numbers(body)


def gagne(text: str) -> Problem:
    jobs, numbers = _under_header(text)
    times, dues, from_start = numbers.matrix(3, jobs)
    return shapes.one_machine(times, dues, [1] * jobs, [*numbers.matrix(jobs, jobs), from_start])


def cicirello(text: str) -> Problem:
    _, *sections = re.split(r"Process Times:|Weights:|Duedates:|Setup Times:", text)
    times, weights, dues, links = (list(Numbers(section).left) for section in sections)
    setups = [[0] * len(times) for _ in range(len(times) + 1)]
    for at in range(0, len(links), 3):
        setups[links[at]][links[at + 1]] = links[at + 2]  # the first state is -1
    return shapes.one_machine(times, dues, weights, setups)


def vallada(text: str) -> Problem:
    numbers = Numbers(text)
    jobs, machines = numbers.row(4)[:2]
    times = [row[1::2] for row in numbers.matrix(jobs, 2 * machines)]
    return shapes.unrelated_machines(times, [numbers.matrix(jobs, jobs) for _ in range(machines)])


def fjsp(text: str) -> Problem:
    jobs, numbers = _under_header(text)
    routes = [[numbers.matrix(numbers.one(), 2) for _ in range(numbers.one())] for _ in range(jobs)]
    return shapes.job_shop([[{pair[0]: pair[1] for pair in step} for step in route] for route in routes])


def hybrid_flow(text: str) -> Problem:
    numbers = Numbers(text)
    jobs, stages = numbers.row(2)
    widths = numbers.row(stages)
    return shapes.flow_shop(numbers.matrix(jobs, stages), widths)


READERS: dict[str, Callable[[str], Problem]] = {
    reader.__name__.replace("_", "-"): reader for reader in (gagne, cicirello, vallada, fjsp, hybrid_flow)
}


def read_folder(folder: Path, kind: str | None) -> dict[str, Problem]:
    kind = kind or folder.name
    if kind not in READERS or not folder.is_dir():
        raise InputError(f"{folder}: must be a folder, named after its format or with --format: {', '.join(READERS)}")
    problems = {}
    for path in sorted(folder.iterdir()):
        try:
            if path.is_file() and path.suffix not in (".csv", ".md"):
                problems[path.stem] = READERS[kind](path.read_text(errors="replace"))
        except (IndexError, ValueError) as error:
            raise InputError(f"{path}: is not in the {kind} format ({error})") from None
    return problems
