"""An orders file, CSV or JSON, as rows under the fields' own names."""

import csv
import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, Literal

from aco_core.errors import InputError, nearest, shown, unknown
from aco_core.files.documents import parse_json
from aco_core.files.text import FileName, read_text
from aco_core.orders import Order

Numbers = Literal["dates", "offsets"]
FIELDS = tuple(Order.model_fields)
REQUIRED = ("order", "product")
_EXCEL_DAYS = (36_526, 73_050)  # the years 2000 to 2099
_PACKED_DATE = r"20\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
_EXCEL_EPOCH = datetime.fromisoformat("1899-12-30")


@dataclass(frozen=True)
class OrderTable:
    rows: dict[str, Any]  # by place, such as "orders.csv, row 4"
    ignored: list[str] = field(default_factory=list)  # headers that are no field


def read_order_table(path: FileName, columns: Mapping[str, str], numbers: Numbers | None) -> OrderTable:
    """`columns` maps a field to the header that holds it, or to "" where the file has none."""
    for name in columns:
        if name not in FIELDS:
            raise InputError(f"--column: {unknown('field', name, FIELDS)}")
    text = read_text(path)
    if Path(path).suffix.lower() == ".json" or re.match(r'\s*(\[\s*[]{]|\{\s*")', text):
        return _from_json(path, text, columns)
    table = _from_csv(path, text, columns)
    _refuse_doubtful_numbers(table, _separator(text), numbers)
    for name in ("release", "due"):
        _settle_day_numbers(path, list(table.rows.values()), name, numbers)
    return table


def _from_json(path: FileName, text: str, columns: Mapping[str, str]) -> OrderTable:
    data = parse_json(text, str(path))
    rows = data.get("orders") if isinstance(data, dict) else data
    if not isinstance(rows, list):
        raise InputError(f'{path}: must be a list of orders, or hold one under "orders"')
    fields = {header: name for name, header in columns.items()}
    rows = [{fields.get(key, key): row[key] for key in row} if isinstance(row, dict) else row for row in rows]
    return OrderTable({f"{path}, row {number}": row for number, row in enumerate(rows, 1)})


def _from_csv(path: FileName, text: str, columns: Mapping[str, str]) -> OrderTable:
    (_, headers), *records = _records(path, text)
    positions = _positions(path, headers, columns)
    rows, faults = {}, []
    for number, cells in records:
        if any(cells[len(headers) :]):
            faults.append(f"{path}, row {number}: has {len(cells)} cells under {len(headers)} headers")
        rows[f"{path}, row {number}"] = {name: cells[at] for name, at in positions.items() if at < len(cells)}
    if faults:
        raise InputError(*faults)
    return OrderTable(rows, [header for at, header in enumerate(headers) if header and at not in positions.values()])


def _separator(text: str) -> str:
    return max(",;\t|", key=text.lstrip().splitlines()[0].count)


def _refuse_doubtful_numbers(table: OrderTable, separator: str, numbers: Numbers | None) -> None:
    """Numbers that would be read without complaint, but probably not as they were meant."""
    faults = []
    for place, row in table.rows.items():
        for name, cell in row.items():
            if name in ("release", "due") and numbers != "offsets" and re.fullmatch(_PACKED_DATE, cell):
                faults.append(f"{place}: {name}: write the date {cell} with dashes, or pass --numbers offsets")
            elif name in ("quantity", "weight") and separator == ";" and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell):
                faults.append(f"{place}: {name}: is {cell} a decimal? Write {cell}0 if so, or {cell.replace('.', '')}")
    if faults:
        raise InputError(*faults)


def _records(path: FileName, text: str) -> list[tuple[int, list[str]]]:
    """The rows that are not blank, numbered as a spreadsheet shows them."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=_separator(text), skipinitialspace=True, strict=True)
    try:
        rows = [(number, [cell.strip() for cell in cells]) for number, cells in enumerate(reader, 1)]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: is not CSV ({error}); look for a stray quote") from None
    if not any(any(cells) for _, cells in rows):
        raise InputError(f"{path}: is empty")
    return [(number, cells) for number, cells in rows if any(cells)]


def _positions(path: FileName, headers: list[str], columns: Mapping[str, str]) -> dict[str, int]:
    folded = [header.casefold() for header in headers]
    claimed = {header.strip().casefold() for header in columns.values()}
    wanted = {name: name for name in FIELDS if name not in claimed} | dict(columns)
    wanted = {name: header.strip().casefold() for name, header in wanted.items() if header or name in REQUIRED}
    spare = [header for header in headers if header and header.casefold() not in wanted.values()]
    faults = []
    for name, header in wanted.items():
        if folded.count(header) > 1:
            faults.append(f"the column {shown(header)} is repeated")
        elif header not in folded and name in columns:
            faults.append(f"--column {name}: {unknown('column', columns[name], headers)}")
        elif header not in folded and (guess := _lookalike(name, spare)):
            otherwise = "" if name in REQUIRED else f", or --column {name}= if it is not"
            faults.append(f'is the column {shown(guess)} the {name}? Pass --column "{name}={guess}"{otherwise}')
        elif header not in folded and name in REQUIRED:
            faults.append(f"has no column {name!r} among {shown(headers)}; name one with --column {name}=HEADER")
    if faults:
        raise InputError(*(f"{path}: {fault}" for fault in faults))
    return {name: folded.index(header) for name, header in wanted.items() if header in folded}


def _lookalike(name: str, headers: list[str]) -> str | None:
    """A header that may mean this field. Passing over it would plan with a default that nobody meant."""
    words = {name, "qty"} if name == "quantity" else {name}
    holding = (header for header in headers if any(word in header.casefold() for word in words))
    return next(holding, None) or nearest(name, headers, cutoff=0.65)


def _settle_day_numbers(path: FileName, rows: list[dict[str, Any]], name: str, numbers: Numbers | None) -> None:
    found = [(row, float(row[name])) for row in rows if re.fullmatch(r"[-+]?\d+(\.\d*)?", row.get(name, ""))]
    if numbers == "offsets" or not found or not all(_EXCEL_DAYS[0] <= day <= _EXCEL_DAYS[1] for _, day in found):
        return
    if numbers is None:
        raise InputError(
            f"{path}: {name}: numbers such as {found[0][1]:g} may be Excel's day numbers; "
            "say which they are with --numbers dates or --numbers offsets"
        )
    for row, day in found:
        moment = _EXCEL_EPOCH + timedelta(seconds=round(day * 86_400))
        row[name] = moment.date() if day.is_integer() else moment
