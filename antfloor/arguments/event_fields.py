"""An event's data, from words such as `order=S1` on the command line."""

from aco_core.files.formats.needs_text import read_needs
from aco_core.model.errors import InputError, shown
from aco_core.model.orders import split_names
from aco_core.model.shop import Shop
from aco_core.model.strict_json import parse_json
from aco_core.model.values import Json
from antfloor.arguments.options import read_pairs

_LIST_FIELDS = ("waits_for", "route", "resources")


def read_event_fields(shop: Shop, words: list[str] | None) -> Json:
    """A list is written as JSON, or with + between its items. All else stays text, which the service reads."""
    pairs = read_pairs("FIELD=VALUE", words)
    return pairs | {name: _read_list(shop, name, pairs[name].strip()) for name in _LIST_FIELDS if name in pairs}


def _read_list(shop: Shop, name: str, text: str) -> object:
    if text.startswith("["):
        return parse_json(text, name)
    if name != "resources":
        return split_names(text)
    needs = read_needs(text, shop.resources) if text else []
    if any(len(need.choices) > 1 or need.first for need in needs):
        raise InputError(f"resources: must say who or what is used, as in 'mould + 2 x operators', not {shown(text)}")
    return [{"resource": need.choices[0]} | ({} if need.amount is None else {"count": need.amount}) for need in needs]
