"""Keys and keywords in any letter case: `Off Shift: Pause` is `off_shift: pause`. Names stay as they are."""

from collections.abc import Collection, Mapping
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from aco_core.model.spelling import keyword


def with_plain_keywords(data: Any, kind: Any) -> Any:
    """The data, with the keys and keywords of the type `kind` spelt its way. The rest is left to be refused."""
    origin, parts = get_origin(kind), get_args(kind)
    if not _has_keywords(kind):
        return data
    if origin is Literal:
        return keyword(data, [part for part in parts if isinstance(part, str)]) if isinstance(data, str) else data
    if origin in (Annotated, Union, UnionType):
        for part in parts[:1] if origin is Annotated else parts:
            data = with_plain_keywords(data, part)
        return data
    if origin in (tuple, list):  # one item may stand for a list of one
        is_list = isinstance(data, list)
        items = [with_plain_keywords(item, parts[0]) for item in (data if is_list else [data])]
        return items if is_list else items[0]
    if not isinstance(data, dict):
        return data
    if origin:
        data = _renamed(data, {key: with_plain_keywords(key, parts[0]) for key in data})
        return {key: with_plain_keywords(value, parts[-1]) for key, value in data.items()}
    fields = {field.alias or name: field.annotation for name, field in kind.model_fields.items()}
    return {key: with_plain_keywords(value, fields.get(key)) for key, value in with_plain_keys(data, fields).items()}


def with_plain_keys(data: Mapping[str, Any], keys: Collection[str]) -> dict[str, Any]:
    return _renamed(data, {key: keyword(key, keys, plural=False) for key in data})


def _renamed(data: Mapping[str, Any], spelling: Mapping[str, str]) -> dict[str, Any]:
    """A key that is there in two spellings keeps the second, and so is refused instead of lost."""
    renamed: dict[str, Any] = {}
    for key, value in data.items():
        renamed[key if spelling[key] in data or spelling[key] in renamed else spelling[key]] = value
    return renamed


def _has_keywords(kind: Any) -> bool:
    if get_origin(kind) is Annotated:
        return _has_keywords(get_args(kind)[0])
    is_model = isinstance(kind, type) and issubclass(kind, BaseModel)
    return is_model or get_origin(kind) is Literal or any(map(_has_keywords, get_args(kind)))
