"""The options with which a user settles what an orders file leaves ambiguous."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from aco_core.files.formats.columns import DateOrder
from aco_core.files.orders.header_spellings import PAST_SPELLINGS
from aco_core.model.errors import InputError, unknown
from aco_core.model.orders import Order
from aco_core.model.spelling import Decimal

Numbers = Literal["dates", "offsets"]
Ranking = Literal["rank", "weight"]
ROUTE_FIELDS = ("route", "family")  # a route is a list of steps, which a column of text cannot hold
FIELDS = tuple(name for name in Order.model_fields if name not in ROUTE_FIELDS)
CHOICES: dict[str, tuple[str, ...]] = {
    "dates": get_args(DateOrder),
    "decimal": get_args(Decimal),
    "numbers": get_args(Numbers),
    "priority": get_args(Ranking),
}


@dataclass(frozen=True)
class ReadOptions:
    columns: Mapping[str, str] = field(default_factory=dict)  # the header that holds a field, or "" if none does
    sheet: str | None = None
    dates: DateOrder | None = None
    decimal: Decimal | None = None
    numbers: Numbers | None = None
    priority: Ranking | None = None
    encoding: str | None = None
    past: bool = False  # whether to read the columns of past orders too

    def __post_init__(self) -> None:
        fields = (*FIELDS, *PAST_SPELLINGS) if self.past else FIELDS
        faults = [f"--column: {unknown('field', name, fields)}" for name in self.columns if name not in fields]
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                faults.append(f"--{name}: {unknown('choice', str(getattr(self, name)), choices)}")
        if faults:
            raise InputError(*faults)
