"""Which rows of a table are closed, by its columns of statuses."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal

from aco_core.files.formats.flag_advice import FlagFault, Question
from aco_core.files.formats.sheets import Row, as_text
from aco_core.files.orders.columns.headers import named_column, named_positions
from aco_core.files.orders.options import STATUS_FIELDS, ReadOptions
from aco_core.files.orders.words import step_spellings as spellings
from aco_core.files.orders.words.status_words import Closed, closed_as, closing_word, is_ticked
from aco_core.model.errors import InputError, shown
from aco_core.model.spelling import fold, loosely, without_point_zero
from aco_core.model.wording import listed

Scope = Literal["order", "step", "either"]
_MOST_NAMED = 12
_ROWS_SAMPLED = 500


@dataclass
class StatusColumn:
    at: int
    header: str
    scope: Scope
    tick: Closed | None = None  # what a yes means, in a column such as `Job Closed`
    is_named: bool = False
    seen: Counter[str] = field(default_factory=Counter)  # how often each word was met


def find_status_columns(
    place: str, header: Row, body: list[Row], options: ReadOptions, taken: Collection[int]
) -> list[StatusColumn]:
    """Of several for the same thing, as Status and State are, the first that closes a row counts. All ticks do."""
    texts, found = header.texts(), []
    for name in STATUS_FIELDS:
        if wanted := options.columns.get(name):
            at = named_column(place, texts, name, wanted)
            scope: Scope = "step" if name == "step_status" else "order" if _scope(texts[at]) == "order" else "either"
            tick = _tick(texts[at], body, at) or ("done" if _are_ticks(body, at, as_numbers=False) else None)
            found.append(StatusColumn(at, texts[at], scope, tick, is_named=True))
    claimed = {*taken, *named_positions(texts, options.columns)}
    free = [at for at, text in enumerate(texts) if text and at not in claimed]
    names = {at: fold(spellings.without_path(texts[at]))[:60] for at in free}
    headed = [at for at in free if spellings.STATUS_HEADER.fullmatch(names[at])]
    headed = headed or [at for at in free if spellings.LOOSE_STATUS_HEADER.fullmatch(names[at]) and _closes(body, at)]
    closing = [at for at in headed if len(headed) > 1 and _closes(body, at)]
    for at in sorted(free, key=lambda at: (at not in closing, names[at] in ("state", "estado", "progress"))):
        scope, tick, is_status = _scope(texts[at]), _tick(texts[at], body, at), at in headed
        is_wanted = ("step_status" if scope == "step" else "status") not in options.columns or (
            scope == "either" and "step_status" not in options.columns and any(it.scope == "order" for it in found)
        )
        if is_wanted and (tick or (is_status and not any(it.scope == scope and not it.tick for it in found))):
            found.append(StatusColumn(at, texts[at], scope, tick))
    return found


def _closes(body: list[Row], at: int) -> bool:
    return any(map(closed_as, {as_text(row.cell(at)) for row in body}))


def _scope(header: str) -> Scope:
    if spellings.is_of_steps(header):
        return "step"
    name = fold(spellings.without_path(header))[:60]
    is_of_order, is_of_step = spellings.OF_ORDER.search(name), spellings.OF_STEP.search(name)
    return "step" if is_of_step else "order" if is_of_order else "either"


def _tick(header: str, body: list[Row], at: int) -> Closed | None:
    name = fold(spellings.without_path(header))[:60]
    meaning = closing_word(name) or closing_word(spellings.OWNER.sub("", name))
    return meaning if meaning and _are_ticks(body, at, as_numbers=bool(spellings.OWNER.match(name))) else None


def _are_ticks(body: list[Row], at: int, as_numbers: bool) -> bool:
    """A 1 under `Completed` may count pieces; under `Job Complete` it is a yes."""
    marks = {as_text(row.cell(at)) for row in body} - {""}
    return bool(marks) and all(is_ticked(mark) is not None and (as_numbers or not mark.isdecimal()) for mark in marks)


class Statuses:
    def __init__(self, place: str, columns: list[StatusColumn], options: ReadOptions) -> None:
        self.columns, self._place, self._is_past = columns, place, options.past
        self._given = {_spelling(word): meaning for word, meaning in options.status.items()}

    def positions(self) -> dict[str, int]:
        positions: dict[str, int] = {}
        for column in self.columns:
            name = "step_status" if column.scope == "step" else "status"
            positions[name if name not in positions else f"{name} {len(positions) + 1}"] = column.at
        return positions

    def settle_scopes(self, orders: list[list[Row]], order_columns: Iterable[int]) -> None:
        """In a table of steps, decide whether a column that is headed only Status is the order's or the step's."""
        scopes = {column.scope for column in self.columns if not column.tick}
        several = [rows for rows in orders if len(rows) > 1]
        is_sparse = any(rows[0].cell(at) != "" == rows[1].cell(at) for at in order_columns for rows in several)
        for column in (column for column in self.columns if column.scope == "either"):
            is_on_first = not any(row.cell(column.at) != "" for rows in several for row in rows[1:])
            if column.tick or "order" in scopes or not is_on_first:
                column.scope = "step"
            else:
                column.scope = (
                    "order" if "step" in scopes or (is_sparse and self._is_of_orders(column, orders)) else "step"
                )

    def _is_of_orders(self, column: StatusColumn, orders: list[list[Row]]) -> bool:
        """A status that stands on first rows only. With Done and blanks alone, it may mark a finished first step."""
        meanings = [self._meaning(column, as_text(rows[0].cell(column.at))) for rows in orders]
        doubtful = [rows[0] for rows, meaning in zip(orders, meanings, strict=True) if meaning == "done" and rows[1:]]
        has_each_a_word = None in meanings and all(rows[0].cell(column.at) != "" for rows in orders)
        if column.is_named or self._is_past or not doubtful or has_each_a_word:
            return True
        row = doubtful[0]
        question = f"is {shown(row.cell(column.at))} in row {row.number} said of the whole order, or of its first step?"
        cause = f"{self._place}, column {column.header}: {question}"
        advice = f' Pass --column "status={column.header}" or --column "step_status={column.header}"'
        asks = Question.between_columns(("status", column.header), ("step_status", column.header))
        raise InputError(FlagFault(cause, advice, asks=asks))

    def closed_rows(self, rows: list[Row], steps: Collection[int], faults: list[str] | None) -> dict[int, Closed]:
        """Of one order's rows. `steps` are those that hold a step. Without `faults`, the rows are only looked at."""
        closed: dict[int, Closed] = {}
        for column in self.columns:
            words = {row.number: as_text(cell) for row in rows if (cell := row.cell(column.at)) != ""}
            meanings = {number: self._meaning(column, word) for number, word in words.items()}
            whole = {number: it for number, it in meanings.items() if column.scope != "step" or number not in steps}
            if faults is not None:
                column.seen.update(words.values())
                faults += self._disagreements(column, words, whole)
            for_all = next(filter(None, whole.values()), None)
            for row in rows:
                if (meaning := for_all or meanings.get(row.number)) and closed.get(row.number) != "cancelled":
                    closed[row.number] = meaning
        return {number: it for number, it in closed.items() if it == "cancelled"} if self._is_past else closed

    def _disagreements(
        self, column: StatusColumn, words: dict[int, str], meanings: dict[int, Closed | None]
    ) -> Iterator[str]:
        first = next(iter(meanings), 0)
        if other := next((row for row, meaning in meanings.items() if bool(meaning) != bool(meanings[first])), None):
            cause = f"{shown(words[other])} disagrees with {shown(words[first])} in row {first}, of the same order"
            cause = f"{self._place}, row {other}, column {column.header}: {cause}"
            yield FlagFault(cause, f'; if it is each step\'s own status, pass --column "step_status={column.header}"')

    def _meaning(self, column: StatusColumn, word: str) -> Closed | None:
        if given := self._given and self._given.get(_spelling(word)):
            return None if given == "open" else "cancelled" if given == "cancelled" else "done"
        return (column.tick if is_ticked(word) else None) if column.tick else closed_as(word)

    def meanings(self) -> dict[str, str]:
        return {word: self._meaning(column, word) or "open" for column in self.columns for word in column.seen}

    def notes(self, header: Row, body: list[Row], used: Collection[int]) -> Iterator[str]:
        for column in self.columns:
            is_left_out = {
                word: self._meaning(column, word) in (("cancelled",) if self._is_past else ("done", "cancelled"))
                for word in column.seen
            }
            if closed := [word for word, is_out in is_left_out.items() if is_out]:
                yield f"closed by {shown(column.header)}: {_with_counts(closed, column.seen)}"
            if not column.tick and (others := [word for word, is_out in is_left_out.items() if not is_out]):
                yield f"planned, with {shown(column.header)}: {_with_counts(others, column.seen)}"
        for at, text in enumerate(header.texts()):
            if (
                at not in used
                and not self._is_past
                and (not self.columns or spellings.STATUS_HEADER.fullmatch(fold(text)[:60]))
            ):
                words = dict.fromkeys(as_text(row.cell(at)) for row in body[:_ROWS_SAMPLED])
                if word := next((word for word in words if closed_as(word)), None):
                    cause = f"rows with {shown(word)} under {shown(text)} are planned"
                    yield FlagFault(cause, f'; if they are closed, pass --column "status={text}"')
        if self._given and not self.columns:
            yield FlagFault("no column is read as the status", "; name one with --column status=HEADER")


def _spelling(word: str) -> str:
    return loosely(without_point_zero(str(word)))


def _with_counts(words: list[str], counts: Counter[str]) -> str:
    return listed([f"{shown(word)} ({counts[word]:,})" for word in words], _MOST_NAMED)
