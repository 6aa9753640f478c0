"""A schedule, as it is written to JSON."""

from typing import TYPE_CHECKING, Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field

if TYPE_CHECKING:
    from pandas import DataFrame


class _Written(BaseModel):
    """Unknown keys are passed over, so that a reader keeps working when a later release adds one."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


class Cause(_Written):
    kind: str
    machine: str | None = None
    resource: str | None = None
    text: str


class ScheduledOrder(_Written):
    order: str
    product: str
    due: AwareDatetime | None = None
    end: AwareDatetime
    late: bool = False
    cause: Cause | None = None


class ScheduledResource(_Written):
    resource: str
    count: int = Field(default=1, ge=1)
    during: Literal["work", "setup"] = "work"


class BrokenWait(_Written):
    """An operation that starts later than a longest wait allows, by `over` in the shop's time unit."""

    order: str
    process: str
    visit: int = 1
    over: float


class ScheduledOperation(_Written):
    order: str
    process: str
    visit: int = 1
    lot: int = 1
    machine: str
    quantity: float | None = Field(default=None, gt=0)
    setup_start: AwareDatetime | None = None
    start: AwareDatetime
    end: AwareDatetime
    state: Literal["planned", "running"] = "planned"
    resources: list[ScheduledResource] = []  # one for each need of the work, and then of its setup, in their order


class Schedule(_Written):
    """Where and when each operation runs, with the objective's value at each level and every KPI."""

    version: Literal[1] = 1
    shop: str
    start: AwareDatetime
    objective: list[float] = []
    kpis: dict[str, float] = {}
    bottleneck: str | None = None
    proven: bool | None = None  # whether the method `exact` has shown that no better plan exists
    orders: list[ScheduledOrder] = []
    operations: list[ScheduledOperation]
    broken_waits: list[BrokenWait] = []

    def to_dataframe(self) -> "DataFrame":
        """Return a row for each operation, with its order's `product`, `due` and `late`. Times are in UTC."""
        import pandas as pd

        orders = {order.order: order.model_dump(include={"product", "due", "late"}) for order in self.orders}
        rows = [row.model_dump() | orders.get(row.order, {}) for row in self.operations]
        frame = pd.DataFrame(rows, columns=[*ScheduledOperation.model_fields, "product", "due", "late"])
        times = {name: pd.to_datetime(frame[name], utc=True) for name in ("setup_start", "start", "end", "due")}
        return frame.assign(**times)
