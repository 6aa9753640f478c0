"""Detects that the last run crashed in compiled code, so that the next one can avoid it instead of crashing again."""

import faulthandler
from pathlib import Path


def watch_for_crashes(folder: Path) -> Path | None:
    """Have a crash leave its trace in the folder. Returns the trace of the last run, if that ended in one."""
    trace, kept = folder / "crash.txt", folder / "last-crash.txt"
    crashed = trace.exists() and trace.stat().st_size > 0
    if crashed:
        trace.replace(kept)
    faulthandler.enable(trace.open("a"))
    return kept if crashed else None
