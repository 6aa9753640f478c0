"""What a drafted shop had to assume, and how to put each thing right."""

from collections.abc import Iterator
from typing import NamedTuple

from aco_core.files.exports.drafting import Draft
from aco_core.files.exports.survey import Survey
from aco_core.model.jobs import WIDE_PLUS
from aco_core.model.wording import listed, quoted


class Assumption(NamedTuple):
    fact: str
    cure: str


def assumptions(draft: Draft, survey: Survey, zone_source: str | None, in_workbook: bool) -> list[Assumption]:
    """Those that matter most come first. `zone_source` says where the time zone is from, unless the user gave it."""

    def at(key: str, sheet: str = "") -> str:
        return f"on the sheet {sheet or key.capitalize()}" if in_workbook else f"under {key}"

    shop = draft.shop
    has_families = any(product.family for product in shop.products.values())
    found = [
        *_of_machines_and_times(draft, survey, at("machines"), at("processes")),
        Assumption(
            "Every machine is open day and night, on every day.",
            f"Enter your shifts {at('calendars', 'Shifts')}, and give each machine its calendar.",
        ),
        Assumption(
            "No time is lost in changing from one product to another.",
            f"Enter a table {at('setups')}, and name it as the machine's setups. "
            + ("Each product is a family of its own, until you group them." if has_families else "Give families too."),
        ),
        Assumption(
            "A machine does one order at a time, and never waits for people or tools.",
            f"Give an oven or a tank a capacity {at('machines')}. Enter crews and tools {at('resources')}.",
        ),
    ]
    if zone_source:
        cure = f"If the plant's is another, change timezone{' on the sheet Shop' * in_workbook}."
        found.append(Assumption(f"The time zone is {shop.timezone}, {zone_source}.", cure))
    if "makespan" in shop.objective[-1]:
        fact = "No order has a due date, so the best plan is the one that finishes all work soonest."
    else:
        fact = "The best plan has the least lateness, by priority, and then gets orders through soonest."
    found.append(Assumption(fact, f"Choose other aims {at('objective')}."))
    if plus := [name for name in (*shop.products, *shop.processes) if WIDE_PLUS in name]:
        fact = f"A + is part of the name in {quoted([name.replace(WIDE_PLUS, '+') for name in plus])}."
        found.append(Assumption(fact, "The shop spells it with a wide plus sign, since a plain one joins two names."))
    return found


def _of_machines_and_times(draft: Draft, survey: Survey, machines: str, processes: str) -> Iterator[Assumption]:
    def or_column(field: str) -> str:
        advice = f" If one of {quoted(survey.unused_headers)} holds it, draft again with --column {field}=HEADER."
        return advice * bool(survey.unused_headers)

    if draft.stand_ins:
        if len(draft.shop.machines) == 1:
            fact = "The export names no machine, so a single one does all the work."
        else:
            fact = f"The export names no machine for {quoted(draft.stand_ins)}, so each has one of its own."
        yield Assumption(
            fact, f"List yours {machines}, and say {processes} which of them can do what.{or_column('machine')}"
        )
    if draft.untimed:
        ((kind, value),) = draft.guessed.items()
        pace = f"makes {value:g} a minute" if kind == "rate" else f"takes {value:g} minutes for an order"
        which = "" if len(draft.untimed) == len(draft.shop.processes) else f" for {quoted(draft.untimed)}"
        yield Assumption(
            f"The export gives no times{which}, so a machine {pace}. That figure is made up.",
            f"Enter the true {kind} {processes} before you trust any time in the plan."
            + ("" if survey.has_times else or_column("duration")),
        )
    if survey.has_times:
        blank = survey.untimed_rows
        now = f" Today that is row{'s' * (len(blank) > 1)} {listed(blank, 10)}."
        yield Assumption(
            "Each order takes the machines and times in its own rows, so a new product needs no edit.",
            "A quote, or a row whose time is empty, takes the shop's times, which are averages of this export."
            + now * bool(blank),
        )
    if len(draft.stand_ins) < len(draft.shop.machines):
        yield Assumption(
            "Each work centre is a single machine.",
            "If one has several, list them wherever the shop names it as a machine. Keep its name for the process.",
        )
