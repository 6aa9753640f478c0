"""Reads the file of saved answers, which people also edit."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any, get_type_hints

from pydantic import TypeAdapter, ValidationError

from aco_core.files.answers.kinds import Kind, header_keys
from aco_core.files.formats.documents import Document, read_document
from aco_core.files.orders.options import CHOICES, OPTIONS, ReadOptions
from aco_core.model import errors
from aco_core.model.errors import InputError, explain, shown, unknown

VERSION = 1
SUFFIX = ".answers.yaml"
_TYPES = {"headers": list[str], "saved": date} | {
    name: str if name in CHOICES else hint for name, hint in get_type_hints(ReadOptions).items() if name in OPTIONS
}


def answers_path(shop: Path) -> Path:
    return shop.with_name(shop.stem + SUFFIX)


def read_kinds(path: Path) -> list[Kind]:
    """The kinds of export that are saved there, or none if there is no such file."""
    return kinds_in(read_document(path)) if path.exists() or path.is_symlink() else []


def kinds_in(document: Document) -> list[Kind]:
    kinds, faults = [], list[str]()
    for name, entry in _exports(document).items():
        try:
            kinds.append(_kind(document, name, entry))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    return kinds


def _exports(document: Document) -> Mapping[str, Any]:
    data, place = document.data, document.place
    if not isinstance(data, dict) or "version" not in data:
        raise InputError(f"{document.path}: is no file of answers, which begins with `version: {VERSION}`")
    if (version := str(data["version"])) != str(VERSION):
        is_newer = version.isdecimal() and float(version) > VERSION
        cause = "is from a newer antfloor; upgrade this one" if is_newer else f"must be {VERSION}"
        raise InputError(f"{place(['version'])}: {shown(version)} {cause}")
    if others := [key for key in data if key not in ("version", "exports")]:
        raise InputError(*(f"{place([key])}: {unknown('key', key, ['version', 'exports'])}" for key in others))
    if not isinstance(exports := data.get("exports") or {}, dict):
        raise InputError(f"{place(['exports'])}: must give a name to each export, and its answers under that")
    return exports


def _kind(document: Document, name: str, entry: object) -> Kind:
    at = ("exports", name)
    if not isinstance(entry, dict):
        raise InputError(f"{document.place(at)}: must hold headers and answers, not {shown(entry)}")
    values, faults = {}, list[str]()
    for key, value in entry.items():
        try:
            values[key] = _value(document, (*at, key), key, value)
        except InputError as error:
            faults += error.faults
    if not faults and not header_keys(values.get("headers") or ()):
        faults.append(f"{document.place(at)}: lacks `headers`, by which its files are known")
    if faults:
        raise InputError(*faults)
    return Kind(name, values["headers"], {key: values[key] for key in OPTIONS if values.get(key)}, values.get("saved"))


def _value(document: Document, at: errors.Path, key: str, value: object) -> Any:
    if key not in _TYPES:
        raise InputError(f"{document.place(at)}: {unknown('key', key, _TYPES)}")
    if value is None:
        return None
    if key == "columns" and isinstance(value, dict):
        value = {name: header or "" for name, header in value.items()}  # as with `--column due=`
    try:
        typed = TypeAdapter(_TYPES[key]).validate_python(
            [value] if key == "where" and isinstance(value, str) else value
        )
        if key in OPTIONS:
            typed = getattr(ReadOptions(**{key: typed}, past=True), key)  # checked, and in its usual letter case
    except ValidationError as error:
        raise InputError(*explain(error, lambda keys: document.place((*at, *keys)))) from None
    except InputError as error:  # these name a flag as their place
        raise InputError(*(f"{document.place(at)}: {fault.partition(': ')[2]}" for fault in error.faults)) from None
    return tuple(typed) if key == "where" else typed
