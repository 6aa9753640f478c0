"""Starting Streamlit as a child process."""

import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from aco_core.model.errors import InputError, shown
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
    "runner.postScriptGC": "false",  # a full collection after each of the chart's refreshes would take up a core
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
    command += [f"--server.allowedHosts={name}" for name in _allowed_hosts(settings)]
    with child(command, variables={VARIABLE: settings.model_dump_json()}) as process:
        if not wait_for_port(process, port, reachable):
            raise InputError("The board did not start; Streamlit's own message is above.")
        yield f"http://{f'[{reachable}]' if ':' in reachable else reachable}:{port}", process


def _allowed_hosts(settings: BoardSettings) -> list[str]:
    """Without this list, any web page could reach a board on loopback by pointing its own name at 127.0.0.1.

    Which names lead to a board on the network is not known, so it takes all unless it is given some.
    """
    for name in settings.allowed_hosts:
        if not re.fullmatch(r"\*|(\*\.)?[\w.-]+|[\da-fA-F]*:[\da-fA-F]*:[\da-fA-F:.]*", name):
            raise InputError(f"--allowed-host: must be a name or an address, with no scheme or port, not {shown(name)}")
    if not (settings.is_private or settings.allowed_hosts):
        return []
    return ["localhost", LOOPBACK, "::1", settings.host, *settings.allowed_hosts]


def _refuse_unguarded(settings: BoardSettings) -> None:
    if (settings.password or settings.sign_in) and not settings.actions:
        raise InputError("--actions: is missing, although a password or a sign-in for actions is given")
    if settings.actions and not (settings.is_private or settings.password or settings.sign_in):
        raise InputError(
            f"--actions: on {settings.host} others could act too; add --actions-password-file or --sign-in"
        )
    if settings.sign_in and not find_spec("authlib"):
        raise InputError("--sign-in needs Authlib. Install it from a clone with `pip install '.[sign-in]'`.")
