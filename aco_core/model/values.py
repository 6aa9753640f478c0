"""Names, numbers and times as files, flags and events spell them. Inside, a time is whole seconds since 1970."""

import math
import operator
import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import partial
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    model_validator,
)

from aco_core.model.errors import KeyFaultsError, shown, unknown
from aco_core.model.spelling import read_date, read_number

Json = dict[str, Any]
DAY = 86_400
YEAR = 365 * DAY
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_FIRST, _LAST = datetime(1900, 1, 1, tzinfo=UTC), datetime(9999, 12, 29, tzinfo=UTC)


def _printable(name: str) -> str:
    if any(ord(letter) < 32 or 0xD800 <= ord(letter) <= 0xDFFF for letter in name):
        raise ValueError(f"{shown(name)} has a control character")
    return name


def _read_number(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}")
    if isinstance(value, str) and not value.isdecimal() and (number := read_number(value)) is not None:
        return number
    return value


Name = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_printable)]
Amount = Annotated[float, Field(ge=0, le=1e15), BeforeValidator(_read_number)]
Positive = Annotated[float, Field(gt=0, le=1e15), BeforeValidator(_read_number)]
LARGEST_COUNT = 1_000_000
Count = Annotated[int, Field(ge=1, le=LARGEST_COUNT), BeforeValidator(_read_number)]
Natural = Annotated[int, Field(ge=0, le=LARGEST_COUNT), BeforeValidator(_read_number)]


def optional_key(default: Any, description: str | None = None) -> Any:
    """A key that is not written while it has its default, so that readers who do not know it never meet it."""
    return Field(default=default, description=description, exclude_if=partial(operator.eq, default))


class Model(BaseModel):
    """The base of what users write. It is frozen, an empty value means the default, and unknown keys are refused."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, serialize_by_alias=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return {} if data is None else data
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        if unknown_keys := [str(key) for key in data if key not in keys]:
            raise KeyFaultsError(((key,), unknown("key", key, keys)) for key in unknown_keys)
        return {key: value for key, value in data.items() if value is not None}


class WorkingDays(float):
    """An offset that counts the shop's working days, and not its unit of time."""


def _read_when(value: object) -> date | datetime | float:
    if isinstance(value, date | WorkingDays):
        return value
    if isinstance(value, str) and (days := re.fullmatch(r"(?i)(-?\d{1,20}(\.\d+)?) working days?", value.strip())):
        return WorkingDays(days[1])
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f"must be a date, a date-time or a number, not {shown(value)}")
    if (number := read_number(str(value))) is None:
        return read_date(str(value))
    if not math.isfinite(number):
        raise ValueError(f"must be a finite number, not {shown(value)}")
    return number


def _write_when(when: date | datetime | float) -> str | float:
    if isinstance(when, WorkingDays):
        return f"{when:f}".rstrip("0").rstrip(".") + " working days"
    return when.isoformat() if isinstance(when, date) else when


When = Annotated[
    date | datetime | float,
    PlainValidator(_read_when, json_schema_input_type=str | float),
    PlainSerializer(_write_when, when_used="json"),
]


def whole_seconds(seconds: float) -> int:
    """Round up, but not because of a floating-point error on a whole number."""
    return math.ceil(seconds - 1e-6)


def to_seconds(moment: date | datetime, zone: tzinfo, *, end_of_day: bool = False) -> int:
    """A moment without an offset is in `zone`. A date is that day's start, or its end."""
    if not isinstance(moment, datetime):
        moment = datetime.combine(min(moment, _LAST.date()) + timedelta(days=end_of_day), time())
    moment = moment if moment.tzinfo else moment.replace(tzinfo=zone)
    if moment < _FIRST:
        raise ValueError(f"{moment.date()} is before the year {_FIRST.year}")
    return math.ceil(min(moment, _LAST).timestamp())  # 9999-12-31 is how many systems say "no date"


def to_datetime(seconds: int) -> datetime:
    return _EPOCH + timedelta(0, seconds)
