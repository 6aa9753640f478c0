"""Which saved answers belong to a file. None is ever applied unasked to a file with other headers."""

from collections.abc import Sequence
from typing import NamedTuple

from aco_core.files.answers.kinds import Answers, Kind, header_keys, with_answers
from aco_core.files.orders.export import Export
from aco_core.files.orders.options import ReadOptions
from aco_core.model.errors import InputError, shown
from aco_core.model.wording import quoted

ALIKE = 0.5  # the share of all their headers that two exports must have in common
# The reader asks again for these if it needs them. Without any other answer, a file may still be read, but wrongly.
_ASKED_AGAIN = {"dates", "priority", "units"}


class Match(NamedTuple):
    kind: Kind
    new: list[str]  # the file's headers that the kind lacks
    gone: list[str]
    likeness: float

    @property
    def difference(self) -> str:
        parts = [f"{verb} {quoted(names)}" for verb, names in (("also has", self.new), ("lacks", self.gone)) if names]
        return " and ".join(parts)


class Found(NamedTuple):
    kind: Kind | None = None  # the one to read the file with
    doubt: str | None = None  # why the user must choose
    candidates: tuple[str, ...] = ()  # the names to choose from


def find_kind(kinds: Sequence[Kind], export: Export, given: ReadOptions) -> Found:
    matches = sorted((_match(kind, export, given) for kind in kinds), key=lambda match: -match.likeness)
    same = [match.kind for match in matches if match.likeness == 1]
    if len(same) == 1:
        return Found(same[0])
    if same:
        names = tuple(kind.name for kind in same)
        return Found(None, f"has the headers of several saved exports: {quoted(names)}", names)
    if near := [match for match in matches if match.likeness >= ALIKE and match.kind.answers.keys() - _ASKED_AGAIN]:
        doubt = f"is like the saved export {shown(near[0].kind.name)}, but {near[0].difference}"
        return Found(None, doubt, tuple(match.kind.name for match in near))
    return Found()


def answers_for(kind: Kind, export: Export) -> Answers:
    """The kind's answers, without those about how its file was stored, where this one is stored otherwise."""
    unfit = {"encoding"} if export.file.is_workbook else {"sheet"}
    if export.file.encoding().startswith("utf"):  # a code page would garble it
        unfit.add("encoding")
    return {name: answer for name, answer in kind.answers.items() if name not in unfit}


def _match(kind: Kind, export: Export, given: ReadOptions) -> Match:
    theirs, ours = header_keys(kind.headers), header_keys(_headers_read_as(kind, export, given))
    new, gone = [ours[key] for key in ours if key not in theirs], [theirs[key] for key in theirs if key not in ours]
    return Match(kind, new, gone, len(theirs.keys() & ours) / len(theirs.keys() | ours))


def _headers_read_as(kind: Kind, export: Export, given: ReadOptions) -> list[str]:
    """The answers help to find the headers. If the saved sheet is gone, another may show that this is the export."""
    answers = answers_for(kind, export)
    for tried in (answers, {name: answer for name, answer in answers.items() if name != "sheet"}):
        try:
            return export.top(with_answers(tried, given)).headers
        except InputError:
            continue  # not of this kind; if it cannot be read at all, the reader will say why
    return []
