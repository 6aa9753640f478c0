"""The local search's moves: small random changes to the genes, often on the path that makes an order late."""

from aco_core.kernels.general.decoding import Line
from aco_core.kernels.general.editing import Draft, queue_position, set_gene
from aco_core.kernels.jit import inline, pasted, routine
from aco_core.kernels.rng import below, uniform
from aco_core.kernels.tables import NONE, Plant, Table

# Shares of the moves. Each line shares out what the line before it leaves; the rest swap two orders.
MOVE_HOLD = 0.7  # on a machine that takes batches
FLIP_HOLD, REBIND = 0.03, 0.2
ONE_OPERATION, ONE_ORDER = 0.2, 0.4
ALIGNED = 0.4  # of the moves of orders: all their operations get one key


@routine
def propose(plant: Plant, line: Line, draft: Draft, stream: Table, op: int) -> None:
    kind = uniform(stream)
    gene, stage = line.genes[op], plant.ops[op].stage
    first_mode = plant.ops[op].first_mode
    batches = plant.machines[plant.modes[first_mode].machine].capacity > 1
    if batches and kind < MOVE_HOLD:
        _move_hold(plant, line, draft, stream, op)
        return
    kind = uniform(stream)
    if kind < FLIP_HOLD:
        set_gene(plant, line, draft, op, gene.key, 1 - gene.held, gene.machine)
    elif kind < FLIP_HOLD + REBIND and _has_unlike_machines(plant, line, op):
        _change_machine(plant, line, draft, stream, op)
    else:
        other, key = _place_nearby(line, stream, stage, op)
        kind = uniform(stream)
        if kind < ONE_OPERATION:
            set_gene(plant, line, draft, op, key, gene.held, gene.machine)
        elif kind < ONE_OPERATION + ONE_ORDER:
            move_order(plant, line, draft, op, key, uniform(stream) < ALIGNED)
        elif plant.ops[op].job != plant.ops[other].job:
            _swap_orders(plant, line, draft, op, other, uniform(stream) < ALIGNED, uniform(stream) < 0.5)


@inline
def late_operation(plant: Plant, line: Line, stream: Table) -> int:
    """An operation that ends too late for its order, or one on the path that leads to it."""
    op = 0
    for _ in range(12):
        op = below(stream, len(plant.ops))
        if line.ends[op] > plant.jobs[plant.ops[op].job].due:
            break
    while plant.ops[op].end_before > plant.ops[op].first_before and uniform(stream) < 0.5:
        first, end = plant.ops[op].first_before, plant.ops[op].end_before
        op = plant.links[first]
        for link in range(first + 1, end):
            op = plant.links[link] if line.ends[plant.links[link]] > line.ends[op] else op
    return op


@inline
def _move_hold(plant: Plant, line: Line, draft: Draft, stream: Table, op: int) -> None:
    """Let the operation's batch wait for another operation than it does."""
    stage = line.stages[plant.ops[op].stage]
    chosen = _place_nearby(line, stream, plant.ops[op].stage, op)[0] if below(stream, 2) else op
    for at in range(stage.first, stage.end):
        own = line.queue[at]
        gene = line.genes[own]
        if own == chosen or (gene.held and line.ends[own] == line.ends[op]):
            set_gene(plant, line, draft, own, gene.key, int(own == chosen), gene.machine)


@inline
def _has_unlike_machines(plant: Plant, line: Line, op: int) -> bool:
    """Among equal machines the first to end is as good as any, and binding work to one only gets in the way."""
    first, stage = plant.modes[plant.ops[op].first_mode], line.stages[plant.ops[op].stage]
    shared = (
        plant.ops[op].end_mode - plant.ops[op].first_mode < stage.end_machine - stage.first_machine or stage.tangled
    )
    for number in range(plant.ops[op].first_mode + 1, plant.ops[op].end_mode):
        mode = plant.modes[number]
        one, other = plant.machines[first.machine], plant.machines[mode.machine]
        unlike = one.capacity != other.capacity or one.calendar != other.calendar or one.setups + other.setups > 0
        if unlike or shared or mode.work != first.work or plant.ops[op].anchor_weight > 0:
            return True
    return False


@inline
def _change_machine(plant: Plant, line: Line, draft: Draft, stream: Table, op: int) -> None:
    first, end = plant.ops[op].first_mode, plant.ops[op].end_mode
    mode = first + below(stream, end - first)
    machine = NONE if line.genes[op].machine != NONE and below(stream, 4) else plant.modes[mode].machine
    set_gene(plant, line, draft, op, line.genes[op].key, line.genes[op].held, machine)


@inline
def _place_nearby(line: Line, stream: Table, stage: int, op: int) -> tuple[int, float]:
    """Another operation of the stage, more often a near one, and a key just beyond it."""
    first, end = line.stages[stage].first, line.stages[stage].end
    at, direction = queue_position(line, stage, op), 2 * below(stream, 2) - 1
    target = min(max(at + direction * int((end - first) ** uniform(stream)), first), end - 1)
    key, inside = line.genes[line.queue[target]].key, first <= target + direction < end
    beyond = line.genes[line.queue[target + direction]].key if inside else key + 60 * direction
    return line.queue[target], key + (beyond - key) * uniform(stream)


@pasted
def _swap_orders(plant: Plant, line: Line, draft: Draft, op: int, other: int, align: bool, with_holds: bool) -> None:
    """`with_holds`, the two also trade their flags where they share a stage, so that batches keep their times."""
    key, other_key = line.genes[op].key, line.genes[other].key
    move_order(plant, line, draft, op, other_key, align)
    move_order(plant, line, draft, other, key, align)
    one, two = plant.jobs[plant.ops[op].job], plant.jobs[plant.ops[other].job]
    for own in range(one.first_op, one.end_op if with_holds else 0):
        for theirs in range(two.first_op, two.end_op):
            a, b = line.genes[own], line.genes[theirs]
            if a.held != b.held and plant.ops[own].stage == plant.ops[theirs].stage:
                set_gene(plant, line, draft, own, a.key, 1 - a.held, a.machine)
                set_gene(plant, line, draft, theirs, b.key, 1 - b.held, b.machine)
                break


@routine
def move_order(plant: Plant, line: Line, draft: Draft, op: int, key: float, align: bool) -> None:
    """Give the operation this key, and let its order follow: by the same amount, or with `align` to the same key."""
    job, shift = plant.jobs[plant.ops[op].job], key - line.genes[op].key
    align = align and not line.stages[plant.ops[op].stage].tangled
    for own in range(job.first_op, job.end_op):
        gene = line.genes[own]
        same = align and not line.stages[plant.ops[own].stage].tangled
        set_gene(plant, line, draft, own, key if same else gene.key + shift, gene.held, gene.machine)
