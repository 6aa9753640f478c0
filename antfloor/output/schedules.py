"""The output of `antfloor solve`: on the screen, and in the files that `--out` and `--write-back` name."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from aco_core import InputError, Problem, Schedule
from aco_core.analysis.causes import with_causes
from aco_core.files.exports.write_back import OrdersFile
from aco_core.files.formats.writing import as_csv, as_workbook
from aco_core.files.schedule.sheets import operation_rows, plan_pages
from aco_core.model.wording import counted
from antfloor.output import summaries, terminal, writing
from ui.reports.plan import front_page, front_rows, plan_page

PLAN_NUMBER = "{n}"  # in a file's name, for the number of each plan of a front
OWN_ROWS_SHEET = "Your rows"

WRITERS: dict[str, Callable[[Problem, Schedule], str | bytes]] = {
    ".json": lambda problem, schedule: schedule.model_dump_json(indent=1),
    ".xlsx": lambda problem, schedule: as_workbook(plan_pages(problem.shop, schedule, problem.jobs)),
    ".csv": lambda problem, schedule: as_csv(operation_rows(problem.shop, schedule)),
    ".html": lambda problem, schedule: plan_page(problem.shop, schedule, problem.jobs),
}


def _suffix(path: Path) -> str:
    return path.suffix.lower() or ".json"


@dataclass(frozen=True)
class Outputs:
    """What the flags ask for."""

    as_json: bool
    paths: Sequence[Path]
    write_back: Path | None
    export: OrdersFile | None = None  # once the orders are read

    def check(self, sources: Sequence[object], is_front: bool) -> None:
        for path in self.paths:
            writing.refuse_to_overwrite(path, *sources)
            if is_front and PLAN_NUMBER not in path.name and _suffix(path) not in (".json", ".html"):
                advice = f"to save each plan, write {PLAN_NUMBER} in the name, or choose one with --pick"
                raise InputError(f"--out: a front is saved as .json or .html, not as {path.suffix}; {advice}")
            if _suffix(path) not in WRITERS:
                raise InputError(f"--out: a schedule is saved as {', '.join(WRITERS)}, not as {path.suffix}")
        if self.write_back:
            writing.refuse_to_overwrite(self.write_back, *sources, flag="--write-back")
            if is_front:
                raise InputError("--write-back: takes one plan; choose one of the front with --pick")
            if self.write_back.resolve() in (path.resolve() for path in self.paths):
                raise InputError(f"--write-back: {self.write_back} is also given to --out; choose another name")

    def for_orders(self, orders: OrdersFile, is_example: bool) -> "Outputs":
        """Keep the orders file as it was read, since it may be exported anew before the plan is ready."""
        if self.write_back:
            orders.check_suffix(self.write_back.suffix)
        return self if is_example and not self.write_back else replace(self, export=orders)

    def content(self, path: Path, problem: Problem, schedule: Schedule) -> str | bytes:
        if _suffix(path) == ".xlsx" and self.export and not self.export.is_json:
            pages = plan_pages(problem.shop, schedule, problem.jobs)
            return as_workbook([*pages, self.export.page(schedule, OWN_ROWS_SHEET)])
        return WRITERS[_suffix(path)](problem, schedule)


def _save(path: Path, content: str | bytes) -> None:
    writing.write_file(path, content)
    terminal.note(f"Saved {path}")


def output_schedule(problem: Problem, schedule: Schedule, outputs: Outputs) -> None:
    schedule, saved = with_causes(schedule, problem), list(outputs.paths)
    for path in outputs.paths:  # first, or a reader that closes the pipe would lose them
        writing.write_file(path, outputs.content(path, problem, schedule))
    if outputs.write_back and outputs.export:
        writing.write_file(outputs.write_back, outputs.export.with_plan(schedule, outputs.write_back.suffix))
        saved.append(outputs.write_back)
    if outputs.as_json:
        print(schedule.model_dump_json(indent=1, ensure_ascii=True))
    else:
        summaries.print_schedule(problem, schedule)
    for path in saved:
        terminal.note(f"Saved {path}")
    if not saved and not outputs.as_json:
        terminal.note("\nTo save every operation's machine and times, add --out plan.xlsx; or .html, .csv or .json")
        if outputs.export:
            terminal.note(f"To get them in your file's own rows, add --write-back planned{outputs.export.suffixes[0]}")


def output_front(
    problem: Problem,
    terms: tuple[str, str],
    plans: list[Schedule],
    pick: int | None,
    outputs: Outputs,
) -> None:
    as_json, paths = outputs.as_json, outputs.paths
    if not as_json:
        headers, *rows = front_rows(problem.shop, terms, plans)
        terminal.print_table(headers, rows, numbers=3)
        print("\nNo plan was found that trades one term for the other.\n" if len(plans) == 1 else "")
    if pick and pick > len(plans):
        raise InputError(f"--pick: the front has only {counted(len(plans), 'plan')}")
    if pick:
        return output_schedule(problem, plans[pick - 1], outputs)
    plans = [with_causes(plan, problem) for plan in plans]
    text = json.dumps(
        {"version": 1, "terms": terms, "front": [plan.model_dump(mode="json") for plan in plans]}, indent=1
    )
    if as_json:
        print(text)
    for path in paths:
        if PLAN_NUMBER not in path.name:
            _save(path, front_page(problem.shop, terms, plans) if _suffix(path) == ".html" else text)
        for number, plan in enumerate(plans if PLAN_NUMBER in path.name else (), 1):
            _save(path.with_name(path.name.replace(PLAN_NUMBER, str(number))), outputs.content(path, problem, plan))
    if not paths and not as_json:
        terminal.note(f'To save a chart and each plan, add --out front.html --out "plan-{PLAN_NUMBER}.json"')
    return None
