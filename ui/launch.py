"""Starting Streamlit as a child process."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from aco_core.errors import InputError
from services.processes import LOOPBACK, child, wait_for_port
from ui.settings import VARIABLE, BoardSettings

# By itself Streamlit listens everywhere, sends usage statistics, and asks for an e-mail address.
FLAGS = {
    "server.headless": "true",
    "server.fileWatcherType": "none",
    "browser.gatherUsageStats": "false",
    "client.toolbarMode": "viewer",
    "logger.level": "warning",
    "logger.hideWelcomeMessage": "true",
    "global.developmentMode": "false",
    "theme.primaryColor": "#2b6cb0",
}


@contextmanager
def running_board(
    settings: BoardSettings, port: int, host: str = LOOPBACK
) -> Iterator[tuple[str, subprocess.Popen[bytes]]]:
    """Gives the board's address, once it answers there."""
    reachable = LOOPBACK if host == "0.0.0.0" else host
    flags = FLAGS | {"server.address": host, "server.port": port, "browser.serverAddress": reachable}
    command = [sys.executable, "-P", "-m", "streamlit", "run", Path(__file__).with_name("script") / "board.py"]
    command += [f"--{name}={value}" for name, value in flags.items()]
    with child(command, variables={VARIABLE: settings.model_dump_json()}) as process:
        if not wait_for_port(process, port, reachable):
            raise InputError("The board did not start; Streamlit's own message is above.")
        yield f"http://{f'[{reachable}]' if ':' in reachable else reachable}:{port}", process
