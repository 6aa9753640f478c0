"""A menu for each option of reading. Those that the reader has asked about stand out, above the others."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from aco_core.files.formats.flag_advice import without_flag_advice
from aco_core.files.orders.columns.headers import columns_called, joined_headers
from aco_core.files.orders.options import CHOICES, FIELDS, STATUS_FIELDS, STEP_FIELDS
from ui.forms.upload import row_menus
from ui.forms.upload.state import Topic, Upload
from ui.forms.upload.widgets import one_of, some_of
from ui.text import markdown

MOST_CAUSES = 3
_LABELS = {
    "dates": "Dates such as 03/04/2027",
    "decimal": "Decimal mark",
    "numbers": "Numbers under a date are",
    "priority": "A numeric priority is a",
    "units": "Quantities in different units",
    "time_unit": "Times with no unit are in",
    "time_per": "A duration is for each",
}
_FIELD_NAMES = {
    "order": "order's id",
    "release": "release date",
    "due": "due date",
    "skip": "skipped processes",
    "waits_for": "orders it waits for",
    "status": "order's status",
    "step": "step's number",
    "step_status": "step's status",
    "piece_time": "time per piece",
    "setup": "setup time",
    "unit": "unit of time",
}
_ENCODINGS = {
    "utf-8": "Unicode",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp1258": "Vietnamese",
    "cp874": "Thai",
    "cp932": "Japanese",
    "cp936": "Simplified Chinese",
    "cp949": "Korean",
    "cp950": "Traditional Chinese",
    "cp850": "Western European, DOS",
    "cp852": "Central European, DOS",
    "cp866": "Cyrillic, DOS",
    "mac-roman": "Western European, Mac",
}
_OPEN = "Choose"
_OF_STEPS = ("time_unit", "time_per")


def ask_questions(upload: Upload) -> None:
    questions = upload.reading.questions
    if len(upload.reading.sheets) > 1 and ("sheet", None) not in upload.asked:
        _menu(upload, ("sheet", None))
    for topic in upload.asked:
        with st.container(border=True):
            causes = list(dict.fromkeys(without_flag_advice(fault) for fault, _ in questions.get(topic, ())))
            place = st.empty()
            if causes:
                place.warning("  \n".join(map(markdown, causes[:MOST_CAUSES])), icon=":material/help:")
            _menu(upload, topic, is_open=bool(causes))
    if questions:
        st.caption("Nothing is sent until each question is answered.")


def show_others(upload: Upload) -> None:
    with st.expander("How to read it"):
        columns, steps, statuses, rows, conventions = st.tabs(["Columns", "Steps", "Statuses", "Filter", "Conventions"])
        with columns:
            _grid(upload, [("columns", name) for name in FIELDS])
        with steps:
            st.caption("These are for a table with one row to an operation.")
            _grid(
                upload,
                [*(("columns", name) for name in (*STEP_FIELDS, "family")), *((name, None) for name in _OF_STEPS)],
            )
        with statuses:
            _grid(upload, [("columns", name) for name in STATUS_FIELDS])
            row_menus.choose_closed_statuses(upload)
        with rows:
            row_menus.choose_rows(upload)
        with conventions:
            names = [name for name in CHOICES if name not in _OF_STEPS]
            _grid(upload, [(name, None) for name in names + ["encoding"] * (not upload.export.file.is_workbook)])


def _grid(upload: Upload, topics: Sequence[Topic], width: int = 3) -> None:
    topics = [topic for topic in topics if topic not in upload.asked]
    for first in range(0, len(topics), width):
        for cell, topic in zip(st.columns(width), topics[first : first + width], strict=False):
            with cell:
                _menu(upload, topic)


def _menu(upload: Upload, topic: Topic, is_open: bool = False) -> None:
    option, field = topic
    likely = upload.asked[topic].answers if topic in upload.asked else ()
    key, chosen = upload.key(f"{option}:{field}"), upload.answers.get(option)
    unset = _OPEN if is_open else "Automatic"
    if topic in upload.asked and upload.asked[topic].is_between_columns:
        _either_column_menu(upload, key, likely, unset)
    elif field:
        _column_menu(upload, field, key, likely, unset)
    elif option == "sheet":
        names = {sheet.name: sheet.name + " (hidden)" * sheet.hidden for sheet in upload.reading.sheets if sheet.name}
        top = upload.reading.top
        one_of("Sheet", key, names, chosen, upload.use_sheet, top.sheet.name or unset if top else unset)
    elif option == "encoding":
        words = {name: f"{script} ({name})" for name, script in _ENCODINGS.items()}
        one_of("Encoding", key, words, chosen, partial(upload.answer, option), unset)
    else:
        words = {choice: choice for choice in likely or CHOICES[option]}
        label = _LABELS.get(option, option.replace("_", " ").capitalize())
        one_of(label, key, words, chosen, partial(upload.answer, option), unset)


def _column_menu(upload: Upload, field: str, key: str, likely: Sequence[str], unset: str) -> None:
    """Unless the viewer chooses, it names the column that the reader has found."""
    top, table = upload.reading.top, upload.reading.table
    headers = sorted(top.headers if top else (), key=lambda header: header not in likely)
    chosen: str | None = upload.answers.get("columns", {}).get(field)
    name = _FIELD_NAMES.get(field, field)
    if table and table.source and chosen is None and unset != _OPEN:
        at = table.source.positions.get(field)
        unset = table.headers.get(field) or ("None found" if at is None else table.source.header.texts()[at])
    if field == "order":
        if len(likely) == 1 and unset == _OPEN:
            unset = f"Perhaps {' and '.join(_parts(likely[0], headers))}"

        def take(parts: list[str]) -> None:
            upload.answer("columns", "+".join(parts) or None, field)

        some_of(f"Columns of the {name}", key, headers, _parts(chosen, headers), take, unset)
    else:
        words = {header: header for header in headers} | {"": "(no column)"}
        one_of(f"Column of the {name}", key, words, chosen, lambda it: upload.answer("columns", it, field), unset)


def _either_column_menu(upload: Upload, key: str, answers: Sequence[str], unset: str) -> None:
    pairs = {answer: answer.partition("=")[::2] for answer in answers}
    columns = upload.answers.get("columns", {})

    def take(chosen: str | None) -> None:
        for answer, (field, header) in pairs.items():
            upload.answer("columns", header if answer == chosen else None, field)

    words = {answer: f"{header} as the {_FIELD_NAMES.get(field, field)}" for answer, (field, header) in pairs.items()}
    chosen = next((answer for answer, (field, header) in pairs.items() if columns.get(field) == header), None)
    one_of("Read", key, words, chosen, take, unset)


def _parts(joined: str | None, headers: list[str]) -> list[str]:
    """The headers in `A+B`, as the file spells them. One that the file lacks stays, to be removed."""
    parts = (joined_headers(headers, joined) or joined.split("+")) if joined else []
    return [headers[found[0]] if (found := columns_called(headers, part)) else part for part in parts]
