"""What has arrived, and waits for the service's loop."""

from contextlib import suppress
from queue import Empty, SimpleQueue

from services.contract.events import LARGEST_PAYLOAD
from services.mqtt.connection import Message


class Inbox:
    def __init__(self) -> None:
        self._queue: SimpleQueue[Message | None] = SimpleQueue()
        self.waiting: list[Message] = []  # not yet in the journal

    def put(self, message: Message) -> None:
        """Safe from any thread. Of an oversized payload, only enough is kept to refuse it."""
        too_long = len(message.payload) > LARGEST_PAYLOAD
        self._queue.put(message._replace(payload=message.payload[: LARGEST_PAYLOAD + 1]) if too_long else message)

    def wake(self) -> None:
        """Safe from any thread, and from a signal handler."""
        self._queue.put(None)

    def receive(self, seconds: float) -> None:
        """Wait so long for a message or a wake-up call, and then take all that is there."""
        with suppress(Empty):
            message = self._queue.get(timeout=seconds)
            while True:
                # While the journal cannot be written, some brokers send the same message every second.
                if message and not (message.again and self.waiting and self.waiting[-1][:5] == message[:5]):
                    self.waiting.append(message)
                message = self._queue.get_nowait()
