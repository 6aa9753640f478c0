"""For searches that make whole timetables and run until they are halted: pricing each one, and keeping the best."""

from typing import NamedTuple

from aco_core.kernels.jit import inline, routine
from aco_core.kernels.tables import NONE, Plant, Scratch, Table, record
from aco_core.kernels.timing import measure, time_early, time_late

# `length` is the number of rows in the best. `finished` is set by a search that has looked everywhere.
TALLY = record("halt length archived finished")
POINT = record("length", "first second")
TIE = 1e-10  # a smaller relative difference comes from the order of a sum


class Archive(NamedTuple):
    """The timetables that no other beats on both of two terms."""

    first: int
    second: int
    points: Table  # empty if none is wanted
    rows: Table  # [point, row]


class Judge(NamedTuple):
    levels: Table  # [level, term]: the weights
    blend: Table  # all levels as one sum, for whatever needs a single number
    cap: int  # as a guide's
    keep_output: bool
    cycles: int  # the most that the search may run
    stream: Table
    tally: Table
    scratch: Scratch
    terms: Table
    score: Table  # by level
    best_terms: Table
    best_score: Table
    best_rows: Table
    archive: Archive


@inline
def halted(judge: Judge) -> bool:
    """Another thread sets it."""
    return bool(judge.tally[0].halt)


@inline
def weigh(weights: Table, terms: Table) -> float:
    total = 0.0
    for term in range(len(terms)):
        total += weights[term] * terms[term]
    return total


@inline
def beats(score: Table, other: Table) -> bool:
    for level in range(len(score)):
        if abs(score[level] - other[level]) > TIE * (1 + abs(score[level])):
            return bool(score[level] < other[level])
    return False


@inline
def copy(source: Table, target: Table) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@routine
def price(plant: Plant, judge: Judge, rows: Table) -> float:
    """Time the rows, and keep them if they are the best so far. Returns their blended cost."""
    time_early(plant, rows, judge.scratch)
    if judge.cap != NONE:
        time_late(plant, rows, judge.scratch, judge.cap, judge.keep_output)
    measure(plant, rows, judge.scratch, judge.terms)
    for level in range(len(judge.score)):
        judge.score[level] = weigh(judge.levels[level], judge.terms)
    has_fewer_lots = len(rows) < judge.tally[0].length and not beats(judge.best_score, judge.score)
    if has_fewer_lots or beats(judge.score, judge.best_score):
        copy(judge.score, judge.best_score)
        copy(judge.terms, judge.best_terms)
        copy(rows, judge.best_rows)
        judge.tally[0].length = len(rows)
    if len(judge.archive.points):
        _archive(judge.archive, judge.tally, judge.terms, rows)
    return weigh(judge.blend, judge.terms)


@inline
def _archive(archive: Archive, tally: Table, terms: Table, rows: Table) -> None:
    first, second, points, count = terms[archive.first], terms[archive.second], archive.points, tally[0].archived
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
    tally[0].archived = count
