"""Starting Streamlit as a child process."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from aco_core.model.errors import InputError
from services.mqtt.processes import LOOPBACK, child, wait_for_port
from ui.data.settings import VARIABLE, BoardSettings

# By itself Streamlit listens everywhere, sends usage statistics, and asks for an e-mail address.
FLAGS = {
    "server.headless": "true",
    "server.fileWatcherType": "none",
    "browser.gatherUsageStats": "false",
    "client.toolbarMode": "viewer",
    "logger.level": "warning",
    "logger.hideWelcomeMessage": "true",
    "global.developmentMode": "false",
    "server.maxUploadSize": "100",
    "theme.light.primaryColor": "#2b6cb0",
    "theme.dark.primaryColor": "#4d94db",
}


@contextmanager
def running_board(settings: BoardSettings, port: int) -> Iterator[tuple[str, subprocess.Popen[bytes]]]:
    """Run the board. Yields its URL and its process, once it accepts connections."""
    _refuse_unguarded(settings)
    reachable = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host := settings.host, host)
    flags = FLAGS | {"server.address": host, "server.port": port, "browser.serverAddress": reachable}
    command = [sys.executable, "-P", "-m", "streamlit", "run", Path(__file__).with_name("script") / "board.py"]
    command += [f"--{name}={value}" for name, value in flags.items()]
    with child(command, variables={VARIABLE: settings.model_dump_json()}) as process:
        if not wait_for_port(process, port, reachable):
            raise InputError("The board did not start; Streamlit's own message is above.")
        yield f"http://{f'[{reachable}]' if ':' in reachable else reachable}:{port}", process


def _refuse_unguarded(settings: BoardSettings) -> None:
    if (settings.password or settings.sign_in) and not settings.actions:
        raise InputError("--actions: is missing, although a password or a sign-in for actions is given")
    if settings.actions and not (settings.is_private or settings.password or settings.sign_in):
        raise InputError(
            f"--actions: on {settings.host} others could act too; add --actions-password-file or --sign-in"
        )
    if settings.sign_in and not find_spec("authlib"):
        raise InputError("--sign-in needs Authlib. Install it from a clone with `pip install '.[sign-in]'`.")
