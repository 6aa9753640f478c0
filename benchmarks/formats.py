"""Readers for public benchmark formats. docs/benchmarks.md says where the files come from."""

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


def _routes(text: str) -> list[list[dict[int, int]]]:
    """Under the header, a line for each order, with a machine and a time for each of its steps."""
    header, *lines = (list(Numbers(line).left) for line in _uncommented(text).splitlines() if line.strip())
    if len(lines) != header[0] or not all(lines):
        raise ValueError(f"it needs a line of numbers for each of its {header[0]} jobs")
    return [[{machine: time} for machine, time in zip(line[::2], line[1::2], strict=True)] for line in lines]


def _uncommented(text: str) -> str:
    return re.sub(r"#.*", "", text)


def job_shop(text: str) -> Problem:
    return shapes.job_shop(_routes(text))


def job_shop_due(text: str) -> Problem:
    return shapes.job_shop_with_due_dates(_routes(text))


def operators(text: str, name: str) -> Problem:
    if not (count := re.search(r"_op(\d+)$", name)):
        raise ValueError("its name must end in the number of operators, as ft10_op4 does")
    return shapes.job_shop_with_operators(_routes(text), int(count[1]))


def rcpsp(text: str) -> Problem:
    """PSPLIB's single-mode format. Its first and last activities only mark the project's ends, and are left out."""
    links, requests = (_section(text, title)[1:-1] for title in ("PRECEDENCE RELATIONS:", "REQUESTS/DURATIONS:"))
    activities = [
        shapes.Activity(time, needs, after=[place for place, link in enumerate(links) if number in link[3:]])
        for number, _, time, *needs in requests
    ]
    return shapes.project(activities, crews=_section(text, "RESOURCEAVAILABILITIES:")[0])


def _section(text: str, title: str) -> list[list[int]]:
    """The rows of numbers between a title and the next line of stars."""
    if title not in text:
        raise ValueError(f"it has no section {title}")
    body = text.partition(title)[2].partition("*")[0]
    return [list(Numbers(line).left) for line in re.findall(r"(?m)^[ \t]*\d.*", body)]


def no_wait(text: str) -> Problem:
    numbers = Numbers(text)
    return shapes.no_wait_flow_shop(numbers.matrix(*numbers.row(2)))


def batch_sizes(text: str) -> Problem:
    """The files ask for the greatest lateness. With every due date moved back by the latest, that is a tardiness."""
    numbers = Numbers(_uncommented(text))
    jobs, volume = numbers.row(2)
    rows = numbers.matrix(jobs, 4)
    latest = max(due for *_, due in rows)
    return shapes.oven([shapes.Load(time, size, due - latest) for time, size, _, due in rows], volume)


READERS: dict[str, Callable[[str], Problem]] = {
    reader.__name__.replace("_", "-"): reader
    for reader in (gagne, cicirello, vallada, fjsp, hybrid_flow, job_shop, job_shop_due, rcpsp, no_wait, batch_sizes)
}
FORMATS = (*READERS, "operators")  # the last one needs the file's name too


def read_file(path: Path, kind: str) -> Problem:
    text = path.read_text(errors="replace")
    try:
        return operators(text, path.stem) if kind == "operators" else READERS[kind](text)
    except (IndexError, ValueError) as error:
        cause = "it ends too soon" if isinstance(error, IndexError) else error
        raise InputError(f"{path}: is not in the {kind} format ({cause})") from None


def read_folder(folder: Path, kind: str | None) -> dict[str, Problem]:
    kind = kind or folder.name
    if kind not in FORMATS or not folder.is_dir():
        raise InputError(f"{folder}: must be a folder, named after its format or with --format: {', '.join(FORMATS)}")
    paths = [path for path in sorted(folder.iterdir()) if path.is_file() and path.suffix not in (".csv", ".md")]
    if not paths:
        raise InputError(f"{folder}: has no files to run")
    return {path.stem: read_file(path, kind) for path in paths}
