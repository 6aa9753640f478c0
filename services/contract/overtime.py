"""The events that open overtime and bring the people to work it. Remedies and the board's chart both send them."""

import hashlib
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from aco_core.model.shop import Shop
from aco_core.model.values import Json, to_datetime
from services.contract.previews import DraftEvent


class CrewNeed(NamedTuple):
    crew: str
    since: int
    until: int
    people: int


def crews_of(shop: Shop, rows: Iterable[Json]) -> dict[str, int]:
    """The most of each crew that one of a plan's operations takes."""
    crews: dict[str, int] = {}
    for use in (use for row in rows for use in row.get("resources", ())):
        if not shop.is_tool(use["resource"]):
            crews[use["resource"]] = max(use["count"], crews.get(use["resource"], 0))
    return crews


def crew_overtime(shop: Shop, needs: Sequence[CrewNeed]) -> list[DraftEvent]:
    """An event for each stretch in which too few are there. No more are asked for than a crew's fullest shift has."""
    events = []
    for crew in dict.fromkeys(need.crew for need in needs):
        of_crew = [need for need in needs if need.crew == crew]
        for since, until in pairwise(sorted({edge for need in of_crew for edge in (need.since, need.until)})):
            wanted = sum(need.people for need in of_crew if need.since <= since < need.until)
            wanted = min(wanted, shop.staffings.most_present(crew))
            short = (entry for entry in shop.presence(crew).headcounts(since, until) if entry.present < wanted)
            events += [hours_event("overtime", gap.since, gap.until, resource=crew, count=wanted) for gap in short]
    return events


def hours_event(purpose: str, since: int, until: int, **what: object) -> DraftEvent:
    """The name is the same for the same hours only, so that it replaces no other exception."""
    times = {"from": to_datetime(since).isoformat(), "to": to_datetime(until).isoformat()}
    subject, mark = what.get("machine") or what["resource"], hashlib.sha256(repr((times, what)).encode()).hexdigest()
    return DraftEvent(type="hours.changed", data={"name": f"{purpose} {subject!s:.100} {mark[:6]}"} | what | times)
