"""The column `priority`: words in several languages, ranks, or weights."""

from aco_core.files.formats.columns import Column
from aco_core.files.formats.flag_advice import FlagFault, Question
from aco_core.files.formats.sheets import as_text
from aco_core.files.orders.options import Ranking
from aco_core.files.orders.words.priority_words import priority_weight
from aco_core.files.orders.words.status_words import is_ticked
from aco_core.model.errors import shown
from aco_core.model.orders import PRIORITY_WEIGHTS

_KEYWORDS = {weight: word for word, weight in PRIORITY_WEIGHTS.items()}


def take_priority_weights(priorities: Column, weights: Column | None, given: Ranking | None) -> dict[int, float]:
    """Take all but high, medium and low out of the column, as weights by row."""
    _read_ticks(priorities)
    texts = priorities.texts()
    found = _take_numbers(priorities, given)
    words = {row: weight for row, text in texts.items() if (weight := priority_weight(text))}
    for row, weight in words.items():
        if weight in _KEYWORDS:
            priorities.cells[row] = _KEYWORDS[weight]
        elif weights and weights.cells.get(row, weight) != weight:
            priorities.refuse([row], f"{shown(texts[row])} weighs {weight:g}, but {weights.header} disagrees")
        else:
            del priorities.cells[row]
            found[row] = weight
    other = {texts[row]: weight for row, weight in words.items() if texts[row].lower() not in PRIORITY_WEIGHTS}
    priorities.remarks += [f"{text} weighs {other[text]:g}" for text in sorted(other, key=other.__getitem__)[:10]]
    return found


def _read_ticks(priorities: Column) -> None:
    """Under a header such as `Urgent`, a yes stands for that word, and a no for an empty cell."""
    ticks = {row: is_ticked(as_text(cell)) for row, cell in priorities.cells.items()}
    if priority_weight(priorities.header) and None not in ticks.values():
        priorities.cells = {row: priorities.header for row, is_yes in ticks.items() if is_yes}


def _take_numbers(priorities: Column, given: Ranking | None) -> dict[int, float]:
    """The last rank weighs 1, and each better one 1 more."""
    numbers = priorities.numbers()
    if numbers and not given:
        row, number = next(iter(numbers.items()))
        question = (
            f"is {number:g} in row {row} a rank, where the lowest comes first, or a weight, where the highest does?"
        )
        advice, asks = " Pass --priority rank or --priority weight", Question("priority", ("rank", "weight"))
        priorities.refuse(numbers, FlagFault(question, advice, asks=asks), whole_column=True)
        return {}
    for row in numbers:
        del priorities.cells[row]
    ranks = {rank: weight for weight, rank in enumerate(sorted(set(numbers.values()), reverse=True), 1)}
    if numbers:
        priorities.remarks.append("weights" if given == "weight" else f"ranks; {min(ranks):g} weighs {len(ranks)}")
    return {row: ranks[number] for row, number in numbers.items()} if given == "rank" else numbers
