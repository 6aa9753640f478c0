"""The types of event, and the `data` that each carries.

To add a type: give it a model and a row in `EVENT_TYPES`, write its handler in services/floor/handlers/, describe it
in docs/mqtt.md, and run `make api`.
"""

from typing import Annotated, ClassVar, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, create_model, model_validator

from aco_core.model.errors import InputError, KeyFaultsError, dotted, explain, nearest, shown
from aco_core.model.orders import Order, split_names
from aco_core.model.values import Amount, Count, Json, Name, Natural, Positive, When

M = TypeVar("M", bound=BaseModel)


class Data(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)
    later_keys: ClassVar[tuple[str, ...]] = ()  # added to a released type, so a key like one of them is no misspelling

    @model_validator(mode="before")
    @classmethod
    def _keep_known_keys(cls, data: Json) -> Json:
        return {key: value for key, value in known_fields(data, cls).items() if value is not None}


class ResourceInUse(Data):
    """Without a `count`, as many as the work needs. A row of the plan lists its resources in this form."""

    resource: Name
    count: Count | None = None
    during: Literal["work", "setup"] | None = None


def _read_resource(value: object) -> object:
    return value if isinstance(value, dict) else {"resource": value}


def _read_resources(value: object) -> object:
    return split_names(value) if isinstance(value, str) else value if isinstance(value, list | tuple) else [value]


_Resource = Annotated[ResourceInUse, BeforeValidator(_read_resource, json_schema_input_type=Name | ResourceInUse)]
_Resources = Annotated[tuple[_Resource, ...], Field(max_length=100)]
Resources = Annotated[_Resources, BeforeValidator(_read_resources, json_schema_input_type=str | _Resources)]


class AboutOrder(Data):
    order: Name


class AboutOperation(AboutOrder):
    process: Name
    visit: Count | None = None
    lot: Count | None = None


class OperationStarted(AboutOperation):
    machine: Name
    quantity: Positive | None = None
    resources: Resources = ()


class AboutRun(AboutOperation):
    later_keys: ClassVar[tuple[str, ...]] = ("machine",)
    machine: Name | None = Field(None, description="Tells running lots apart, where no lot is named.")


class OperationProgressed(AboutRun):
    done: Amount


class OperationPaused(AboutRun):
    done: Amount | None = None


class OperationCompleted(AboutOperation):
    later_keys = ("quantity", "good")
    machine: Name | None = None
    quantity: Amount | None = Field(None, description="For a lot, its size.")
    good: Amount | None = Field(None, description="How many of its pieces can be used.")


class OperationFailed(AboutRun):
    later_keys = ("machine", "quantity", "onward")
    quantity: Positive | None = Field(None, description="Only so many must be done again.")
    onward: bool = Field(False, description="The finished operations that came after it must be done again too.")


class OperationPinned(AboutOperation):
    machine: Name
    start: When | None = None


class AboutMachine(Data):
    machine: Name


class SetupStarted(AboutMachine):
    family: Name
    resources: Resources = ()


class MachineDown(AboutMachine):
    later_keys = ("from",)
    since: When | None = Field(None, alias="from", description="Not in the future: for that, send hours.changed.")
    until: When | None = None


class AboutHours(Data):
    name: Name


class HoursChanged(AboutHours):
    """A dated exception. It names a calendar or a machine, with `open`; or a resource, with `count`."""

    calendar: Name | None = None
    machine: Name | None = None
    resource: Name | None = None
    since: When = Field(alias="from")
    until: When = Field(alias="to")
    open: bool | None = None
    count: Natural | None = None


OrderArrived = create_model("OrderArrived", __base__=Order, product=(str, Field("", description="Or give a route.")))
OrderChanged = create_model("OrderChanged", __base__=Order, product=(str | None, None))
EVENT_TYPES: dict[str, type[BaseModel]] = {
    "order.arrived": OrderArrived,
    "order.changed": OrderChanged,
    "order.cancelled": AboutOrder,
    "setup.started": SetupStarted,
    "operation.started": OperationStarted,
    "operation.progressed": OperationProgressed,
    "operation.paused": OperationPaused,
    "operation.completed": OperationCompleted,
    "operation.failed": OperationFailed,
    "operation.pinned": OperationPinned,
    "operation.unpinned": AboutOperation,
    "machine.down": MachineDown,
    "machine.up": AboutMachine,
    "hours.changed": HoursChanged,
    "hours.restored": AboutHours,
    "clock.tick": Data,
}


def known_fields(data: Json, model: type[BaseModel]) -> Json:
    """Drops unknown keys, which senders may add. Refuses one that looks like a misspelling of a missing field."""
    keys = [field.alias or name for name, field in model.model_fields.items()]
    missing = [name for name in keys if name not in data and name not in getattr(model, "later_keys", ())]
    guessable = [name for name in missing if name not in _ADDED_KEYS]
    guesses = {key: nearest(key, guessable, cutoff=0.75) for key in data if key not in keys}
    guesses |= {key: name for key in guesses for name in missing if key.lower() in _SPELLINGS.get(name, ())}
    if typos := [((key,), f"unknown key; did you mean {shown(guess)}?") for key, guess in guesses.items() if guess]:
        raise KeyFaultsError(typos)
    return {key: value for key, value in data.items() if key in keys}


_SPELLINGS = {
    "due": ("due_date", "duedate", "deadline"),
    "release": ("release_date",),
    "quantity": ("qty",),
    "waits_for": ("wait_for", "waitsfor"),
}
# Senders' own keys, such as `source` or `routing`, look much like these, and must not be rejected as misspellings.
_ADDED_KEYS = ("resources", "waits_for", "route", "family")


def read_data(model: type[M], data: Json) -> M:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(*explain(error, lambda path: dotted(["data", *path]))) from None


def order_fields(data: Json) -> Json:
    try:
        return known_fields(data, Order)
    except KeyFaultsError as error:
        raise InputError(*(f"{dotted(['data', *path])}: {cause}" for path, cause in error.faults)) from None
