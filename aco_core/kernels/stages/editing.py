"""Changing genes on trial: only the stages that a change reaches are timed again, and it can be taken back."""

from typing import NamedTuple

import numpy as np

from aco_core.kernels import terms as t
from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.search_weights import SearchWeights
from aco_core.kernels.stages.decoding import Line, decode_stage
from aco_core.kernels.tables import NONE, ROW, ProblemData, Scratch, Table, record
from aco_core.kernels.terms import add_completion, churn, clear_terms, weighs_any, weighted_sum
from aco_core.kernels.timing import measure, time_late

CHANGE = record("op held machine", "key")
STAGE_STATE = record("stale", "cost kept_cost")  # of the stage's own setups, work and churn
STATUS = record("changes effort", "cost")
# The quick evaluation adds up these terms stage by stage, and then the completion terms. Any other needs `measure`.
STAGE_TERMS = (t.CHURN, t.MACHINE_TIME, t.SETUP_TIME, t.SETUP_COST)
FULL_COST_TERMS = tuple(term for term in range(t.TERM_COUNT) if term not in STAGE_TERMS + t.COMPLETION_TERMS)


class Draft(NamedTuple):
    """What is needed to go back to the last kept genes."""

    status: Table
    changes: Table
    stages: Table
    kept_rows: Table
    kept_ends: Table
    spare_rows: Table
    terms: Table
    scratch: Scratch

    @staticmethod
    def of(data: ProblemData, line: Line) -> "Draft":
        count = len(data.ops)
        changes, stages = np.zeros(4 * count + 64, CHANGE), np.zeros(len(line.stages), STAGE_STATE)
        rows, ends = np.zeros(count, ROW), np.zeros(count, np.int64)
        terms = np.zeros(t.TERM_COUNT)
        return Draft(np.zeros(1, STATUS), changes, stages, rows, ends, rows.copy(), terms, Scratch.of(data))


@subroutine
def set_gene(data: ProblemData, line: Line, draft: Draft, op: int, key: float, held: int, machine: int) -> None:
    gene, change = line.genes[op], draft.changes[draft.status[0].changes]
    change.op, change.key, change.held, change.machine = op, gene.key, gene.held, gene.machine
    draft.status[0].changes += 1
    tied = gene.held and data.machines[data.modes[data.ops[op].first_mode].machine].capacity > 1
    reshaped = tied or held != gene.held or machine != gene.machine
    gene.key, gene.held, gene.machine = key, held, machine
    stage = data.ops[op].stage
    if _requeue(line, stage, op) or reshaped:
        draft.stages[stage].stale = True


@inline
def queue_position(line: Line, stage: int, op: int) -> int:
    at: int = line.stages[stage].first
    while line.queue[at] != op:
        at += 1
    return at


@inline
def _requeue(line: Line, stage: int, op: int) -> bool:
    """Move the operation to where its key belongs, and say whether it moved."""
    queue, first, end = line.queue, line.stages[stage].first, line.stages[stage].end
    at = was = queue_position(line, stage, op)
    while at > first and _goes_before(line, op, queue[at - 1]):
        queue[at] = queue[at - 1]
        at -= 1
    while at + 1 < end and _goes_before(line, queue[at + 1], op):
        queue[at] = queue[at + 1]
        at += 1
    queue[at] = op
    return at != was


@inline
def _goes_before(line: Line, op: int, other: int) -> bool:
    key, other_key = line.genes[op].key, line.genes[other].key
    return bool(key < other_key or (key == other_key and op < other))


@subroutine
def evaluate(data: ProblemData, weights: SearchWeights, line: Line, draft: Draft) -> float:
    """The cost of the genes as they now are."""
    cost, changed = 0.0, False
    for number in range(len(line.stages)):
        if draft.stages[number].stale:
            _retime(data, weights, line, draft, number)
            changed = True
        cost += draft.stages[number].cost
    if not changed:
        return float(draft.status[0].cost)
    draft.status[0].effort += len(data.ops) // 8
    if weights.cap != NONE or weighs_any(weights.by_term, FULL_COST_TERMS):
        return _full_cost(data, weights, line, draft)
    return cost + _cost_of_ends(data, weights, line.ends, draft.terms)


@inline
def _retime(data: ProblemData, weights: SearchWeights, line: Line, draft: Draft, number: int) -> None:
    stage, cost = line.stages[number], 0.0
    decode_stage(data, line, stage)
    for at in range(stage.first, stage.end):
        row = line.rows[at]
        if weights.by_term[t.CHURN] > 0:
            cost += weights.by_term[t.CHURN] * churn(data.ops[row.op], row.machine, row.turn)
        if not row.joins:
            cost += weights.by_term[t.MACHINE_TIME] * row.work
            cost += weights.by_term[t.SETUP_TIME] * row.setup + weights.by_term[t.SETUP_COST] * row.setup_cost
        if row.end != draft.kept_ends[row.op]:
            for link in range(data.ops[row.op].first_after, data.ops[row.op].end_after):
                draft.stages[data.ops[data.links[link]].stage].stale = True
    draft.stages[number].cost = cost
    draft.status[0].effort += stage.end - stage.first


@inline
def job_end(data: ProblemData, ends: Table, job: int) -> int:
    end: int = data.jobs[job].ended
    for op in range(data.jobs[job].first_op, data.jobs[job].end_op):
        end = max(end, ends[op])
    return end


@inline
def _cost_of_ends(data: ProblemData, weights: SearchWeights, ends: Table, terms: Table) -> float:
    clear_terms(terms)
    for job in range(len(data.jobs)):
        add_completion(terms, data.jobs[job], job_end(data, ends, job))
    return weighted_sum(weights.by_term, terms)


@subroutine
def _full_cost(data: ProblemData, weights: SearchWeights, line: Line, draft: Draft) -> float:
    for at in range(len(line.rows)):
        draft.spare_rows[at] = line.rows[at]
    if weights.cap != NONE:
        time_late(data, draft.spare_rows, draft.scratch, weights.cap, weights.by_term[t.LATE_QUANTITY] > 0)
    measure(data, draft.spare_rows, draft.scratch, draft.terms)
    draft.status[0].effort += len(line.rows)
    return weighted_sum(weights.by_term, draft.terms)


@subroutine
def keep(line: Line, draft: Draft, cost: float) -> None:
    draft.status[0].changes, draft.status[0].cost = 0, cost
    for number in range(len(line.stages)):
        state = draft.stages[number]
        if state.stale:
            state.stale, state.kept_cost = False, state.cost
            _copy_stage(line, number, line.rows, draft.kept_rows, draft.kept_ends)


@subroutine
def take_back(data: ProblemData, line: Line, draft: Draft) -> None:
    while draft.status[0].changes > 0:
        draft.status[0].changes -= 1
        change = draft.changes[draft.status[0].changes]
        gene = line.genes[change.op]
        gene.key, gene.held, gene.machine = change.key, change.held, change.machine
        _requeue(line, data.ops[change.op].stage, change.op)
    for number in range(len(line.stages)):
        state = draft.stages[number]
        if state.stale:
            state.stale, state.cost = False, state.kept_cost
            _copy_stage(line, number, draft.kept_rows, line.rows, line.ends)


@inline
def _copy_stage(line: Line, number: int, source: Table, target: Table, ends: Table) -> None:
    for at in range(line.stages[number].first, line.stages[number].end):
        target[at] = source[at]
        ends[source[at].op] = source[at].end
