"""Matching the people and tools in an edited schedule to the needs of its rows."""

from collections.abc import Iterable, Sequence
from typing import Literal

from aco_core.model.orders import Operation
from aco_core.model.resources import Need, Needs
from aco_core.model.schedule import ScheduledOperation, ScheduledResource
from aco_core.model.shop import Shop

During = Literal["work", "setup"]


def fill_in_resources(
    shop: Shop, operation: Operation, row: ScheduledOperation, batch: Sequence[ScheduledOperation], during: During
) -> list[ScheduledResource]:
    """The row's entries for its work or its setup, in the order of the needs.

    A need that has only one choice is filled in, and a row that names nobody takes those of its batch. An entry that
    the row needed on another machine is dropped. Any other entry is kept, so that the checker reports it.
    """
    if during == "work":
        needs, elsewhere = operation.needs.get(row.machine, ()), list(operation.needs.values())
    else:
        needs, elsewhere = shop.setup_needs(row.machine), [shop.setup_needs(name) for name in operation.modes]
    listed = ([entry for entry in member.resources if entry.during == during] for member in (row, *batch))
    matched, left_over = _match(needs, next(filter(None, listed), []))
    other_needs = [need for others in elsewhere if others != needs for need in others]
    wrong = [entry for entry in left_over if not _meets_one(entry, other_needs)]
    staffings, entries = shop.staffings.of(row.machine, needs, during == "setup"), []
    for at, need in enumerate(needs):
        choices = {staffing[at].resource for staffing in staffings}
        if entry := matched.get(at):
            keeps_count = "count" in entry.model_fields_set and not _meets_one(entry, other_needs)
            entries.append(entry if keeps_count else entry.model_copy(update={"count": need.count}))
        elif wrong:
            entries.append(wrong.pop(0))
        elif len(choices) == 1:
            entries.append(ScheduledResource(resource=choices.pop(), count=need.count, during=during))
    return entries + wrong


def _match(
    needs: Needs, entries: list[ScheduledResource]
) -> tuple[dict[int, ScheduledResource], list[ScheduledResource]]:
    """The entry for each need's position, and the entries that meet no need. They may be listed in any order."""
    if len(needs) == len(entries) and all(
        entry.resource in need.resource for need, entry in zip(needs, entries, strict=True)
    ):
        return dict(enumerate(entries)), []
    matched, left_over = {}, list(entries)
    for at, need in sorted(enumerate(needs), key=lambda item: len(item[1].resource)):
        fitting = [entry for entry in left_over if entry.resource in need.resource]
        if fitting:
            matched[at] = min(fitting, key=lambda entry: entry.count != need.count)
            left_over.remove(matched[at])
    return matched, left_over


def _meets_one(entry: ScheduledResource, needs: Iterable[Need]) -> bool:
    return any(entry.resource in need.resource and entry.count == need.count for need in needs)
