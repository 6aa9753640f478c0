"""What a Gantt chart shows: work that is done, running and planned, and what else takes a machine's time."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from aco_core.model.orders import split_names
from aco_core.model.schedule import Schedule
from aco_core.model.shop import Shop
from aco_core.model.values import to_datetime
from services.contract.payloads import History, HistoryEntry, Plan
from ui.data.runs import runs_by_machine
from ui.data.view import ShopView

MOST_CLOSED = 3000  # bars; more would only blur into grey


class Bar(NamedTuple):
    """One bar of a Gantt chart. A whole batch is one bar."""

    kind: str
    machine: str
    start: datetime
    end: datetime
    orders: tuple[str, ...] = ()
    late: tuple[str, ...] = ()  # which of the orders are late
    family: str | None = None
    detail: str = ""


def family_of(shop: Shop, product: str) -> str | None:
    first_product = shop.products.get((split_names(product) or [""])[0])
    return first_product.family if first_product else None


def planned(shop: Shop, schedule: Schedule) -> Iterator[Bar]:
    late = {order.order for order in schedule.orders if order.late}
    families = {order.order: family_of(shop, order.product) for order in schedule.orders}
    in_lots = {(row.order, row.process) for row in schedule.operations if row.lot > 1}
    for machine, runs in runs_by_machine(schedule).items():
        for rows in runs:
            first, orders = rows[0], tuple(row.order for row in rows)
            family, detail = families.get(first.order), first.process
            if first.setup_start:
                yield Bar("Changeover", machine, first.setup_start, first.start, detail=f"to {family}")
            if len(rows) > 1:
                detail += f", a batch of {len(rows)} out of {shop.machines[machine].capacity}"
            elif (first.order, first.process) in in_lots:
                detail += f", lot {first.lot} of {first.quantity or 0:,.6g}"
            own_late = tuple(name for name in orders if name in late)
            yield Bar(first.state.capitalize(), machine, first.start, first.end, orders, own_late, family, detail)


def past(history: History) -> Iterator[Bar]:
    runs: dict[tuple[str, datetime, datetime], list[HistoryEntry]] = defaultdict(list)
    for entry in history.entries:
        if entry.machine and entry.kind in ("completed", "failed"):
            runs[entry.machine, entry.start or entry.end, entry.end].append(entry)
        elif entry.machine and entry.start and entry.kind in ("setup", "breakdown"):
            yield Bar("Changeover" if entry.kind == "setup" else "Down", entry.machine, entry.start, entry.end)
    for (machine, start, end), entries in runs.items():
        failed = [entry.order or "" for entry in entries if entry.kind == "failed"]
        detail = (entries[0].process or "") + f"; failed: {', '.join(failed)}" * bool(failed)
        yield Bar(
            "Done", machine, start, end, tuple(entry.order or "" for entry in entries), (), entries[0].family, detail
        )


def breakdowns(plan: Plan, until: datetime) -> Iterator[Bar]:
    for down in plan.down:
        end, detail = (max(down.until, plan.start), "as estimated") if down.until else (until, "with no estimate")
        yield Bar("Down", down.machine, down.since, end, detail=detail)


def closed(shop: Shop, since: datetime, until: datetime) -> list[Bar]:
    first, last, bars = int(since.timestamp()), int(until.timestamp()), []
    for machine in shop.machines if (until - since).days < 400 else ():
        edges = [first, *(edge for stretch in shop.hours(machine).intervals(first, last) for edge in stretch), last]
        gaps = zip(edges[::2], edges[1::2], strict=True)
        bars += [Bar("Closed", machine, to_datetime(shut), to_datetime(opens)) for shut, opens in gaps if shut < opens]
    return bars if len(bars) <= MOST_CLOSED else []


def past_and_planned(view: ShopView) -> list[Bar]:
    return [*past(view.history), *planned(view.shop, view.plan)]
