"""The planner's and the checker's hours and headcounts both agree with a count made minute by minute."""

from datetime import datetime, time, timedelta
from random import Random
from zoneinfo import ZoneInfo

import pytest

from aco_core.checker.hours import Hours, seconds_in
from aco_core.model.calendars import WEEKDAYS
from aco_core.model.open_hours import QUARTER
from aco_core.model.resources import Use
from aco_core.model.shop import Shop

ZONE = ZoneInfo("Africa/Cairo")
FIRST = datetime(2027, 4, 21, tzinfo=ZONE)  # the planner's quarter changes a day later, and the clocks after nine
SINCE, MINUTES = int(FIRST.timestamp()), 11 * 24 * 60
CLOCK = [datetime.fromtimestamp(SINCE + 60 * number, ZONE).replace(tzinfo=None) for number in range(MINUTES)]


def random_hours(draw):
    def shift():
        opens, closes = (f"{draw.choice([2, 6, 7, 14, 22]):02}:{draw.choice([0, 0, 35]):02}" for _ in range(2))
        return {"days": draw.sample(WEEKDAYS, draw.randint(2, 7)), "from": opens, "to": closes}

    def exception():
        subject = draw.choice([{"calendar": "a"}, {"calendar": "b"}, {"machine": "m"}, {"resource": "crew"}])
        change = {"count": draw.randint(0, 4)} if "resource" in subject else {"open": draw.random() < 0.5}
        since = draw.randrange(MINUTES - 1)
        return subject | change | {"from": CLOCK[since], "to": CLOCK[min(since + draw.randint(1, 2500), MINUTES - 1)]}

    return {
        "name": "hours",
        "timezone": ZONE.key,
        "calendars": {name: {"weekly": [shift(), shift()], "holidays": [draw.choice(CLOCK).date()]} for name in "ab"},
        "resources": {"crew": draw.choice([{"count": 2}, *[{"shifts": {"a": 1, "b": 2}}] * 3])},
        "exceptions": {f"e{number}": exception() for number in range(draw.randint(0, 12))},
        "machines": {"m": {"calendar": draw.choice([None, "a", "b"])}},
        "processes": {"p": {"machines": {"m": {"duration": 1}}}},
        "products": {"x": {"processes": ["p"]}},
    }


def on_shift(calendar, now):
    for shift in calendar["weekly"]:
        opens, closes = time.fromisoformat(shift["from"]), time.fromisoformat(shift["to"])
        if opens <= now.time() and (now.time() < closes or closes <= opens):
            began = now.date()
        elif now.time() < closes <= opens:
            began = now.date() - timedelta(1)
        else:
            continue
        if WEEKDAYS[began.weekday()] in shift["days"] and began not in calendar["holidays"]:
            return True
    return False


def counted(data, now):
    """Whether the machine is open in this minute, and how many of the crew are there."""
    dated = [entry for entry in data["exceptions"].values() if entry["from"] <= now < entry["to"]]

    def changed(usual, kind, name, key):
        return min((entry[key] for entry in dated if entry.get(kind) == name), default=usual)

    is_open = {name: changed(on_shift(data["calendars"][name], now), "calendar", name, "open") for name in "ab"}
    crew = data["resources"]["crew"]
    usual = crew.get("count") or sum(people * is_open[name] for name, people in crew["shifts"].items())
    machine = changed(is_open.get(data["machines"]["m"]["calendar"], True), "machine", "m", "open")
    return machine, changed(usual, "resource", "crew", "count")


def by_minute(levels):
    return [count for begins, ends, count in levels for _ in range(begins, ends, 60)]


@pytest.mark.parametrize("seed", range(12))
def test_hours_and_headcounts_agree_with_a_count_by_the_minute(seed):
    draw, until = Random(seed), SINCE + 60 * MINUTES
    assert until // QUARTER > SINCE // QUARTER
    data = random_hours(draw)
    shop, minutes = Shop.model_validate(data), [counted(data, now) for now in CLOCK]
    hours, present = Hours(shop), [count for _, count in minutes]
    assert by_minute(shop.presence("crew").headcounts(SINCE, until)) == present
    assert by_minute(hours.present("crew", SINCE, until)) == present
    for people in range(4):
        staffing = (Use("crew", people),) if people else ()
        works, clock = [is_open and count >= people for is_open, count in minutes], shop.clock("m", staffing)
        for _ in range(25):
            first, last = sorted(draw.sample(range(MINUTES), 2))
            start, end, seconds = SINCE + 60 * first, SINCE + 60 * last, 60 * sum(works[first:last])
            assert clock.worked(start, end) == seconds_in(hours.working("m", staffing, start, end)) == seconds
            if seconds:
                assert clock.earliest_start(start, 60) == SINCE + 60 * works.index(True, first)
                assert clock.end(start, seconds) == end - 60 * works[first:last][::-1].index(True)
