"""The file's first rows as they are written, with what each column is read as."""

import pandas as pd
import streamlit as st

from aco_core.files.formats.sheets import as_text
from aco_core.model.wording import counted
from ui.forms.upload.state import Upload

MOST_ROWS, MOST_COLUMNS = 6, 200


def show(upload: Upload) -> None:
    if not (top := upload.reading.top):
        return
    source = upload.reading.table.source if upload.reading.table else None
    body = top.body
    rows, headers = body[:MOST_ROWS], top.header.texts()[:MOST_COLUMNS]
    labels, cells = ["Row"], [[str(row.number) for row in rows]]
    if source and source.left_out:
        labels.append("Left out")
        cells.append([source.left_out.get(row.number, "") for row in rows])
    for at, header in enumerate(headers):
        fields = [name.replace("_", " ") for name, it in (source.positions if source else {}).items() if it == at]
        labels.append(f"{header} → {fields[0]}" if fields and fields[0] != header else header)
        cells.append([as_text(row.cell(at)) for row in rows])
    st.caption(f"The file has {counted(len(body), 'row')}" + (", and begins with these:" if body[MOST_ROWS:] else ":"))
    # Headers may be repeated or empty, so the frame's columns are only numbered.
    st.dataframe(
        pd.DataFrame({str(at): column for at, column in enumerate(cells)}, dtype=str),
        column_config={str(at): st.column_config.TextColumn(label or " ") for at, label in enumerate(labels)},
        hide_index=True,
        row_height=28,
    )
