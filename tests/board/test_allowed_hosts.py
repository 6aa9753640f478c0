"""The names under which a board lets a browser connect."""

from contextlib import closing
from http.client import HTTPConnection

import pytest

from aco_core import InputError
from services.contract.topics import Topics
from services.mqtt.broker import Broker
from services.mqtt.processes import LOOPBACK, claim_port
from ui.data.settings import BoardSettings
from ui.launch import running_board

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}


def board(port, *allowed_hosts):
    broker = Broker(LOOPBACK, claim_port(None, ""))
    return running_board(BoardSettings(broker=broker, topics=Topics("+"), allowed_hosts=allowed_hosts), port)


def connects(port, name):
    """Whether the board on loopback opens its WebSocket to a page that was loaded under this name."""
    with closing(HTTPConnection(LOOPBACK, port, timeout=60)) as connection:
        headers = UPGRADE | {"Host": f"{name}:{port}", "Origin": f"http://{name}:{port}"}
        connection.request("GET", "/_stcore/stream", headers=headers)
        return {101: True, 403: False}[connection.getresponse().status]


@pytest.mark.slow
@pytest.mark.parametrize("added", [(), ("board.test",)])
def test_a_board_on_loopback_answers_only_to_its_own_names(added):
    with board(port := claim_port(None, ""), *added):
        names = ["localhost", LOOPBACK, "[::1]", "board.test", "other.test"]
        assert [name for name in names if connects(port, name)] == [*names[:3], *added]


@pytest.mark.parametrize("name", ["https://board.test", "board.test:443", ""])
def test_a_name_that_could_never_match_is_refused(name):
    with pytest.raises(InputError, match="no scheme or port"), board(claim_port(None, ""), name):
        pass
