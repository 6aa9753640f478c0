"""What commands print. Results go to standard output, and all else to standard error."""

import logging
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn
from rich.table import Table

from aco_core.model.errors import InputError
from aco_core.model.shop import Shop
from aco_core.model.wording import due_text
from services.runtime.monitoring.logs import JsonFormatter

COMPILING = "Compiling the search for this computer. That happens once, and takes about half a minute."
_PLAIN = {"markup": False, "highlight": False, "emoji": False}  # names are the user's own text
_notes = Console(stderr=True, soft_wrap=True, **_PLAIN)  # type: ignore[arg-type]


def note(text: str) -> None:
    _notes.print(text)


@contextmanager
def note_if_slow(text: str, seconds: float = 2.0) -> Iterator[None]:
    timer = threading.Timer(seconds, note, [text])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """Yield a function that takes the share done and a label. The bar shows only on a terminal."""
    columns = (BarColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=_notes, transient=True, disable=not _notes.is_terminal) as bar:
        task = bar.add_task("", total=1)
        yield lambda share, label: bar.update(task, completed=share, description=label)


def print_table(headers: Sequence[str], rows: Sequence[Sequence[str]], numbers: int = 0) -> None:
    """Print a table, with its last `numbers` columns aligned to the right."""
    table = Table(box=None, show_header=any(headers), pad_edge=False)
    for at, header in enumerate(headers):
        table.add_column(header, justify="right" if at >= len(headers) - numbers else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    console = Console(**_PLAIN)  # type: ignore[arg-type]
    console.width = console.width if console.is_terminal else 200
    console.print(table)


def format_number(value: float | None) -> str:
    return "-" if value is None else f"{value:,.2f}".rstrip("0").rstrip(".")


def format_time(shop: Shop, moment: datetime) -> str:
    return f"{moment.astimezone(shop.zone):%a %Y-%m-%d %H:%M}"


def format_due(shop: Shop, due: datetime | None) -> str:
    return due_text(due.astimezone(shop.zone)) if due else "-"


def start_logging(json_for_shop: str | None = None) -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.WARNING)
    logging.getLogger("antfloor").setLevel(logging.INFO)
    logging.captureWarnings(True)
    if json_for_shop:
        logging.getLogger().handlers[0].setFormatter(JsonFormatter(shop=json_for_shop))


@contextmanager
def exiting_at_once(logged: bool) -> Iterator[None]:
    """Exit without Python's shutdown, which may crash numba's compiler thread, since that cannot be stopped."""
    status = 0
    try:
        yield
    except InputError as error:
        (logging.getLogger("antfloor").error if logged else note)(str(error))
        status = 2
    logging.shutdown()
    os._exit(status)
