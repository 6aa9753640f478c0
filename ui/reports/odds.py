"""The part of a study's report that shows whether the odds held."""

from collections.abc import Iterator
from html import escape

from simulator.studies.calibration import Band
from simulator.studies.study import CaseOutcome, Study
from ui.charts.odds import FEWEST_ORDERS, reliability_chart
from ui.reports.markup import chart, table

NOTE = (
    "Each order's first plan gave it a chance of being on time. Of the orders given 80% to 90%, about that many should"
    " be, so odds that hold lie on the diagonal. Bars are 95% intervals, if orders are taken as independent. Bands of"
    f" fewer than {FEWEST_ORDERS} orders are only in the table."
)


def odds_section(study: Study) -> Iterator[str]:
    cases = [case for case in study.cases if any(outcome.odds for outcome in case.policies.values())]
    if cases:
        yield f"<h2>Did the odds hold?</h2><p>{escape(NOTE)}</p>"
    for case in cases:
        yield f"<h3>{escape(case.label)}</h3>" * bool(case.label)
        yield chart(reliability_chart({name: outcome.odds for name, outcome in case.policies.items()}))
        yield f"<details><summary>Orders on time, by the chance given</summary>{table(_rows(case))}</details>"


def _rows(case: CaseOutcome) -> list[list[str]]:
    columns = {name: {_title(band): band for band in each.odds} for name, each in case.policies.items() if each.odds}
    titles = {band.low: title for column in columns.values() for title, band in column.items()}
    rows = [[title, *(_cell(column.get(title)) for column in columns.values())] for _, title in sorted(titles.items())]
    return [["Chance given", *columns], *rows]


def _title(band: Band) -> str:
    return f"{band.low:.0%} to {band.high:.0%}"


def _cell(band: Band | None) -> str:
    return f"{band.on_time:.0%} of {band.orders}" if band else "-"
