"""System programs that tests start."""

import os
import shutil
import signal
import subprocess
from contextlib import contextmanager

import pytest

from benchmarks.rig import open_settings
from services.mqtt.broker import Broker
from services.mqtt.processes import LOOPBACK, child, wait_for_port


def program(name, package):
    """A system program. Without it the test is skipped, except in CI."""
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin:/usr/local/sbin:/opt/homebrew/sbin")
    if not found:
        advice = f"{name} is missing: `apt install {package}` on Debian, or `brew install {package}` on a Mac"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(advice)
    return found


@contextmanager
def running_mosquitto(folder, port, more=""):
    """With the settings that we ship, but open to all on loopback."""
    with reloadable_mosquitto(folder, port, more) as (broker, _):
        yield broker


@contextmanager
def reloadable_mosquitto(folder, port, more=""):
    """Also gives a function that replaces `more` while the broker runs."""

    def reload(other):
        settings.write_text(open_settings(port, folder) + other)
        process.send_signal(signal.SIGHUP)

    settings = folder / "mosquitto.conf"
    settings.write_text(open_settings(port, folder) + more)
    with child([program("mosquitto", "mosquitto"), "-c", settings], subprocess.DEVNULL) as process:
        assert wait_for_port(process, port)
        yield Broker(LOOPBACK, port), reload
