"""Runs a long job of the Studies page in a child process, so that the board stays responsive."""

import json
import sys
import threading
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from aco_core.model.values import Json
from services.mqtt.processes import child

_one_at_a_time = threading.Lock()


@dataclass
class Job:
    request: Json
    share: float = 0
    result: str | None = None  # JSON
    fault: str | None = None
    stop: threading.Event = field(default_factory=threading.Event)

    @property
    def is_running(self) -> bool:
        return self.result is None and self.fault is None

    def start(self) -> None:
        if _one_at_a_time.acquire(blocking=False):
            threading.Thread(target=self._run, name="study", daemon=True).start()
        else:
            self.fault = "Another study is running on this board. Try again when it has ended."

    def _run(self) -> None:
        result, fault = None, None
        try:
            with TemporaryDirectory(prefix="antfloor-study-") as name:
                result, fault = self._watch(Path(name))
        except OSError as error:
            fault = f"The study could not be run: {error}"
        finally:
            _one_at_a_time.release()
            self.result, self.fault = result, None if result else fault or "The study has ended with no result."

    def _watch(self, folder: Path) -> tuple[str | None, str | None]:
        (folder / "request").write_text(json.dumps(self.request))
        log, progress, result = folder / "log", folder / "progress", folder / "result"
        with (
            log.open("wb") as output,
            child([sys.executable, "-P", "-m", "ui.background.worker", folder], output) as process,
        ):
            while process.poll() is None:
                if self.stop.wait(0.2):
                    return None, "Stopped."
                self.share = float(progress.exists() and (progress.read_text() or self.share))
        return (
            (None, log.read_text(errors="replace")[-1500:]) if process.returncode else (result.read_text("utf-8"), None)
        )
