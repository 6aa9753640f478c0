"""Saves the answers for a kind of export, and leaves the rest of the file as its owner wrote it."""

import os
import secrets
import shutil
import textwrap
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from aco_core.files.answers.kinds import Answers, Kind
from aco_core.files.answers.reading import VERSION, kinds_in, read_kinds
from aco_core.files.formats.documents import read_document
from aco_core.files.formats.text import File, read_text
from aco_core.files.orders.options import OPTIONS
from aco_core.model.errors import InputError

_HEADING = f"""\
# How antfloor reads this shop's exports. You may edit this file.
# An export is known by its headers, and its answers are used only for files that have those.
# Each answer means what the flag of that name does. A flag overrides it, and --no-answers ignores them all.
version: {VERSION}
exports:
"""


def kind_to_save(kinds: Sequence[Kind], used: Kind | None, file: str, headers: Sequence[str], answers: Answers) -> Kind:
    """It replaces the kind that has these headers. Otherwise it is a new one, which is named after the file."""
    stem, taken = Path(file).stem.strip()[:60] or "orders", {kind.name for kind in kinds}
    same = (kind.name for kind in (used, *kinds) if kind and kind.has_headers(headers))
    free = (name for number in count(1) if (name := stem + f"-{number}" * (number > 1)) not in taken)
    return Kind(next(same, None) or next(free), headers, answers, datetime.now().astimezone().date())


def as_text(kinds: Sequence[Kind]) -> str:
    return _HEADING + "".join(_entry(kind, 2) for kind in kinds)


def with_kind(kinds: Sequence[Kind], kind: Kind) -> list[Kind]:
    return list(({other.name: other for other in kinds} | {kind.name: kind}).values())


def save_kind(path: Path, kind: Kind) -> None:
    """A file that cannot be read is refused, not overwritten."""
    kinds = with_kind(read_kinds(path), kind)
    edited = _edited(read_text(File.at(path)), kind) if path.exists() else None
    _replace(path, edited if edited and _holds(edited, kinds) else as_text(kinds))


def _entry(kind: Kind, indent: int) -> str:
    data: dict[str, Any] = {"saved": kind.saved} if kind.saved else {}
    data["headers"] = list(kind.headers)
    for name in filter(kind.answers.get, OPTIONS):
        answer = kind.answers[name]
        data[name] = dict(answer) if isinstance(answer, Mapping) else answer
    text = yaml.safe_dump({kind.name: data}, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110)
    return textwrap.indent(text, " " * indent)


def _edited(text: str, kind: Kind) -> str | None:
    """The text with this kind's lines replaced or added. Comments among those lines move above them."""
    lines = [f"{line}\n" for line in text.splitlines()]
    root = yaml.compose(text, yaml.BaseLoader)
    exports = next((value for key, value in (root.value if root else ()) if key.value == "exports"), None)
    if not isinstance(exports, yaml.MappingNode) or exports.flow_style:
        return None
    first = end = _last_line(exports) + 1
    for key, value in exports.value:
        if key.value == kind.name:
            first, end = key.start_mark.line, _last_line(value) + 1
    indent = exports.value[0][0].start_mark.column
    comments = [f"{' ' * indent}{comment}\n" for comment in _comments("".join(lines[first:end]))]
    return "".join([*lines[:first], *comments, _entry(kind, indent), *lines[end:]])


def _comments(text: str) -> list[str]:
    """A # begins a comment unless it is part of a value, as in `Order #`."""
    values = [
        range(token.start_mark.index, token.end_mark.index)
        for token in yaml.scan(text, yaml.BaseLoader)
        if isinstance(token, yaml.ScalarToken)
    ]
    comments, at = [], text.find("#")
    while at >= 0:
        end = at + 1
        if not any(at in value for value in values):
            comments.append(text[at : (end := text.index("\n", at))])
        at = text.find("#", end)
    return comments


def _last_line(node: yaml.Node) -> int:
    """A block's own end lies after the comments that follow it, which belong to what comes next."""
    if isinstance(node, yaml.CollectionNode) and not node.flow_style:
        return _last_line(node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1])
    return int(node.end_mark.line)


def _holds(text: str, kinds: Sequence[Kind]) -> bool:
    """Whether editing by lines came out right, which it may not where the file uses anchors."""
    try:
        return as_text(kinds_in(read_document(File("answers.yaml", text.encode())))) == as_text(kinds)
    except InputError:
        return False


def _replace(path: Path, text: str) -> None:
    """Whoever reads the file meanwhile finds the old one or the new one."""
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}")
    try:
        draft.write_text(text, "utf-8")
        if target.exists():
            if not os.access(target, os.W_OK):
                raise InputError(f"{path}: cannot be written: it is read-only")
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        with suppress(OSError):  # it has been renamed, or was never made
            draft.unlink()
