"""The order of the form's parts: the file, open questions, menus, its first rows, and what would be sent."""

import streamlit as st

from aco_core.files.formats.flag_advice import question_in, without_flag_advice
from aco_core.files.formats.text import File
from aco_core.model.errors import InputError
from ui.forms.context import FormContext
from ui.forms.upload import changes, first_rows, menus, saved_answers
from ui.forms.upload.state import Upload
from ui.text import markdown

_TYPES = ["xlsx", "xlsm", "xls", "ods", "csv", "tsv", "txt", "json"]


def upload_orders(form: FormContext) -> None:
    if not (upload := _uploaded(form)):
        return
    reading = upload.reading
    # Each part has a container of its own, so that it stays open and in focus when one above it grows.
    with st.container():
        saved_answers.choose(upload)
    if not upload.is_settled:
        first_rows.show(upload)
        return
    with st.container():
        menus.ask_questions(upload)
    menus.show_others(upload)
    with st.container():
        first_rows.show(upload)
    if reading.table and reading.table.notes:
        place = f"{reading.top.sheet.place}: " if reading.top else ""
        notes = (without_flag_advice(note).removeprefix(place) for note in reading.table.notes)
        st.caption("  \n".join(markdown(note[:1].upper() + note[1:]) for note in notes))
    if faults := [without_flag_advice(fault) for fault in reading.faults if not question_in(fault)]:
        st.error("Nothing is sent until this is mended, in the file or under *How to read it*.")
        st.code(str(InputError(*faults)), None, wrap_lines=True)
    if reading.table and not reading.faults:
        saved_answers.offer_to_keep(upload)
        changes.show(form, upload, reading.table)


def _uploaded(form: FormContext) -> Upload | None:
    """Only the latest file is remembered, since a large one takes much memory."""
    file = st.file_uploader("An orders file", _TYPES, key=form.key("file"))
    upload: Upload | None = st.session_state.get("upload")
    if not file:
        upload = None
    elif not upload or upload.id != form.key(file.file_id):
        try:
            content = File(file.name, file.getvalue())
        except InputError as error:
            st.error(markdown(str(error)))
            return None
        upload = Upload(form.key(file.file_id), content, form.view, form.session.feed.settings.answers_file)
    st.session_state["upload"] = upload
    return upload
