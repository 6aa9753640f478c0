"""The KPIs that a floor has realised, as text."""

from aco_core.model.shop import Shop
from antfloor.output.terminal import format_number, format_time, print_table
from services.contract.kpis import Kpis


def print_actual_kpis(shop: Shop, kpis: Kpis) -> None:
    if kpis.since and kpis.time:
        print(f"Realised in {shop.name}, from {format_time(shop, kpis.since)} to {format_time(shop, kpis.time)}")
    unit = f"{shop.time_unit}s"
    rows = [
        ("Weighted tardiness", unit, format_number(kpis.weighted_tardiness)),
        ("  and so far, of open orders", unit, format_number(kpis.overdue_weighted_tardiness)),
        ("On-time share", "", "-" if kpis.on_time_share is None else f"{kpis.on_time_share:.0%}"),
        ("Mean flow time", unit, format_number(kpis.mean_flow_time)),
        ("Setup time", unit, format_number(kpis.setup_time)),
        ("Orders done", "", format_number(kpis.orders_done)),
        ("Orders late", "", format_number(kpis.orders_late)),
        ("Orders cancelled", "", format_number(kpis.orders_cancelled)),
        *[("Shortfall through scrap", "pieces", format_number(kpis.shortfall))] * bool(kpis.shortfall),
        ("Orders still open", "", format_number(kpis.orders_open)),
        ("Operations done", "", format_number(kpis.operations_done)),
        ("Operations failed", "", format_number(kpis.operations_failed)),
        ("Breakdowns", "", format_number(kpis.breakdowns)),
    ]
    print_table(["", "", ""], rows, numbers=1)
