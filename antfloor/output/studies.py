"""The output of `antfloor evaluate`: on the screen, and in the format that a file's name asks for."""

from collections.abc import Callable
from pathlib import Path

from aco_core.model.errors import InputError
from antfloor.output.terminal import print_table
from antfloor.output.writing import write_file
from simulator.studies import backtest, findings, tables
from simulator.studies.study import Study, as_csv
from ui.reports.study import study_page

WRITERS: dict[str, Callable[[Study], str]] = {
    ".html": study_page,
    ".csv": as_csv,
    ".json": lambda study: study.model_dump_json(indent=1),
}


def check_format(path: Path, flag: str) -> None:
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"{flag}: {path} must end in {', '.join(WRITERS)}")


def save_study(study: Study, path: Path) -> None:
    write_file(path, WRITERS[path.suffix.lower()](study))


def print_study(study: Study) -> None:
    print(f"{study.shop}: {tables.method_note(study)}")
    for case in study.cases:
        print(f"\n{case.label}" if case.label else "")
        headers, *rows = tables.comparison_rows(study, case)
        print_table(headers, rows, numbers=len(headers) - 1)
        if lines := findings.findings(study, case):
            print("", *lines, sep="\n")
    if study.backtest:
        print("\nWhat this comparison leaves out:", *backtest.caveats(study.backtest), sep="\n- ")
