"""Orders that come as JSON, a list of dicts or a data frame, made into a sheet."""

import re
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from aco_core.files.formats.python_data import plain_value
from aco_core.files.formats.sheets import Row, Sheet
from aco_core.files.formats.text import File
from aco_core.files.orders.columns.headers import REQUIRED, fields_in
from aco_core.files.orders.options import ReadOptions
from aco_core.model.errors import InputError, shown

_JSON = re.compile(rb'[\xbb-\xff]*\s*(\[\s*[]{]|\{\s*")')  # after any byte-order mark


def is_json(file: File) -> bool:
    return bool(_JSON.match(file.content[:400].replace(b"\0", b"")))


def frame_sheet(frame: Any, options: ReadOptions) -> Sheet:
    """A named index is read as a column. An error names a row by its label too, unless the labels only count rows."""
    labels = frame.index.tolist()
    sheet = Sheet("orders", labels=[] if labels == list(range(len(labels))) else labels)
    if levels := [name for name in frame.index.names if name and name not in frame.columns]:
        frame = frame.reset_index(levels)
    elif labels and all(isinstance(label, str) for label in labels):
        header = Row(0, list(map(str, frame.columns)), len(frame.columns))
        frame = frame if "order" in fields_in(header, options.columns) else frame.reset_index(names="order")
    sheet.add(0, map(str, frame.columns))
    for number, row in enumerate(frame.astype(object).itertuples(index=False), 1):
        sheet.add(number, map(_plain, row))
    return sheet


def _plain(value: Any) -> Any:
    return "" if (value := plain_value(value)) is None else value


def records_sheet(name: str, records: Any) -> Sheet:
    if not isinstance(records, Iterable) or isinstance(records, str | Mapping):
        raise InputError(f'{name}: must be a list of orders, or hold one under "orders"')
    rows = dict(enumerate(records, 1))
    if wrong := [number for number, row in rows.items() if not (row and isinstance(row, Mapping))]:
        raise InputError(*(f"{name}, row {at}: must hold an order's fields, not {shown(rows[at])}" for at in wrong))
    keys, sheet = (
        list(dict.fromkeys(key for row in rows.values() for key in row)),
        Sheet(name, separator=",", from_program=True),
    )
    sheet.add(0, map(str, keys or REQUIRED))
    for number, row in rows.items():
        values = (_plain(_as_exported(key, row.get(key))) for key in keys)
        sheet.add(number, (value.isoformat() if isinstance(value, datetime) else value for value in values))
    return sheet


def _as_exported(key: object, value: Any) -> Any:
    """Odoo's API gives a linked record as `[7, "its name"]`, and false for an empty link or date."""
    if isinstance(value, list) and list(map(type, value)) == [int, str] and str(key).endswith("_id"):
        return value[1]
    return None if value is False and re.search("^date_|_id$", str(key)) else value
