"""The columns that only a table of past orders has: when each arrived and was finished, and how long it took."""

from collections.abc import Mapping

from aco_core.files.formats.flag_advice import located
from aco_core.files.orders.columns.headers import (
    ask_which_column,
    columns_called,
    named_positions,
    time_columns,
    without_brackets,
)
from aco_core.files.orders.words.header_spellings import PAST_SPELLINGS
from aco_core.model.errors import InputError, unknown


def find_past_columns(place: str, texts: list[str], columns: Mapping[str, str], has_steps: bool) -> dict[str, int]:
    """The position of each such column that there is. `columns` holds the headers that the user has named.

    Where the table `has_steps`, the durations are theirs.
    """
    claimed = named_positions(texts, columns) | time_columns(texts)
    bare = {at: without_brackets(text) for at, text in enumerate(texts) if at not in claimed}
    found = {}
    for name, groups in PAST_SPELLINGS.items():
        if has_steps and name == "duration":
            continue
        by_rank = ([at for at, text in bare.items() if text in group.split()] for group in groups)
        matches = next(filter(None, by_rank), list[int]())
        if name in columns:
            matches = columns_called(texts, columns[name]) if columns[name] else []
        if columns.get(name) and not matches:
            raise InputError(f"{place}: --column {name}: {unknown('column', columns[name], filter(None, texts))}")
        if len(matches) > 1:
            raise InputError(located(place, ask_which_column(name, [texts[at] for at in matches])))
        if matches:
            found[name] = matches[0]
    return found
