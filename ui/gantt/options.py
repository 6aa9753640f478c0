"""What a viewer has chosen to see of the chart."""

from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from services.contract.payloads import Plan
from ui.charts.bars import Bar

Colouring = Literal["Lateness", "Family", "Order"]
WINDOWS = {"4 h": 4, "12 h": 12, "24 h": 24, "3 days": 72, "All": None}
ROWS = ALL_ROWS, MACHINE_ROWS, RESOURCE_ROWS = ("All rows", "Machines", "People and tools")
WORK = ("Done", "Running", "Planned", "Changeover", "Paused")  # the kinds of bar that a filter may leave out
PAST_SHARE = 0.2


class GanttOptions(NamedTuple):
    window: str = "12 h"
    colouring: Colouring = "Lateness"
    rows: str = ALL_ROWS
    machines: tuple[str, ...] = ()
    resources: tuple[str, ...] = ()
    search: str = ""
    only_late: bool = False
    shift: int = 0  # hours

    @property
    def is_filtered(self) -> bool:
        return bool(self.machines or self.resources or self.search or self.only_late or self.shift)

    def times(self, plan: Plan) -> tuple[datetime, datetime]:
        """The time shown, until the viewer zooms or pans."""
        if hours := WINDOWS[self.window]:
            since = plan.start + timedelta(hours=self.shift - PAST_SHARE * hours)
            return since, since + timedelta(hours=hours)
        ahead = max([timedelta(hours=1), *(row.end - plan.start for row in plan.operations)])
        return plan.start - ahead / 10, plan.start + 1.02 * ahead

    def keeps(self, bar: Bar) -> bool:
        if not (self.search or self.only_late) or bar.kind not in WORK:
            return True
        is_found = any(self.search in name.casefold() for name in (*bar.orders, bar.family or ""))
        return is_found and bool(bar.late if self.only_late else bar.orders)
