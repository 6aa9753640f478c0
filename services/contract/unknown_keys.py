"""The keys of an event's `data` that are passed over. The sender may think that they have an effect."""

from collections.abc import Iterator
from functools import cache, lru_cache

from pydantic import BaseModel

from aco_core.model.errors import nearest, shown
from services.contract.event_types import EVENT_TYPES, ResourceInUse
from services.contract.events import Event

# For a key whose likeness to the right one is in its meaning: the fields that it may stand for, the likeliest first.
_MEANINGS = {
    **dict.fromkeys(("scrap", "scrapped", "rejects", "rejected", "defects", "waste", "bad"), ("good", "quantity")),
    **dict.fromkeys(("yield", "ok", "made", "produced", "output"), ("good", "done")),
    **dict.fromkeys(("qty", "amount", "count", "pieces"), ("quantity", "done", "count")),
    **dict.fromkeys(("operator", "operators", "worker", "crew", "tool", "tools"), ("resources",)),
    **dict.fromkeys(("eta", "end", "to", "estimate"), ("until", "to")),
    **dict.fromkeys(("since", "start"), ("from",)),
    **dict.fromkeys(("station", "workcenter", "work_center", "equipment"), ("machine",)),
}
_HINTS = {"good": "how many of the pieces can be used", "done": "the total made so far"}


def unknown_keys(event: Event) -> Iterator[str]:
    """Those of an accepted event. One in an entry of `resources` is given as `resources.KEY`."""
    known = _keys_of(EVENT_TYPES[event.type])
    yield from (key for key in event.data if key not in known)
    if "resources" in known and (resources := event.data.get("resources")):
        entries = resources if isinstance(resources, list) else [resources]
        inner = {key for entry in entries if isinstance(entry, dict) for key in entry}
        yield from (f"resources.{key}" for key in sorted(inner.difference(_keys_of(ResourceInUse))))


@lru_cache(maxsize=256)
def describe_unknown_key(event_type: str, key: str) -> str:
    """A sentence that names the key, and the one that was most likely meant."""
    model, name = EVENT_TYPES[event_type], key
    if key.startswith("resources."):
        model, name = ResourceInUse, key.removeprefix("resources.")
    known = _keys_of(model)
    guess = next((meant for meant in _MEANINGS.get(name.lower(), ()) if meant in known), None)
    guess = guess or nearest(name, known, cutoff=0.7)
    hint = f", {_HINTS[guess]}" if guess in _HINTS else ""
    advice = f" Did you mean {shown(guess)}{hint}?" if guess else ""
    return f"The key {shown(key)} in the data of {event_type} is unknown, and has no effect.{advice}"


@cache
def _keys_of(model: type[BaseModel]) -> tuple[str, ...]:
    return tuple(field.alias or name for name, field in model.model_fields.items())
