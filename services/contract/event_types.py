"""The types of event, and the `data` that each carries.

To add a type: give it a model and a row in `EVENT_TYPES`, write its handler in services/floor/handlers/, describe it
in docs/mqtt.md, and run `make api`.
"""

from typing import TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, create_model, model_validator

from aco_core.model.errors import InputError, KeyFaultsError, dotted, explain, nearest, shown
from aco_core.model.orders import Order
from aco_core.model.values import Amount, Count, Json, Name, Positive, When

M = TypeVar("M", bound=BaseModel)


class Data(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _keep_known_keys(cls, data: Json) -> Json:
        return {key: value for key, value in known_fields(data, cls).items() if value is not None}


class AboutOrder(Data):
    order: Name


class AboutOperation(AboutOrder):
    process: Name
    visit: Count | None = None
    lot: Count | None = None


class OperationStarted(AboutOperation):
    machine: Name
    quantity: Positive | None = None


class OperationProgressed(AboutOperation):
    done: Amount


class OperationCompleted(AboutOperation):
    machine: Name | None = None


class OperationPinned(AboutOperation):
    machine: Name
    start: When | None = None


class AboutMachine(Data):
    machine: Name


class SetupStarted(AboutMachine):
    family: Name


class MachineDown(AboutMachine):
    until: When | None = None


OrderChanged = create_model("OrderChanged", __base__=Order, product=(str | None, None))
EVENT_TYPES: dict[str, type[BaseModel]] = {
    "order.arrived": Order,
    "order.changed": OrderChanged,
    "order.cancelled": AboutOrder,
    "setup.started": SetupStarted,
    "operation.started": OperationStarted,
    "operation.progressed": OperationProgressed,
    "operation.completed": OperationCompleted,
    "operation.failed": AboutOperation,
    "operation.pinned": OperationPinned,
    "operation.unpinned": AboutOperation,
    "machine.down": MachineDown,
    "machine.up": AboutMachine,
    "clock.tick": Data,
}


def known_fields(data: Json, model: type[BaseModel]) -> Json:
    """Drops unknown keys, which senders may add. Refuses one that looks like a misspelling of a missing field."""
    missing = [name for name in model.model_fields if name not in data]
    guesses = {key: nearest(key, missing, cutoff=0.75) for key in data if key not in model.model_fields}
    guesses |= {key: name for key in guesses for name in missing if key.lower() in _SPELLINGS.get(name, ())}
    if typos := [((key,), f"unknown key; did you mean {shown(guess)}?") for key, guess in guesses.items() if guess]:
        raise KeyFaultsError(typos)
    return {key: value for key, value in data.items() if key in model.model_fields}


_SPELLINGS = {"due": ("due_date", "duedate", "deadline"), "release": ("release_date",), "quantity": ("qty",)}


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
