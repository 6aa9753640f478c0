"""Data that a program passes, made as plain as a file's."""

import os
from collections.abc import Mapping
from datetime import date, time
from decimal import Decimal
from typing import Any

from aco_core.files.formats.documents import MAX_DEPTH, Document
from aco_core.model.errors import InputError


def plain_value(value: Any) -> Any:
    """The value as one of Python's own, not of pandas or numpy. NaN, NaT and NA become None."""
    if getattr(getattr(value, "dtype", None), "kind", "") == "M":
        value = value.astype("datetime64[us]")  # a finer one would become a number
    if type(value).__name__ in ("NaTType", "NAType"):
        return None
    if hasattr(value, "to_pydatetime"):
        return value.to_pydatetime(warn=False)
    if isinstance(value, Decimal):  # as a database gives its numbers
        value = int(value) if value.is_finite() and value == value.to_integral_value() else float(value)
    value = value.tolist() if hasattr(value, "tolist") else value
    return None if isinstance(value, float) and value != value else value


def document_of(name: str, data: Mapping[str, Any]) -> Document:
    """It holds a copy, so the caller's data is never changed."""

    def plain(value: Any, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise InputError(f"{name}: is past the limit of {MAX_DEPTH} levels, or holds itself")
        if isinstance(value, Mapping):
            return {str(key): plain(item, depth + 1) for key, item in value.items()}
        if isinstance(value := plain_value(value), list | tuple):
            return [plain(item, depth + 1) for item in value]
        if isinstance(value, date | time):
            return value.isoformat()
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    return Document(name, plain(data, 0))
