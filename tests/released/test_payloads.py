"""Topics and payloads may grow, but a client that was written for a release must keep working."""

import operator

import pytest

from .support import ROOT, each_release, losses, read

API = ROOT / "docs" / "api"  # another test keeps these files in step with the models
LOOSER = dict.fromkeys(("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties"), operator.le)
LOOSER |= dict.fromkeys(("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties"), operator.ge)


def topics(asyncapi):
    described = {}
    for operation in asyncapi["operations"].values():
        channel = asyncapi["channels"][operation["channel"]["$ref"].rpartition("/")[2]]
        schemas = {message["payload"]["$ref"]: True for message in channel["messages"].values()}
        described[channel["address"]] = {"action": operation["action"], "schemas": schemas}
        described[channel["address"]] |= operation["bindings"]["mqtt"]
    return described


def breaks(released, current, is_input):
    """Of an input, all that was taken must still be taken. Of an output, all that was promised must still come."""

    def forms(schema, document):
        """Each form that a value may take. The names of definitions are internal."""
        schema = schema if isinstance(schema, dict) else {}
        if "$ref" in schema:
            return forms(document["definitions"][schema["$ref"].rpartition("/")[2]], document)
        if options := schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf"):
            return [form for option in options for form in forms(option, document)]
        if isinstance(schema.get("type"), list):
            return [schema | {"type": name} for name in schema["type"]]
        return [schema]

    def compare(old, new, place):
        olds, news = forms(old, released), forms(new, current)
        was, now = ({form.get("type", "any") for form in side} for side in (olds, news))
        if not (was <= now if is_input else was == now):
            return [f"{place}: was {sorted(was)}, is {sorted(now)}"]
        found = []
        for form in olds:
            alike = (other for other in news if other.get("type") == form.get("type"))
            found += min((list(compare_forms(form, other, place)) for other in alike), key=len)
        return found

    def compare_forms(old, new, place):
        for name, schema in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from compare(schema, new["properties"][name], f"{place}/{name}")
            else:
                yield f"{place}/{name}: is gone"
        for key in ("items", "additionalProperties", "propertyNames"):
            if isinstance(old.get(key), dict):
                yield from compare(old[key], new.get(key), f"{place}/{key}")
        was, now = (side.get("enum", [side["const"]] if "const" in side else None) for side in (old, new))
        if now and (any(value not in now for value in was) if was else is_input):
            yield f"{place}: could be {was or 'anything'}, can be only {now}"
        was, now = set(old.get("required", ())), set(new.get("required", ()))
        for name in sorted(now - was if is_input else was - now):
            yield f"{place}/{name}: is {'now' if is_input else 'no longer'} required"
        for key in ("format", "pattern"):
            if old.get(key) != new.get(key) and key in (new if is_input else old):
                yield f"{place}: its {key} has changed"
        if is_input:
            for key, is_looser in LOOSER.items():
                if key in new and not (key in old and is_looser(new[key], old[key])):
                    yield f"{place}: its {key} is stricter"
            if new.get("additionalProperties") is False and old.get("additionalProperties") is not False:
                yield f"{place}: no longer takes other keys"

    return compare(released, current, "")


@each_release
def test_every_topic_keeps_its_name_payloads_and_delivery(release):
    assert losses(read(release / "topics.json"), topics(read(API / "asyncapi.json"))) == []


@each_release
def test_every_schema_has_only_grown(release):
    received = (topic for topic in read(release / "topics.json").values() if topic["action"] == "receive")
    inputs = {"shop-file.schema.json", *(name for topic in received for name in topic["schemas"])}
    schemas = read(release / "schemas.json")
    found = {name: breaks(schema, read(API / name), name in inputs) for name, schema in schemas.items()}
    assert {name: faults for name, faults in found.items() if faults} == {}


def record(required=(), **properties):
    return {"type": "object", "properties": properties, "required": list(required)}


TEXT = {"type": "string"}


@pytest.mark.parametrize(
    ("current", "breaks_input", "breaks_output"),
    [
        (record(["a"], a=TEXT, b=TEXT, c=TEXT), False, False),
        (record(["a"], a={"$ref": "#/definitions/A"}, b=TEXT) | {"definitions": {"A": TEXT}}, False, False),
        (record(["a"], a=TEXT), True, True),
        (record(["a"], a=TEXT, b={"type": "number"}), True, True),
        (record(["a", "c"], a=TEXT, b=TEXT, c=TEXT), True, False),
        (record(["a"], a=TEXT | {"maxLength": 5}, b=TEXT), True, False),
        (record(["a"], a=TEXT | {"enum": ["x"]}, b=TEXT), True, False),
        (record([], a=TEXT, b=TEXT), False, True),
        (record(["a"], a={"anyOf": [TEXT, {"type": "null"}]}, b=TEXT), False, True),
    ],
)
def test_what_counts_as_a_break(current, breaks_input, breaks_output):
    released = record(["a"], a=TEXT, b=TEXT)
    assert bool(breaks(released, current, is_input=True)) == breaks_input
    assert bool(breaks(released, current, is_input=False)) == breaks_output
