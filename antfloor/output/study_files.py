"""Saving a study in the format that its file's name asks for."""

from collections.abc import Callable
from pathlib import Path

from aco_core.model.errors import InputError
from antfloor.output.writing import write_file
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
