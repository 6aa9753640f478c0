"""Changing genes on trial: only the stages that a change reaches are timed again, and it can be taken back."""

from typing import NamedTuple

import numpy as np

from aco_core.kernels import tables as t
from aco_core.kernels.general.decoding import Line, decode_stage
from aco_core.kernels.jit import inline, pasted, routine
from aco_core.kernels.search_weights import Guide, tardiness_rate
from aco_core.kernels.tables import NONE, ROW, Plant, Scratch, Table, record
from aco_core.kernels.timing import churn, measure, time_late

CHANGE = record("op held machine", "key")
STAGE_STATE = record("stale", "cost kept_cost")  # of the stage's own setups, work and churn
TALLY = record("changes effort", "cost")


class Draft(NamedTuple):
    """What is needed to go back to the last kept genes."""

    tally: Table
    changes: Table
    stages: Table
    kept_rows: Table
    kept_ends: Table
    spare_rows: Table
    terms: Table
    scratch: Scratch

    @staticmethod
    def of(plant: Plant, line: Line) -> "Draft":
        count = len(plant.ops)
        changes, stages = np.zeros(4 * count + 64, CHANGE), np.zeros(len(line.stages), STAGE_STATE)
        rows, ends = np.zeros(count, ROW), np.zeros(count, np.int64)
        terms = np.zeros(t.TERM_COUNT)
        return Draft(np.zeros(1, TALLY), changes, stages, rows, ends, rows.copy(), terms, Scratch.of(plant))


@routine
def set_gene(plant: Plant, line: Line, draft: Draft, op: int, key: float, held: int, machine: int) -> None:
    gene, change = line.genes[op], draft.changes[draft.tally[0].changes]
    change.op, change.key, change.held, change.machine = op, gene.key, gene.held, gene.machine
    draft.tally[0].changes += 1
    tied = gene.held and plant.machines[plant.modes[plant.ops[op].first_mode].machine].capacity > 1
    reshaped = tied or held != gene.held or machine != gene.machine
    gene.key, gene.held, gene.machine = key, held, machine
    stage = plant.ops[op].stage
    if _requeue(line, stage, op) or reshaped or line.stages[stage].tangled:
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


@routine
def evaluate(plant: Plant, guide: Guide, line: Line, draft: Draft) -> float:
    """The cost of the genes as they now are."""
    cost, changed = 0.0, False
    for number in range(len(line.stages)):
        if draft.stages[number].stale:
            _retime(plant, guide, line, draft, number)
            changed = True
        cost += draft.stages[number].cost
    if not changed:
        return float(draft.tally[0].cost)
    draft.tally[0].effort += len(plant.ops) // 8
    if guide.cap != NONE or guide.weights[t.LATE_QUANTITY] > 0 or guide.weights[t.PIN_DELAY] > 0:
        return _full_cost(plant, guide, line, draft)
    return cost + _cost_of_ends(plant, guide, line.ends)


@pasted
def _retime(plant: Plant, guide: Guide, line: Line, draft: Draft, number: int) -> None:
    stage, cost = line.stages[number], 0.0
    decode_stage(plant, line, stage)
    for at in range(stage.first, stage.end):
        row = line.rows[at]
        if guide.weights[t.CHURN] > 0:
            cost += guide.weights[t.CHURN] * churn(plant.ops[row.op], row.machine, row.turn)
        if not row.joins:
            cost += guide.weights[t.MACHINE_TIME] * row.work
            cost += guide.weights[t.SETUP_TIME] * row.setup + guide.weights[t.SETUP_COST] * row.setup_cost
        if row.end != draft.kept_ends[row.op]:
            for link in range(plant.ops[row.op].first_after, plant.ops[row.op].end_after):
                draft.stages[plant.ops[plant.links[link]].stage].stale = True
    draft.stages[number].cost = cost
    draft.tally[0].effort += stage.end - stage.first


@inline
def job_end(plant: Plant, ends: Table, job: int) -> int:
    end: int = plant.jobs[job].ended
    for op in range(plant.jobs[job].first_op, plant.jobs[job].end_op):
        end = max(end, ends[op])
    return end


@inline
def _cost_of_ends(plant: Plant, guide: Guide, ends: Table) -> float:
    cost, last = 0.0, 0
    for number in range(len(plant.jobs)):
        job, end = plant.jobs[number], job_end(plant, ends, number)
        cost += tardiness_rate(guide, job) * max(0, end - job.due) + guide.weights[t.FLOW_TIME] * (end - job.release)
        last = max(last, end)
    return float(cost + guide.weights[t.MAKESPAN] * last)


@routine
def _full_cost(plant: Plant, guide: Guide, line: Line, draft: Draft) -> float:
    for at in range(len(line.rows)):
        draft.spare_rows[at] = line.rows[at]
    if guide.cap != NONE:
        time_late(plant, draft.spare_rows, draft.scratch, guide.cap, guide.weights[t.LATE_QUANTITY] > 0)
    measure(plant, draft.spare_rows, draft.scratch, draft.terms)
    draft.tally[0].effort += len(line.rows)
    cost = 0.0
    for term in range(t.TERM_COUNT):
        cost += guide.weights[term] * draft.terms[term]
    return cost


@routine
def keep(line: Line, draft: Draft, cost: float) -> None:
    draft.tally[0].changes, draft.tally[0].cost = 0, cost
    for number in range(len(line.stages)):
        state = draft.stages[number]
        if state.stale:
            state.stale, state.kept_cost = False, state.cost
            _copy_stage(line, number, line.rows, draft.kept_rows, draft.kept_ends)


@routine
def take_back(plant: Plant, line: Line, draft: Draft) -> None:
    while draft.tally[0].changes > 0:
        draft.tally[0].changes -= 1
        change = draft.changes[draft.tally[0].changes]
        gene = line.genes[change.op]
        gene.key, gene.held, gene.machine = change.key, change.held, change.machine
        _requeue(line, plant.ops[change.op].stage, change.op)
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
