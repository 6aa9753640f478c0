"""The service's interface as an AsyncAPI document and JSON Schemas, made from the models: `make api` writes them."""

import json
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Literal, NamedTuple

from pydantic import BaseModel, Field, create_model

from aco_core.model.shop import Shop
from aco_core.model.shop_schema import editor_schema
from aco_core.model.values import Json
from services.contract import events, payloads, previews
from services.contract.actions import Actions
from services.contract.event_types import EVENT_TYPES, OrderArrived
from services.contract.health import Health
from services.contract.kpis import Kpis
from services.contract.order_book import OrderBook

DIALECT = "http://json-schema.org/draft-07/schema#"


class Channel(NamedTuple):
    leaf: str
    action: Literal["send", "receive"]  # as the service sees it
    retained: bool
    about: str
    messages: dict[str, type[BaseModel]]


def _event(kind: str, data: type[BaseModel]) -> type[BaseModel]:
    fields: Json = {"type": (Literal[kind], ...), "source": (str | None, None)}
    fields["data"] = (data, ... if data.model_fields else data())
    return create_model(kind, __base__=events.Event, __doc__="A CloudEvent 1.0.", **fields)


_Asked = create_model("AskedOrder", __base__=OrderArrived, order=(str | None, None))
_Request = create_model(
    "QuoteRequest",
    id=(str | None, None),
    data=(_Asked, ...),
    hold=(float | None, None),
    confidence=(float | None, Field(None, ge=payloads.LEAST_CONFIDENCE, le=payloads.MOST_CONFIDENCE)),
)
_AskPreview = create_model("AskForPreview", id=(str | None, None), data=(previews.PreviewRequest, ...))
_AskRemedies = create_model("AskForRemedies", id=(str | None, None), data=(previews.RemedyRequest, ...))
_EVENTS = {kind: _event(kind, data) for kind, data in EVENT_TYPES.items()}
CHANNELS = [
    Channel("events/{sender}", "receive", False, "What happens.", _EVENTS),
    Channel("accepted", "send", False, "Events that are in the journal.", {"accepted": payloads.Accepted}),
    Channel("rejected", "send", False, "A message that cannot be used.", {"rejected": payloads.Rejected}),
    Channel("plan", "send", True, "The current plan.", {"plan": payloads.Plan}),
    Channel("machines/{machine}", "send", True, "One machine's next runs.", {"machine": payloads.MachineRuns}),
    Channel("resources/{resource}", "send", True, "A crew's or tool's next work.", {"resource": payloads.ResourceWork}),
    Channel("history", "send", True, "Recent finished work and breakdowns.", {"history": payloads.History}),
    Channel("orders", "send", True, "The open orders.", {"orders": OrderBook}),
    Channel("health", "send", True, "Recent events, timings and trends.", {"health": Health}),
    Channel("kpis", "send", True, "What has really happened.", {"kpis": Kpis}),
    Channel("shop", "send", True, "The shop file, with the dated exceptions now in force.", {"shop": Shop}),
    Channel("status", "send", True, "Whether the service listens, and any fault.", {"status": payloads.Status}),
    Channel("presence", "send", False, "Between services, so that only one runs.", {"presence": payloads.Presence}),
    Channel("quotes/request", "receive", False, "When can this order be promised?", {"quote-request": _Request}),
    Channel("quotes/reply", "send", False, "The answer.", {"quote": payloads.Quote}),
    Channel("previews/request", "receive", False, "What would these events do?", {"preview-request": _AskPreview}),
    Channel("previews/reply", "send", False, "The answer.", {"preview": previews.Preview}),
    Channel("remedies/request", "receive", False, "What would help this late order?", {"remedy-request": _AskRemedies}),
    Channel("remedies/reply", "send", False, "The answer.", {"remedies": previews.Remedies}),
    Channel("actions", "send", True, "The last actions, and the events that undo them.", {"actions": Actions}),
]
PARAMETERS = {
    "shop": "The shop's name.",
    "sender": "Any levels that you like.",
    "machine": "Percent-encoded.",
    "resource": "Percent-encoded.",
}


def files() -> dict[str, str]:
    """The text of each file, by its name."""
    models = {name: model for channel in CHANNELS for name, model in channel.messages.items()}
    documents = {f"{name}.schema.json": _schema(model) for name, model in models.items()}
    documents |= {"asyncapi.json": _api(), "shop-file.schema.json": editor_schema()}
    return {name: json.dumps(document, indent=1) + "\n" for name, document in documents.items()}


def _schema(model: type[BaseModel]) -> Json:
    """In draft 7, which AsyncAPI and editors read."""
    schema = model.model_json_schema(ref_template="#/definitions/{model}")
    return {"$schema": DIALECT, "definitions": schema.pop("$defs", {})} | schema


def _api() -> Json:
    named = {channel.leaf.partition("/{")[0].replace("/", "-"): channel for channel in CHANNELS}
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "antfloor", "version": version("antfloor"), "description": "A live shop-floor scheduler."},
        "defaultContentType": "application/json",
        "servers": {"local": {"host": "127.0.0.1:1883", "protocol": "mqtt", "protocolVersion": "3.1.1"}},
        "channels": {name: _channel(channel) for name, channel in named.items()},
        "operations": {
            name: {
                "action": channel.action,
                "channel": {"$ref": f"#/channels/{name}"},
                "bindings": {"mqtt": {"qos": 1, "retain": channel.retained}},
            }
            for name, channel in named.items()
        },
    }


def _channel(channel: Channel) -> Json:
    address = f"antfloor/{{shop}}/{channel.leaf}"
    return {
        "address": address,
        "description": channel.about,
        "parameters": {name: {"description": about} for name, about in PARAMETERS.items() if f"{{{name}}}" in address},
        "messages": {name: {"payload": {"$ref": f"{name}.schema.json"}} for name in channel.messages},
    }


if __name__ == "__main__":
    for name, text in files().items():
        Path(sys.argv[1], name).write_text(text)
