"""Events as they travel: CloudEvents 1.0 in structured JSON, and the data of each type."""

import json
from datetime import datetime
from typing import Annotated, TypeVar

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, ValidationError, model_validator

from aco_core.files.formats.documents import parse_json
from aco_core.model.errors import InputError, KeyFaultsError, dotted, explain, nearest, shown
from aco_core.model.orders import Order
from aco_core.model.spelling import read_iso
from aco_core.model.values import Amount, Count, Json, Name, Positive, When, to_datetime
from services.contract.rejections import RejectionError, rejecting_as

LARGEST_PAYLOAD = 65_536
DEEPEST_PAYLOAD = 20
M = TypeVar("M", bound=BaseModel)


def _read_time(value: object) -> datetime:
    moment = read_iso(value) if isinstance(value, str) else value
    if not isinstance(moment, datetime):
        raise ValueError(f"must be a date-time such as 2027-03-08T14:30:00Z, not {shown(value)}")
    if not 1970 < moment.year < 3000:
        raise ValueError(f"must lie between the years 1971 and 2999, not in {moment.year}")
    return moment


class Event(BaseModel):
    """The envelope. Attributes that it does not know are extensions, and are passed over."""

    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True)

    specversion: Annotated[str, Field(pattern=r"^1\.0$")] = "1.0"
    id: Name
    source: Annotated[str, Field(min_length=1, max_length=1000)]
    type: Name
    time: Annotated[datetime, PlainValidator(_read_time, json_schema_input_type=str)] | None = None
    data: Json = {}


class Data(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _own_keys(cls, data: Json) -> Json:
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


def known_fields(data: Json, model: type[BaseModel]) -> Json:
    """Senders may add keys of their own. But one that looks like a missing field is a slip that would plan wrongly."""
    missing = [name for name in model.model_fields if name not in data]
    guesses = {key: nearest(key, missing, cutoff=0.75) for key in data if key not in model.model_fields}
    guesses |= {key: name for key in guesses for name in missing if key.lower() in _SPELLINGS.get(name, ())}
    if slips := [((key,), f"unknown key; did you mean {shown(guess)}?") for key, guess in guesses.items() if guess]:
        raise KeyFaultsError(slips)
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


@rejecting_as("invalid_payload")
def read_envelope(payload: bytes, topic: str) -> Json:
    """A message as a JSON object with its `source` filled in."""
    if len(payload) > LARGEST_PAYLOAD:
        raise InputError(f"payload: has more than the limit of {LARGEST_PAYLOAD:,} bytes")
    try:
        body = parse_json(payload.decode("utf-8-sig"), "payload")
    except UnicodeDecodeError as error:
        raise InputError(f"payload: is not UTF-8 at byte {error.start}") from None
    if not isinstance(body, dict):
        raise InputError("payload: must be one JSON object, a CloudEvent")
    _refuse_oddities(body, DEEPEST_PAYLOAD)
    return {"source": topic} | {key: value for key, value in body.items() if value is not None}


def _refuse_oddities(value: object, depth: int) -> None:
    """What Python's JSON reader lets through, but could not be stored or sent on."""
    if isinstance(value, str) and not value.isascii() and any(0xD800 <= ord(letter) <= 0xDFFF for letter in value):
        raise InputError(f"payload: {shown(value)} is not valid Unicode")
    if isinstance(value, dict | list):
        if depth == 0:
            raise InputError(f"payload: is nested more than {DEEPEST_PAYLOAD} levels deep")
        for item in [*value, *value.values()] if isinstance(value, dict) else value:
            _refuse_oddities(item, depth - 1)


def read_event(envelope: Json) -> Event:
    try:
        return Event.model_validate(envelope)
    except ValidationError as error:
        raise RejectionError("invalid_envelope", *explain(error)) from None


def new_event(source: str, id: str, type: str, at: int, data: Json) -> Event:
    return Event(id=id, source=source, type=type, time=to_datetime(at), data=data)


def encode(event: Event) -> bytes:
    time = {"time": event.time.isoformat().replace("+00:00", "Z")} if event.time else {}
    body = event.model_dump(exclude={"time", "data"}) | time
    return json.dumps(body | {"datacontenttype": "application/json", "data": event.data}).encode()
