"""How pieces move within one operation: into a running lot, and from there to made, set aside, or to be done again."""

import math
from dataclasses import replace

from services.floor.quantities import rounded
from services.floor.state import Aside, FinishedLot, Lot, Progress

MOST_FINISHED = 200  # lots that an operation remembers one by one
SLIVER = 1e-5  # only a completion or a pause ends an operation, so this share stays open when all is reported done


def running_lot(progress: Progress, number: int | None, machine: str | None = None) -> Lot | None:
    """Without a number, the first running lot, preferring one on that machine."""
    lots = [lot for lot in progress.running if number in (None, lot.number)]
    return min(lots, key=lambda lot: (lot.machine != machine, lot.number), default=None)


def finished_lot(progress: Progress, number: int | None, machine: str | None = None) -> FinishedLot | None:
    """The latest that finished with this number, preferring one on that machine."""
    lots = [lot for lot in reversed(progress.finished) if number in (None, lot.number)]
    return min(lots, key=lambda lot: machine not in (None, lot.machine), default=None)


def set_aside_as(progress: Progress, number: int | None) -> Aside | None:
    return next((aside for aside in progress.aside if aside.number == number), None)


def without(progress: Progress, lot: Lot) -> Progress:
    return replace(progress, running=tuple(other for other in progress.running if other.number != lot.number))


def take_up(progress: Progress, lot: Lot, number: int | None, size: float | None) -> tuple[Progress, Lot]:
    """Cut `lot`, which has all that is left, to the reported size. It carries on from work that was set aside."""
    if aside := set_aside_as(progress, number):
        is_same_size = size is None or math.isclose(size, aside.done + aside.rest)
        quantity = min(lot.quantity, aside.rest if is_same_size or size is None else size)
        progress = replace(progress, aside=tuple(other for other in progress.aside if other is not aside))
        return progress, replace(lot, quantity=quantity, carried=aside.done, is_sized=not is_same_size)
    if size is not None and size < lot.quantity:
        return progress, replace(lot, quantity=size, is_sized=True)
    carried = sum(aside.done for aside in progress.aside)
    is_sized = size is not None and not (carried and math.isclose(size, lot.quantity + carried))
    return replace(progress, aside=()), replace(lot, carried=carried, is_sized=is_sized)


def done_in_lot(progress: Progress, lot: Lot, done: float, is_lots_own: bool) -> float:
    """How much of the lot a report of `done` means. A count too low to be a total has begun again with this run."""
    others = sum(other.done for other in progress.running if other.number != lot.number)
    if is_lots_own and done <= lot.carried + lot.quantity:
        before = lot.carried
    else:
        before = progress.made + others if done >= progress.made + others else progress.made
    return min(lot.quantity, rounded(done - before) if done >= before else done)


def set_aside(progress: Progress, lot: Lot, may_end: bool = False) -> Progress:
    """The lot leaves its machine. What was reported done stays done."""
    done = lot.done if may_end else min(lot.done, lot.quantity * (1 - SLIVER))
    aside = Aside(lot.number, lot.carried + done, rounded(lot.quantity - done))
    return replace(without(progress, lot), made=rounded(progress.made + done), aside=(*progress.aside, aside))


def undo_carried(progress: Progress, lot: Lot) -> tuple[Progress, Lot]:
    """What the lot had made before it was set aside counts as not made."""
    carried = min(lot.carried, progress.good)
    lot = replace(lot, quantity=lot.quantity + carried, carried=0, done=0)
    return replace(progress, made=rounded(progress.made - carried)), lot


def finish(progress: Progress, lot: Lot, finished: FinishedLot) -> Progress:
    lots = (*progress.finished[1 - MOST_FINISHED :], finished)
    made = rounded(progress.made + lot.quantity)
    aside = tuple(other._replace(number=0) if other.number == lot.number else other for other in progress.aside)
    return replace(without(progress, lot), made=made, aside=aside, finished=lots, lots=max(progress.lots, lot.number))


def with_good(progress: Progress, lot: FinishedLot, good: float, is_whole: bool) -> Progress:
    """Only so many of a finished lot can be used. After a rework, a count of the whole operation is understood too."""
    earlier = progress.good + lot.scrapped - lot.quantity
    if is_whole and good > lot.quantity and good >= earlier:
        good -= earlier
    return _with_finished(progress, lot, lot.quantity, max(0.0, lot.quantity - good))


def redo(progress: Progress, quantity: float | None, number: int | None = None) -> Progress:
    """Pieces that were made must be made again: all, or so many; of one lot, or of any. Good ones go before scrap."""
    if quantity is None and number is None:
        finished = tuple(lot._replace(quantity=0, scrapped=0) for lot in progress.finished)
        running = tuple(replace(lot, carried=0) for lot in progress.running)
        return replace(progress, made=0, waived=0, scrapped=0, finished=finished, running=running, aside=())
    left = math.inf if quantity is None else quantity
    for is_scrap in (False, True):
        for lot in [lot for lot in reversed(progress.finished) if number in (None, lot.number)]:
            taken = min(left, lot.scrapped if is_scrap else lot.quantity - lot.scrapped)
            progress = _with_finished(progress, lot, lot.quantity - taken, lot.scrapped - taken * is_scrap)
            left -= taken
        if number is None and not is_scrap:
            progress, left = _redo_unlisted(progress, left)
    return progress


def _redo_unlisted(progress: Progress, quantity: float) -> tuple[Progress, float]:
    """Take from the good pieces of no finished lot, and say how many are still to find."""
    taken = min(quantity, progress.good)
    if not taken:
        return progress, quantity
    room = progress.good - taken
    aside = tuple(Aside(number, min(done, room), rest + max(0, done - room)) for number, done, rest in progress.aside)
    running = tuple(replace(lot, carried=min(lot.carried, room)) for lot in progress.running)
    return replace(progress, made=rounded(progress.made - taken), aside=aside, running=running), quantity - taken


def _with_finished(progress: Progress, lot: FinishedLot, quantity: float, scrapped: float) -> Progress:
    changed = lot._replace(quantity=rounded(quantity), scrapped=rounded(scrapped))
    return replace(
        progress,
        finished=tuple(changed if other is lot else other for other in progress.finished),
        made=max(0.0, rounded(progress.made + quantity - lot.quantity)),
        scrapped=max(0.0, rounded(progress.scrapped + scrapped - lot.scrapped)),
    )
