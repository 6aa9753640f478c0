"""The shop file's JSON Schema for editors, and the help on each of its keys."""

from aco_core.model.shop import Shop
from aco_core.model.terms import TERMS
from aco_core.model.values import Json

KEY_HELP = {
    "version": ["Of this format. Leave it as it is."],
    "name": ["Letters, digits, - and _."],
    "timezone": ["Of the shifts, and of all times that have no offset."],
    "time_unit": ["Of every duration, rate and bare number: second, minute, hour or day."],
    "direction": ["forward, or backward to start work as late as the due dates allow."],
    "objective": [
        "What a plan should keep low. A later level only breaks ties. The terms are:",
        ", ".join(TERMS[:5]) + ",",
        ", ".join(TERMS[5:]) + ".",
    ],
    "calendars": ["When machines are open. A shift whose `to` is not after its `from` ends the next day."],
    "resources": [
        "People and tools that work may need. kind: people or tool. count: how many are always there.",
        "shifts: instead of a count, how many people are there in each calendar's hours.",
    ],
    "exceptions": [
        "Dated changes to the usual hours, each with from and to. A date stands for the whole day.",
        "For a calendar or a machine, open says whether it is overtime or a closure. For a resource, give the count.",
    ],
    "setups": [
        "Changeovers, from one family to the next: their time, their cost, and a default time for pairs left out.",
        "needs: the people and tools that a changeover takes.",
    ],
    "machines": [
        "capacity: how many orders of one process and family run together. calendar: its shifts, if it closes.",
        "off_shift: when a shift ends, work can pause, run on, or avoid it. setups: its table of changeovers.",
        "volume: what a batch may take up. With a volume and no capacity, any number of orders share it.",
    ],
    "processes": [
        "The machines that can do each process. It takes duration + quantity / rate; give either or both.",
        "after: the processes that must end first, if the order needs them.",
        "needs: its people and tools. wait: the least and the most time since an earlier process ended.",
    ],
    "products": [
        "The processes that each product needs, or else a route. family: what changeovers and batches go by.",
        "lead_time: the wait for material. max_lots and min_lot let an order be split.",
        "size: the volume that one unit takes up in a batch.",
    ],
}


def editor_schema() -> Json:
    """The model's schema, widened by the short forms that a shop file may use, and closed to misspelt keys."""
    schema = Shop.model_json_schema(ref_template="#/definitions/{model}")
    parts, text = schema.pop("$defs"), {"type": "string"}
    for model in (schema, *parts.values()):
        model["additionalProperties"] = False
    for key, about in KEY_HELP.items():
        schema["properties"][key]["description"] = " ".join(about)
    for key in ("from", "to"):
        parts["Shift"]["properties"][key] = text | {"pattern": r"^\d\d?:\d\d(:\d\d)?$"}
    for kind in ("time", "cost"):
        pointer = {"type": "object", "properties": {"file": text, "sheet": text}, "required": ["file"]}
        parts["Setups"]["properties"][kind] = {"anyOf": [parts["Setups"]["properties"][kind], text, pointer]}
    route, objective = parts["Product"]["properties"]["route"], schema["properties"]["objective"]
    route["items"] = {"anyOf": [text, route["items"]]}
    parts["Machine"]["type"] = parts["Resource"]["type"] = ["object", "null"]
    parts["DatedException"]["properties"]["open"]["anyOf"].append({"enum": ["yes", "no"]})  # text, in YAML 1.2
    schema["properties"]["objective"] = {
        "description": objective.pop("description"),
        "anyOf": [objective["items"], objective],
    }
    return {"$schema": "http://json-schema.org/draft-07/schema#", "definitions": parts} | schema
