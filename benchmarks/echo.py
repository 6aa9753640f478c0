"""A baseline for the service: it only acknowledges events, and publishes a dummy plan after each burst."""

import sys

from services.contract.topics import Topics
from services.mqtt.broker import Broker
from services.mqtt.connection import Connection
from services.mqtt.inbox import Inbox


def echo(broker: Broker, topics: Topics, size: int) -> None:
    inbox, count = Inbox(), 0
    with Connection(broker, [topics["events/#"]], inbox.put, session="echo") as connection:
        connection.wait_until_ready()
        while True:
            connection.publish(topics["plan"], b" " * size + b'{"event_count":%d,"settled":true}' % count, retain=True)
            inbox.receive(3600)
            for message in inbox.waiting:
                connection.acknowledge(message)
            count += len(inbox.waiting)
            inbox.waiting.clear()


if __name__ == "__main__":
    echo(Broker.at(sys.argv[1]), Topics(sys.argv[2]), int(sys.argv[3]))
