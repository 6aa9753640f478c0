"""The two SimPy idioms that the floor's parts share."""

from collections.abc import Generator
from typing import Any

import simpy

Process = Generator[simpy.Event, Any, None]


class Signal:
    """Something that happens again and again. A process waits for its `next` time."""

    def __init__(self, env: simpy.Environment) -> None:
        self.next = env.event()

    def fire(self) -> None:
        self.next.succeed()
        self.next = self.next.env.event()
