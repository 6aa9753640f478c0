"""Which saved answers the menus start from, and saving or downloading the viewer's."""

from pathlib import Path

import streamlit as st

from aco_core.files.answers.kinds import Kind
from aco_core.files.answers.reading import SUFFIX, read_kinds
from aco_core.files.answers.writing import as_text, kind_to_save, save_kind, with_kind
from aco_core.model.errors import InputError
from ui.forms.upload.state import Upload
from ui.forms.upload.widgets import one_of
from ui.text import markdown

_NONE = ""


def choose(upload: Upload) -> None:
    if upload.damage and not upload.is_settled:
        st.error("The saved answers cannot be read. Have their file mended, or go on without them.")
        st.code(upload.damage, None, wrap_lines=True)
        st.button("Go on without them", on_click=upload.use_kind, args=[None])
    if not upload.kinds:
        return
    by_name = {kind.name: kind for kind in upload.kinds}
    place = st.empty()
    if not upload.is_settled:
        doubt = f"{upload.export.file.name} {upload.found.doubt}. Which answers should it be read with?"
        place.warning(markdown(doubt), icon=":material/help:")
    one_of(
        "Start from the saved answers for",
        upload.key("kind"),
        {name: name for name in (*upload.found.candidates, *by_name)} | {_NONE: "(none of the saved exports)"},
        upload.kind.name if upload.kind else _NONE if upload.is_settled else None,
        lambda name: upload.use_kind(by_name.get(name)),
        "Choose",
    )


def offer_to_keep(upload: Upload) -> None:
    """Call it only once the file has been read without a fault."""
    kind = _as_kind(upload, upload.kinds)
    is_saved = any(it.name == kind.name and it.answers == kind.answers for it in upload.kinds)
    if not (kind.answers or upload.kind or upload.found.candidates):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        if upload.path:
            is_wanted = st.button("Save these answers", icon=":material/save:", disabled=is_saved)
        name = upload.path.name if upload.path else upload.view.shop.name + SUFFIX
        text = as_text(with_kind(upload.kinds, kind))
        st.download_button("Download these answers", text, name, "application/yaml", icon=":material/download:")
    if not upload.path:
        st.caption(
            f"Put the download beside the shop's file, and name it to match: `shop{SUFFIX}` for `shop.yaml`. "
            "A board that is started with the shop's file saves the answers there itself."
        )
    elif is_saved:
        st.caption(markdown(f"These answers are saved in {upload.path.name}, for every file with these headers."))
    elif is_wanted:
        _save(upload, upload.path)


def _as_kind(upload: Upload, kinds: list[Kind]) -> Kind:
    headers = upload.export.top(upload.options).headers
    return kind_to_save(kinds, upload.kind, upload.export.file.name, headers, upload.answers)


def _save(upload: Upload, path: Path) -> None:
    """The file is read afresh, because someone else may have saved another export meanwhile."""
    try:
        save_kind(path, kind := _as_kind(upload, read_kinds(path)))
        upload.kinds, upload.kind = read_kinds(path), kind
    except InputError as error:
        st.error(markdown(f"The answers were not saved. {error}"))
    else:
        st.rerun()
