"""The options with which a user settles what an orders file leaves ambiguous."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Literal, get_args

from aco_core.files.formats.columns import DateOrder
from aco_core.files.orders.words.header_spellings import PAST_SPELLINGS
from aco_core.model.errors import InputError, shown, unknown
from aco_core.model.orders import Order
from aco_core.model.spelling import Decimal, keyword

Numbers = Literal["dates", "offsets", "weeks", "months"]
Ranking = Literal["rank", "weight"]
TimeUnit = Literal["seconds", "minutes", "hours", "days"]
TimePer = Literal["step", "piece"]
Units = Literal["ignore"]
Meaning = Literal["open", "done", "cancelled", "closed"]
ROUTE_FIELDS = ("route", "family")  # a route is a list of steps, which a column of text cannot hold
FIELDS = tuple(name for name in Order.model_fields if name not in ROUTE_FIELDS)
DATE_FIELDS = ("release", "due", "arrived", "finished")
STATUS_FIELDS = ("status", "step_status")
STEP_FIELDS = ("step", "process", "machine", "duration", "piece_time", "rate", "setup", "unit", "base_quantity")
COLUMN_FIELDS = (*FIELDS, *STATUS_FIELDS, *STEP_FIELDS, "family")  # all that --column can name
MEANINGS: tuple[str, ...] = get_args(Meaning)
CHOICES: dict[str, tuple[str, ...]] = {
    "dates": get_args(DateOrder),
    "decimal": get_args(Decimal),
    "numbers": get_args(Numbers),
    "priority": get_args(Ranking),
    "time_unit": get_args(TimeUnit),
    "time_per": get_args(TimePer),
    "units": get_args(Units),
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
    where: Sequence[str] = ()  # conditions on the rows to keep, each as HEADER=VALUE or HEADER!=VALUE
    status: Mapping[str, str] = field(default_factory=dict)  # what the file's own words mean: one of MEANINGS
    time_unit: TimeUnit | None = None  # of the steps' times, where the file names none
    time_per: TimePer | None = None  # whether a step's duration is for the whole step, or for each piece
    units: Units | None = None  # whether quantities in unlike units are taken as they are

    def __post_init__(self) -> None:
        known = (*COLUMN_FIELDS, *PAST_SPELLINGS, "actual") if self.past else COLUMN_FIELDS
        self._respell(known)
        faults = [f"--column: {unknown('field', name, known)}" for name in self.columns if name not in known]
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                faults.append(f"--{name.replace('_', '-')}: {unknown('choice', str(getattr(self, name)), choices)}")
        faults += [
            f"--status: {unknown('meaning', str(it), MEANINGS)}" for it in self.status.values() if it not in MEANINGS
        ]
        if isinstance(self.where, str):
            object.__setattr__(self, "where", (self.where,))
        faults += [
            f"--where: must look like HEADER=VALUE or HEADER!=VALUE, not {shown(it)}"
            for it in self.where
            if not isinstance(it, str) or "=" not in it
        ]
        if faults:
            raise InputError(*faults)

    def _respell(self, known: Sequence[str]) -> None:
        """Fields and choices may be written in any letter case."""
        given = {name: keyword(it, CHOICES[name]) for name in CHOICES if isinstance(it := getattr(self, name), str)}
        vars(self).update(given, status={word: keyword(str(it), MEANINGS) for word, it in self.status.items()})
        vars(self)["columns"] = {keyword(str(name), known): header for name, header in self.columns.items()}


OPTIONS = tuple(option.name for option in fields(ReadOptions) if option.name != "past")  # those that a user gives
