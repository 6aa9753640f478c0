"""The local search's moves: small random changes to the genes, often on the path that makes an order late."""

from aco_core.kernels.jit import inline, subroutine
from aco_core.kernels.rng import below, uniform
from aco_core.kernels.stages.decoding import Line
from aco_core.kernels.stages.editing import Draft, queue_position, set_gene
from aco_core.kernels.tables import NONE, ProblemData, Table

# Shares of the moves. Each line shares out what the line before it leaves; the rest swap two orders.
MOVE_HOLD = 0.7  # on a machine that takes batches
FLIP_HOLD, REBIND = 0.03, 0.2
ONE_OPERATION, ONE_ORDER = 0.2, 0.4
ALIGNED = 0.4  # of the moves of orders: all their operations get one key


@subroutine
def propose(data: ProblemData, line: Line, draft: Draft, rng: Table, op: int) -> None:
    kind = uniform(rng)
    gene, stage = line.genes[op], data.ops[op].stage
    first_mode = data.ops[op].first_mode
    batches = data.machines[data.modes[first_mode].machine].capacity > 1
    if batches and kind < MOVE_HOLD:
        _move_hold(data, line, draft, rng, op)
        return
    kind = uniform(rng)
    if kind < FLIP_HOLD:
        set_gene(data, line, draft, op, gene.key, 1 - gene.held, gene.machine)
    elif kind < FLIP_HOLD + REBIND and _has_unlike_machines(data, line, op):
        _change_machine(data, line, draft, rng, op)
    else:
        other, key = _place_nearby(line, rng, stage, op)
        kind = uniform(rng)
        if kind < ONE_OPERATION:
            set_gene(data, line, draft, op, key, gene.held, gene.machine)
        elif kind < ONE_OPERATION + ONE_ORDER:
            move_order(data, line, draft, op, key, uniform(rng) < ALIGNED)
        elif data.ops[op].job != data.ops[other].job:
            _swap_orders(data, line, draft, op, other, uniform(rng) < ALIGNED, uniform(rng) < 0.5)


@inline
def late_operation(data: ProblemData, line: Line, rng: Table) -> int:
    """An operation that ends too late for its order, or one on the path that leads to it."""
    op = 0
    for _ in range(12):
        op = below(rng, len(data.ops))
        if line.ends[op] > data.jobs[data.ops[op].job].due:
            break
    while data.ops[op].end_before > data.ops[op].first_before and uniform(rng) < 0.5:
        first, end = data.ops[op].first_before, data.ops[op].end_before
        op = data.links[first]
        for link in range(first + 1, end):
            op = data.links[link] if line.ends[data.links[link]] > line.ends[op] else op
    return op


@inline
def _move_hold(data: ProblemData, line: Line, draft: Draft, rng: Table, op: int) -> None:
    """Let the operation's batch wait for another operation than it does."""
    stage = line.stages[data.ops[op].stage]
    chosen = _place_nearby(line, rng, data.ops[op].stage, op)[0] if below(rng, 2) else op
    for at in range(stage.first, stage.end):
        sibling = line.queue[at]
        gene = line.genes[sibling]
        if sibling == chosen or (gene.held and line.ends[sibling] == line.ends[op]):
            set_gene(data, line, draft, sibling, gene.key, int(sibling == chosen), gene.machine)


@inline
def _has_unlike_machines(data: ProblemData, line: Line, op: int) -> bool:
    """Among equal machines the first to end is as good as any, and binding work to one only gets in the way."""
    first, stage = data.modes[data.ops[op].first_mode], line.stages[data.ops[op].stage]
    shared = data.ops[op].end_mode - data.ops[op].first_mode < stage.end_machine - stage.first_machine
    for number in range(data.ops[op].first_mode + 1, data.ops[op].end_mode):
        mode = data.modes[number]
        one, other = data.machines[first.machine], data.machines[mode.machine]
        unlike = one.capacity != other.capacity or one.calendar != other.calendar or one.setups + other.setups > 0
        if unlike or shared or mode.work != first.work or data.ops[op].anchor_weight > 0:
            return True
    return False


@inline
def _change_machine(data: ProblemData, line: Line, draft: Draft, rng: Table, op: int) -> None:
    first, end = data.ops[op].first_mode, data.ops[op].end_mode
    mode = first + below(rng, end - first)
    machine = NONE if line.genes[op].machine != NONE and below(rng, 4) else data.modes[mode].machine
    set_gene(data, line, draft, op, line.genes[op].key, line.genes[op].held, machine)


@inline
def _place_nearby(line: Line, rng: Table, stage: int, op: int) -> tuple[int, float]:
    """Another operation of the stage, more often a near one, and a key just beyond it."""
    first, end = line.stages[stage].first, line.stages[stage].end
    at, direction = queue_position(line, stage, op), 2 * below(rng, 2) - 1
    target = min(max(at + direction * int((end - first) ** uniform(rng)), first), end - 1)
    key, inside = line.genes[line.queue[target]].key, first <= target + direction < end
    beyond = line.genes[line.queue[target + direction]].key if inside else key + 60 * direction
    return line.queue[target], key + (beyond - key) * uniform(rng)


@inline
def _swap_orders(
    data: ProblemData, line: Line, draft: Draft, op: int, other: int, align: bool, with_holds: bool
) -> None:
    """`with_holds`, the two also trade their flags where they share a stage, so that batches keep their times."""
    key, other_key = line.genes[op].key, line.genes[other].key
    move_order(data, line, draft, op, other_key, align)
    move_order(data, line, draft, other, key, align)
    one, two = data.jobs[data.ops[op].job], data.jobs[data.ops[other].job]
    for sibling in range(one.first_op, one.end_op if with_holds else 0):
        for theirs in range(two.first_op, two.end_op):
            a, b = line.genes[sibling], line.genes[theirs]
            if a.held != b.held and data.ops[sibling].stage == data.ops[theirs].stage:
                set_gene(data, line, draft, sibling, a.key, 1 - a.held, a.machine)
                set_gene(data, line, draft, theirs, b.key, 1 - b.held, b.machine)
                break


@subroutine
def move_order(data: ProblemData, line: Line, draft: Draft, op: int, key: float, align: bool) -> None:
    """Give the operation this key, and let its order follow: by the same amount, or with `align` to the same key."""
    job, shift = data.jobs[data.ops[op].job], key - line.genes[op].key
    for sibling in range(job.first_op, job.end_op):
        gene = line.genes[sibling]
        set_gene(data, line, draft, sibling, key if align else gene.key + shift, gene.held, gene.machine)
