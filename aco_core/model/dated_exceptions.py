"""Dated exceptions to the usual hours: overtime, closures, maintenance and absences."""

from datetime import date, datetime, tzinfo
from typing import Annotated, Self

from pydantic import Field, PlainSerializer, PlainValidator, field_validator, model_validator

from aco_core.model.errors import shown
from aco_core.model.intervals import Interval
from aco_core.model.spelling import read_date, with_last_weekday
from aco_core.model.values import Model, Name, Natural, optional_key, to_seconds


def _read_moment(value: object) -> date | datetime:
    if not isinstance(value, date | str):
        raise ValueError(f"must be a date or a time such as 2027-03-11T10:00, not {shown(value)}")
    moment = value if isinstance(value, date) else read_date(value)
    if not 1970 < moment.year < 2900:
        raise ValueError(f"must lie between the years 1971 and 2899, not in {moment.year}")
    return moment


Moment = Annotated[
    date | datetime,
    PlainValidator(_read_moment, json_schema_input_type=str),
    PlainSerializer(lambda moment: moment.isoformat(), return_type=str, when_used="json"),
]


class DatedException(Model):
    """It names a calendar or a machine, with `open`; or a resource, with `count`. A date means that whole day."""

    calendar: Name | None = optional_key(None)
    machine: Name | None = optional_key(None)
    resource: Name | None = optional_key(None)
    since: Moment = Field(alias="from")
    until: Moment = Field(alias="to")
    open: bool | None = optional_key(None)
    count: Natural | None = optional_key(None)

    @field_validator("until", mode="before")
    @classmethod
    def _week_lasts_to_its_end(cls, until: object) -> object:
        return with_last_weekday(until)

    @model_validator(mode="after")
    def _one_subject(self) -> Self:
        if sum(name is not None for name in (self.calendar, self.machine, self.resource)) != 1:
            raise ValueError("must name exactly one of calendar, machine and resource")
        if self.resource and (self.count is None or self.open is not None):
            raise ValueError("for a resource, give count (how many are there in that time), and not open")
        if not self.resource and (self.open is None or self.count is not None):
            raise ValueError("for a calendar or a machine, give open (true or false), and not count")
        return self

    def interval(self, zone: tzinfo) -> Interval:
        return to_seconds(self.since, zone), to_seconds(self.until, zone, end_of_day=True)
