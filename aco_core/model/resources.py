"""Crews and tools, and what work needs of them."""

from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from aco_core.model.values import Count, Model, Name, Positive, optional_key


class Resource(Model):
    """A crew of people who can stand in for each other, or a number of equal tools."""

    kind: Literal["people", "tool"] = "people"
    count: Count | None = optional_key(None, description="How many are always there. The default is 1.")
    shifts: dict[Name, Count] = optional_key({}, description="How many are there in each calendar's hours.")

    @model_validator(mode="after")
    def _count_or_shifts(self) -> Self:
        if self.shifts and self.kind == "tool":
            raise ValueError("a tool has no shifts; give it a count")
        if self.shifts and self.count is not None:
            raise ValueError("give a count or shifts, not both")
        return self


def _read_choices(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


_Choices = Annotated[tuple[Name, ...], Field(min_length=1)]


class Need(Model):
    """So many of one resource. Where several are listed, any one of them will do."""

    resource: Annotated[_Choices, BeforeValidator(_read_choices, json_schema_input_type=Name | _Choices)]
    count: Count = 1
    first: Positive | None = optional_key(None, description="People are needed only for this long after the start.")


def _read_need(value: Any) -> Any:
    return {"resource": value} if isinstance(value, str | int) and not isinstance(value, bool) else value


Needs = tuple[Annotated[Need, BeforeValidator(_read_need, json_schema_input_type=Name | Need)], ...]


class Use(NamedTuple):
    """A need, with the resource that was chosen for it."""

    resource: str
    amount: int
    first: int | None = None  # in seconds


Staffing = tuple[Use, ...]  # one use for each of a list of needs, in their order


class Hold(NamedTuple):
    """So many of a resource are taken between two moments."""

    resource: str
    amount: int
    since: int
    until: int
