"""The local search's moves: small random changes to the genes."""

from aco_core.kernels.chance import below, uniform
from aco_core.kernels.jit import inline, routine
from aco_core.kernels.stages.decoding import Line
from aco_core.kernels.stages.editing import Draft, queue_position, set_gene
from aco_core.kernels.tables import NONE, Plant, Table


@routine
def propose(plant: Plant, line: Line, draft: Draft, stream: Table) -> None:
    op, kind = below(stream, len(plant.ops)), uniform(stream)
    gene = line.genes[op]
    if kind < 0.2:
        set_gene(plant, line, draft, op, gene.key, 1 - gene.held, gene.machine)
    elif kind < 0.3:
        _change_machine(plant, line, draft, stream, op)
    else:
        other, key = _place_nearby(line, stream, plant.ops[op].stage, op)
        if kind < 0.6:
            set_gene(plant, line, draft, op, key, gene.held, gene.machine)
        elif kind < 0.8:
            move_order(plant, line, draft, op, key, below(stream, 2) == 0)
        elif plant.ops[op].job != plant.ops[other].job:
            key, other_key, align = gene.key, line.genes[other].key, below(stream, 2) == 0
            move_order(plant, line, draft, op, other_key, align)
            move_order(plant, line, draft, other, key, align)


@inline
def _change_machine(plant: Plant, line: Line, draft: Draft, stream: Table, op: int) -> None:
    first, end = plant.ops[op].first_mode, plant.ops[op].end_mode
    mode = first + below(stream, end - first + 1)
    machine = NONE if mode == end else plant.modes[mode].machine
    set_gene(plant, line, draft, op, line.genes[op].key, line.genes[op].held, machine)


@inline
def _place_nearby(line: Line, stream: Table, stage: int, op: int) -> tuple[int, float]:
    """Another operation of the stage, more often a near one, and a key just beyond it."""
    first, end = line.stages[stage].first, line.stages[stage].end
    at, direction = queue_position(line, stage, op), 2 * below(stream, 2) - 1
    target = min(max(at + direction * int((end - first) ** uniform(stream)), first), end - 1)
    key = line.genes[line.queue[target]].key
    beyond = (
        line.genes[line.queue[target + direction]].key if first <= target + direction < end else key + 60 * direction
    )
    return line.queue[target], key + (beyond - key) * uniform(stream)


@routine
def move_order(plant: Plant, line: Line, draft: Draft, op: int, key: float, align: bool) -> None:
    """Give the operation this key, and let its order follow: by the same amount, or with `align` to the same key."""
    job, shift = plant.jobs[plant.ops[op].job], key - line.genes[op].key
    align = align and not line.stages[plant.ops[op].stage].tangled
    for own in range(job.first_op, job.end_op):
        gene = line.genes[own]
        same = align and not line.stages[plant.ops[own].stage].tangled
        set_gene(plant, line, draft, own, key if same else gene.key + shift, gene.held, gene.machine)
