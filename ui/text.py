"""Words and numbers for the board. Names come from users, and must stay text wherever they are shown."""

import html
import re
from datetime import datetime

from aco_core.shop import Shop


def markdown(text: str) -> str:
    """A word joiner after a colon, a dot or an at sign keeps links, icons and colours from forming."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)
    return re.sub(r"(\\[:.@])(?=\S)", "\\1\u2060", escaped)


def label(text: str) -> str:
    """For Plotly, which reads some HTML, and fills in %{...}."""
    return html.escape(text, quote=False).replace("%{", "%\u2060{").replace("$", "&#36;")


def local(shop: Shop, moment: datetime) -> datetime:
    return moment.astimezone(shop.zone).replace(tzinfo=None)


def clock(shop: Shop, moment: datetime) -> str:
    return f"{local(shop, moment):%a %d %b %H:%M}"


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    minutes = abs(seconds) / 60
    return f"{seconds / 60:.0f} min" if minutes < 120 else f"{seconds / 3600:,.{int(minutes < 6000)}f} h"
