"""The incumbent: the best timetable so far of a search that builds whole timetables and runs until it is halted."""

from typing import NamedTuple

from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.tables import NONE, ProblemData, Scratch, Table, record
from aco_core.kernels.terms import weighted_sum
from aco_core.kernels.timing import measure, time_early, time_late

# `length` is the number of rows in the best. `finished` is set by a search that has looked everywhere.
STATUS = record("halt length archived finished")
POINT = record("length", "first second")
TIE = 1e-10  # a smaller relative difference comes from the order of a sum


class Archive(NamedTuple):
    """The Pareto archive: the timetables that no other beats on both of two terms."""

    first: int
    second: int
    points: Table  # empty if none is wanted
    rows: Table  # [point, row]


class Incumbent(NamedTuple):
    """One thread's best timetable, with the objective and the working space needed to score another."""

    levels: Table  # [level, term]: the weights
    blend: Table  # all levels as one sum, for whatever needs a single number
    cap: int  # as in `SearchWeights`
    keep_output: bool  # as in `time_late`
    cycles: int  # the most that the search may run
    rng: Table
    status: Table
    scratch: Scratch
    terms: Table
    score: Table  # by level
    best_terms: Table
    best_score: Table
    best_rows: Table
    archive: Archive


@inline
def halted(incumbent: Incumbent) -> bool:
    """Whether another thread has told this search to stop."""
    return bool(incumbent.status[0].halt)


@inline
def beats(score: Table, other: Table) -> bool:
    """Whether `score` is better at the first level where the two differ."""
    for level in range(len(score)):
        if abs(score[level] - other[level]) > TIE * (1 + abs(score[level])):
            return bool(score[level] < other[level])
    return False


@inline
def copy(source: Table, target: Table) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@subroutine
def evaluate_and_keep(data: ProblemData, incumbent: Incumbent, rows: Table) -> float:
    """Time the rows, and keep them if they are the best so far. Returns their blended cost."""
    time_early(data, rows, incumbent.scratch)
    if incumbent.cap != NONE:
        time_late(data, rows, incumbent.scratch, incumbent.cap, incumbent.keep_output)
    measure(data, rows, incumbent.scratch, incumbent.terms)
    for level in range(len(incumbent.score)):
        incumbent.score[level] = weighted_sum(incumbent.levels[level], incumbent.terms)
    has_fewer_lots = len(rows) < incumbent.status[0].length and not beats(incumbent.best_score, incumbent.score)
    if has_fewer_lots or beats(incumbent.score, incumbent.best_score):
        copy(incumbent.score, incumbent.best_score)
        copy(incumbent.terms, incumbent.best_terms)
        copy(rows, incumbent.best_rows)
        incumbent.status[0].length = len(rows)
    if len(incumbent.archive.points):
        _archive(incumbent.archive, incumbent.status, incumbent.terms, rows)
    return weighted_sum(incumbent.blend, incumbent.terms)


@inline
def _archive(archive: Archive, status: Table, terms: Table, rows: Table) -> None:
    first, second, points, count = terms[archive.first], terms[archive.second], archive.points, status[0].archived
    for at in range(count):
        if points[at].first <= first and points[at].second <= second:
            return
    for at in range(count - 1, -1, -1):
        if first <= points[at].first and second <= points[at].second:
            count -= 1
            points[at] = points[count]
            copy(archive.rows[count], archive.rows[at])
    if count < len(points):
        points[count].first, points[count].second, points[count].length = first, second, len(rows)
        copy(rows, archive.rows[count])
        count += 1
    status[0].archived = count
