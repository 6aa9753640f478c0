"""The floor's people and tools: how many are there, who has them, and whether there are enough for more work."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import simpy

from aco_core.model.calendars import WEEK
from aco_core.model.dated_exceptions import DatedException
from aco_core.model.open_hours import ALWAYS_OPEN, OpenHours
from aco_core.model.resources import Hold, Needs, Staffing
from aco_core.model.shop import Shop
from simulator.floor.signals import Process, Signal


class Tally(NamedTuple):
    """Seconds since the floor began, summed over the members of a crew or over the copies of a tool."""

    in_use: int
    present: int


class Pool:
    """One crew or tool. The container holds those who are idle. Those who must leave queue for it, as work does not."""

    def __init__(self, env: simpy.Environment) -> None:
        self._env, self._idle = env, simpy.Container(env)
        self.present = 0
        self._tally, self._tallied_at = Tally(0, 0), int(env.now)

    @property
    def free(self) -> int:
        """It is negative while some who should have left are still at work."""
        return int(self._idle.level - sum(request.amount for request in self._idle.get_queue))

    def tally(self) -> Tally:
        seconds, in_use = int(self._env.now) - self._tallied_at, self.present - self.free
        return Tally(self._tally.in_use + seconds * in_use, self._tally.present + seconds * self.present)

    def change(self, *, present: int = 0, in_use: int = 0) -> None:
        """Add so many to those who are there, and to those who are at work. Either may be negative."""
        self._tally, self._tallied_at = self.tally(), int(self._env.now)
        self.present += present
        if present > in_use:
            self._idle.put(present - in_use)
        elif present < in_use:
            self._idle.get(in_use - present)


@dataclass(eq=False)
class Claim:
    """People or tools that work takes and lets go together. It expects to need them in `hours`, up to `until`."""

    uses: Staffing
    until: int
    hours: OpenHours = ALWAYS_OPEN
    held: bool = False

    def expected_holds(self, now: int) -> Iterator[Hold]:
        """Work that is past its time is expected to end at any moment."""
        for since, until in self.hours.intervals(now, max(self.until, now + 1)):
            yield from (Hold(use.resource, use.amount, since, until) for use in self.uses)


class Resources:
    """Work takes all that it needs at once or nothing, so no two runs can each hold what the other waits for."""

    def __init__(self, env: simpy.Environment, shop: Shop) -> None:
        self.env, self.shop = env, shop  # the shop has the dated exceptions that are now in force
        self._staffings = shop.staffings  # these are the same whatever the exceptions
        self.pools = {name: Pool(env) for name in shop.resources}
        self.hours_changed, self.freed, self.someone_left = Signal(env), Signal(env), Signal(env)
        self._claims: list[Claim] = []
        for name in shop.resources:
            env.process(self._follow_roster(name))

    @property
    def now(self) -> int:
        return int(self.env.now)

    def change_hours(self, exceptions: Mapping[str, DatedException]) -> None:
        if exceptions != self.shop.exceptions:
            self.shop = self.shop.with_exceptions(exceptions)
            self.hours_changed.fire()

    def _follow_roster(self, name: str) -> Process:
        pool = self.pools[name]
        while True:
            _, until, present = self.shop.presence(name).headcounts(self.now, self.now + WEEK)[0]
            if arrivals := present - pool.present:
                pool.change(present=arrivals)
                (self.freed if arrivals > 0 else self.someone_left).fire()
            yield self.env.timeout(until - self.now) | self.hours_changed.next

    def workable(self, machine: str, needs: Needs, seconds: int, setup: bool = False) -> list[Staffing]:
        """The ways to meet the needs for work of this length."""
        if not needs:
            return [()]
        return [way for way, longest in self._staffings.of(machine, needs, setup).items() if longest >= seconds]

    def preferred(self, ways: Sequence[Staffing], planned: Sequence[str]) -> Sequence[Staffing]:
        """The way that the plan names, if those people are here, even if they are busy. Otherwise any will do."""
        named = [way for way in ways if [use.resource for use in way] == list(planned)]
        if named and all(self.pools[use.resource].present >= use.amount for use in named[0]):
            return named
        return [*named, *(way for way in ways if way not in named)]

    def tools(self, staffing: Staffing) -> Staffing:
        return tuple(use for use in staffing if self.shop.is_tool(use.resource))

    def admit(self, claims: Iterable[Claim]) -> bool:
        """Take all that the claims ask for, if it is free, and enough will be there for as long as it is needed."""
        claims = [claim for claim in claims if claim.uses]
        if not claims:
            return True
        if not self._are_free(claims) or not self._will_suffice(claims):
            return False
        self._claims += claims
        return all(map(self.take, claims))

    def take(self, claim: Claim) -> bool:
        if not claim.held and self._are_free([claim]):
            self._set_held(claim, True)
        return claim.held

    def let_go(self, claim: Claim) -> None:
        """For a pause: the claim stays, so no new work is admitted that would leave it short."""
        if claim.held:
            self._set_held(claim, False)
            self.freed.fire()

    def close(self, claim: Claim) -> None:
        self.let_go(claim)
        if claim in self._claims:
            self._claims.remove(claim)

    def _set_held(self, claim: Claim, held: bool) -> None:
        claim.held = held
        for use in claim.uses:
            self.pools[use.resource].change(in_use=use.amount if held else -use.amount)

    def _are_free(self, claims: Iterable[Claim]) -> bool:
        wanted = Counter[str]()
        for use in (use for claim in claims for use in claim.uses):
            wanted[use.resource] += use.amount
        return all(self.pools[name].free >= amount for name, amount in wanted.items())

    def _will_suffice(self, claims: Iterable[Claim]) -> bool:
        wanted = [hold for claim in claims for hold in claim.expected_holds(self.now)]
        holds = [*wanted, *(hold for claim in self._claims for hold in claim.expected_holds(self.now))]
        return all(self._fits(hold, [other for other in holds if other.resource == hold.resource]) for hold in wanted)

    def _fits(self, hold: Hold, holds: Sequence[Hold]) -> bool:
        """Whether enough are there for all the holds while this one lasts."""
        for since, until, present in self.shop.presence(hold.resource).headcounts(hold.since, hold.until):
            for moment in {since, *(other.since for other in holds if since < other.since < until)}:
                if sum(other.amount for other in holds if other.since <= moment < other.until) > present:
                    return False
        return True
