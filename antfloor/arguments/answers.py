"""Takes up the answers that are saved beside a shop, saves them, and says so."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from aco_core.files.answers.kinds import Answers, Kind, answers_in, overridden, with_answers
from aco_core.files.answers.matching import answers_for, find_kind
from aco_core.files.answers.reading import answers_path, read_kinds
from aco_core.files.answers.writing import kind_to_save, save_kind
from aco_core.files.formats.text import File
from aco_core.files.orders.export import Export
from aco_core.files.orders.options import ReadOptions
from aco_core.model.errors import InputError, shown, unknown
from aco_core.model.shop import Shop
from antfloor.arguments.flag_groups import AnswerFlags
from antfloor.output.terminal import note


class TakenUp(NamedTuple):
    export: Export
    options: ReadOptions
    kind: Kind | None = None


def take_up(
    shop_file: Path | None, orders: Path, given: ReadOptions, flags: AnswerFlags, shop: Shop | None = None
) -> TakenUp:
    """Open the orders, and add their saved answers to the given options.

    An example has no `shop_file`. The `shop` helps to guess the encoding.
    """
    export = Export(File.at(orders), shop)
    if not shop_file:
        _refuse_flags(flags, "an example has no folder for answers; make it your own shop with antfloor init")
        return TakenUp(export, given)
    path = answers_path(shop_file)
    kinds = _saved_kinds(path, flags)
    if flags.ignore or not (kind := _choose_kind(path, kinds, export, given, flags)):
        return TakenUp(export, given)
    options = with_answers(answers_for(kind, export), given)
    if taken := [flag for flag in as_flags(answers_in(options)) if flag not in as_flags(answers_in(given))]:
        note(f"{orders}: using the answers for {shown(kind.name)} in {path}: {' '.join(taken)}")
    return TakenUp(export, options, kind)


@contextmanager
def answered(
    shop_file: Path | None, orders: Path, given: ReadOptions, flags: AnswerFlags, shop: Shop | None = None
) -> Iterator[tuple[Export, ReadOptions]]:
    """As `take_up`. The answers are saved only if the block, which reads the orders with them, ends well."""
    export, options, kind = taken = take_up(shop_file, orders, given, flags, shop)
    yield export, options
    needed_flags = options != with_answers(answers_for(kind, export) if kind else {}, ReadOptions(past=given.past))
    if shop_file and flags.save:
        save(shop_file, taken, given)
    elif shop_file and not flags.ignore and (needed_flags or flags.name):
        note("Add --save-answers once, and files with these headers will be read this way without flags.")


def save(shop_file: Path, taken: TakenUp, given: ReadOptions) -> None:
    path, (export, options, kind) = answers_path(shop_file), taken
    answers = overridden(kind.answers if kind else {}, answers_in(given))
    new = kind_to_save(read_kinds(path), kind, export.file.name, export.top(options).headers, answers)
    save_kind(path, new)
    note(f"Saved the answers for {shown(new.name)} in {path}. A file with these headers now needs no flags.")


def refuse_without_orders(flags: AnswerFlags) -> None:
    _refuse_flags(flags, "is for a file of orders, and none is given")


def note_unused(given: ReadOptions, flags: AnswerFlags, *others: str) -> None:
    """Say which flags for a file of orders came without one. They are not refused, since scripts may pass them."""
    names = [flag.partition(" ")[0] for flag in as_flags(answers_in(given))]
    if names := list(dict.fromkeys([*names, *["--no-answers"] * flags.ignore, *others])):
        note(f"{', '.join(names)} {'has' if len(names) == 1 else 'have'} no effect without a file of orders.")


def _refuse_flags(flags: AnswerFlags, cause: str) -> None:
    if flags.save or flags.name:
        raise InputError(f"{'--save-answers' if flags.save else '--answers'}: {cause}")


def _saved_kinds(path: Path, flags: AnswerFlags) -> list[Kind]:
    try:
        return read_kinds(path) if flags.save or not flags.ignore else []
    except InputError as error:
        advice = "Mend or delete that file" + ", or pass --no-answers to go on without it" * (not flags.save)
        raise InputError(*error.faults, f"{advice}.") from None


def _choose_kind(
    path: Path, kinds: Sequence[Kind], export: Export, given: ReadOptions, flags: AnswerFlags
) -> Kind | None:
    if flags.name is not None:
        by_name = {kind.name: kind for kind in kinds}
        if flags.name not in by_name:
            cause = unknown("export", flags.name, by_name) if kinds else "no answers are saved there"
            raise InputError(f"--answers: {path}: {cause}")
        return by_name[flags.name]
    found = find_kind(kinds, export, given)
    if found.doubt:
        raise InputError(
            f"{export.file.name}: {found.doubt}. Pass --answers {shlex.quote(found.candidates[0])} to read it with "
            f"those answers in {path}, or --no-answers to read it without. Add --save-answers to settle this for good."
        )
    if kinds and not found.kind and not flags.save:
        note(f"{export.file.name}: no export in {path} has these headers, so no saved answers are used")
    return found.kind


def as_flags(answers: Answers) -> list[str]:
    """The flags that would give these answers, as they are typed."""
    flags = []
    for name, answer in answers.items():
        values = [f"{key}={value}" for key, value in answer.items()] if isinstance(answer, Mapping) else answer
        flag = "--column" if name == "columns" else f"--{name.replace('_', '-')}"
        flags += [f"{flag} {shlex.quote(str(it))}" for it in (values if isinstance(values, list | tuple) else [values])]
    return flags
