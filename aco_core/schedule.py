"""A schedule, as it is written to JSON."""

from typing import Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field


class _Written(BaseModel):
    """Unknown keys are passed over, so that a reader keeps working when a later release adds one."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


class Cause(_Written):
    kind: str
    machine: str | None = None
    text: str


class ScheduledOrder(_Written):
    order: str
    product: str
    due: AwareDatetime | None = None
    end: AwareDatetime
    late: bool = False
    cause: Cause | None = None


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
