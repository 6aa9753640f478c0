"""An event's envelope: CloudEvents 1.0 in structured JSON. The types and their data are in event_types.py."""

import base64
import json
from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, ValidationError

from aco_core.model.errors import InputError, explain, shown
from aco_core.model.spelling import read_iso
from aco_core.model.strict_json import parse_json
from aco_core.model.values import Json, Name, to_datetime
from services.contract.rejections import RejectionError, rejecting_as

LARGEST_PAYLOAD = 65_536
DEEPEST_PAYLOAD = 20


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
    _refuse_unstorable(body, DEEPEST_PAYLOAD)
    return {"source": topic} | {key: value for key, value in body.items() if value is not None}


def with_decoded_data(envelope: Json) -> Json:
    """CloudEvents' libraries write `data_base64` in place of `data` when they are given bytes."""
    if "data_base64" not in envelope:
        return envelope
    if "data" in envelope:
        raise InputError("data_base64: an event has either this or data, not both")
    try:
        text = base64.b64decode("".join(envelope["data_base64"].split()), validate=True).decode("utf-8-sig")
    except (ValueError, AttributeError):
        raise InputError("data_base64: must be a JSON object in UTF-8, encoded as Base64") from None
    if not isinstance(data := parse_json(text, "data_base64"), dict):
        raise InputError("data_base64: must hold one JSON object")
    _refuse_unstorable(data, DEEPEST_PAYLOAD - 1)
    return envelope | {"data": data}


def _refuse_unstorable(value: object, depth: int) -> None:
    """Refuses what Python's JSON reader accepts but could not be stored or sent on."""
    if isinstance(value, str) and not value.isascii() and any(0xD800 <= ord(letter) <= 0xDFFF for letter in value):
        raise InputError(f"payload: {shown(value)} is not valid Unicode")
    if isinstance(value, dict | list):
        if depth == 0:
            raise InputError(f"payload: is nested more than {DEEPEST_PAYLOAD} levels deep")
        for item in [*value, *value.values()] if isinstance(value, dict) else value:
            _refuse_unstorable(item, depth - 1)


@rejecting_as("invalid_envelope")
def read_event(envelope: Json) -> Event:
    try:
        return Event.model_validate(with_decoded_data(envelope))
    except ValidationError as error:
        raise RejectionError("invalid_envelope", *explain(error)) from None


def new_event(source: str, id: str, type: str, at: int, data: Json) -> Event:
    return Event(id=id, source=source, type=type, time=to_datetime(at), data=data)


def encode(event: Event) -> bytes:
    time = {"time": event.time.isoformat().replace("+00:00", "Z")} if event.time else {}
    body = event.model_dump(exclude={"time", "data"}) | time
    return json.dumps(body | {"datacontenttype": "application/json", "data": event.data}).encode()


def refuse_other_data(known: tuple[str, Json], event: Event) -> None:
    """Refuses a reused id. `known` is the type and data that the event's source has already sent under this id."""
    if known != (event.type, event.data) and json.dumps(known) != json.dumps((event.type, event.data)):  # NaN
        is_order = known[0] == event.type == "order.arrived"
        advice = "; to change an order that has arrived, send order.changed" * is_order
        raise RejectionError("id_reused", f"id: this source has already used it for an event with other data{advice}")
