"""A history from a service's journal."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path
from statistics import fmean

from aco_core.model.errors import InputError
from aco_core.model.shop import Shop
from services.floor.observed_durations import DurationSums
from services.floor.state import OrderState, State
from services.journal import database
from services.journal.entries import ORIGIN, Entry, Record
from services.journal.folding import ClosedOrders, Fold
from services.journal.replay import journal_records
from simulator.past import History, PastBreakdown, PastOrder


def history_of_journal(shop: Shop, path: Path) -> History:
    """`path` is the service's folder, or the journal in it. The service may be running."""
    with journal_records(path if path.is_file() else path / database.NAME, shop) as records:
        history = history_of_records(shop, records)
    if not history.orders:
        raise InputError(f"{path}: the journal holds no orders")
    return history


def history_of_records(shop: Shop, records: Iterable[Record]) -> History:
    fold, seen = Fold(State(shop), ORIGIN, ClosedOrders()), _Seen()
    for record in records:
        before = fold.state
        fold.take_again(record)
        if isinstance(record, Entry) and record.number not in fold.dropped:
            seen.add(record, before, fold.state)
        if fold.state.closed:
            seen.orders |= fold.state.closed
            fold.state = fold.archive.taken_from(fold.state)
    state, now = fold.state, fold.state.now or 0
    orders = [seen.past_order(entry) for entry in (seen.orders | dict(state.orders)).values()]
    still_down = [
        PastBreakdown(machine=name, since=status.down_since, until=max(now, status.back_at or 0))
        for name, status in state.machine_statuses.items()
        if status.down_since is not None
    ]
    runs = seen.counts["operation.completed"] + seen.counts["operation.failed"]
    return History(
        start=min((past.arrival for past in orders), default=now),
        orders=tuple(sorted(orders, key=lambda past: past.arrival)),
        breakdowns=(*seen.breakdowns, *still_down),
        failures=seen.counts["operation.failed"] / max(1, runs),
        last_event=now,
    )


class _Seen:
    """What a state forgets as it goes on."""

    def __init__(self) -> None:
        self.orders: dict[str, OrderState] = {}
        self.paces: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        self.breakdowns: list[PastBreakdown] = []
        self.counts = Counter[str]()

    def add(self, entry: Entry, before: State, after: State) -> None:
        self.counts[entry.event.type] += 1
        # The service times a run only where its reports can be trusted, and leaves out closed hours.
        for key, sums in after.durations.items() if after.durations is not before.durations else ():
            if sums.standard > (old := before.durations.get(key, DurationSums())).standard:
                self.paces[entry.order][key[0]].append((sums.actual - old.actual) / (sums.standard - old.standard))
        for name, status in before.machine_statuses.items():
            is_back = name in after.shop.machines and after.machine_status(name).down_since is None
            if status.down_since is not None and is_back and entry.at > status.down_since:
                self.breakdowns.append(PastBreakdown(machine=name, since=status.down_since, until=entry.at))

    def past_order(self, entry: OrderState) -> PastOrder:
        return PastOrder(
            order=entry.order,
            arrival=entry.arrival,
            finished=None if entry.cancelled else entry.closed,
            cancelled=entry.closed if entry.cancelled else None,
            paces={name: fmean(paces) for name, paces in self.paces[entry.order.order].items() if any(paces)},
        )
