"""The chart as a Streamlit component, and the way back from it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from uuid import uuid4

import streamlit as st

STATIC = Path(__file__).with_name("static")
_mount = st.components.v2.component(
    "antfloor_gantt", js=(STATIC / "gantt.js").read_text("utf-8"), css=(STATIC / "gantt.css").read_text("utf-8")
)


@dataclass
class GanttComponent:
    """One viewer's chart of one shop.

    Of two triggers in quick succession Streamlit keeps one. So the browser numbers its gestures, and repeats each
    until it hears that it was taken. `viewer` keeps it from repeating them to a board that has been restarted.
    """

    shop: str
    viewer: str = field(default_factory=lambda: uuid4().hex)
    taken: int = 0

    @property
    def key(self) -> str:
        return f"gantt-{self.shop.encode().hex()}"  # a key may not hold every character that a name may

    def gestures(self) -> Iterator[object]:
        """What the viewer has done since the last call, unchecked."""
        sent = st.session_state.get(self.key, {}).get("gestures")
        for entry in sent if isinstance(sent, list) else ():
            match entry:
                case [self.viewer, int(number), gesture] if number > self.taken:
                    yield gesture
                    self.taken = number

    def draw(self, data: Mapping[str, object]) -> None:
        data = {"shop": self.shop, "viewer": self.viewer, "taken": self.taken, **data}
        _mount(key=self.key, data=data, on_gestures_change=lambda: None)
