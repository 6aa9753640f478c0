"""A study as one HTML file that needs no network."""

from html import escape

from simulator.studies import tables
from simulator.studies.backtest import caveats
from simulator.studies.findings import findings
from simulator.studies.study import Study
from ui.charts.study import study_chart
from ui.reports.markup import bullets, chart, page, table
from ui.reports.odds import odds_section


def study_page(study: Study) -> str:
    parts = [f"<p>{escape(tables.method_note(study))}</p>"]
    for case in study.cases:
        parts += [
            f"<h2>{escape(case.label)}</h2>" * bool(case.label),
            bullets(findings(study, case)),
            table(tables.comparison_rows(study, case)),
        ]
        paired = table(tables.comparison_rows(study, case, differences=True))
        parts.append(f"<details><summary>Paired differences from {escape(study.baseline)}</summary>{paired}</details>")
    if study.backtest:
        parts += ["<h2>What this comparison leaves out</h2>", bullets(caveats(study.backtest))]
    return page(f"Policies compared in {study.shop}", *parts, chart(study_chart(study)), *odds_section(study))
