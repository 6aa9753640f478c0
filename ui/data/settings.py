"""The board's settings, which the starting command hands over in an environment variable."""

import ipaddress
import os
from pathlib import Path

from pydantic import BaseModel, Field

from services.contract.topics import Topics
from services.mqtt.broker import Broker
from services.mqtt.processes import LOOPBACK

VARIABLE = "ANTFLOOR_INTERNAL_BOARD"


class BoardSettings(BaseModel, frozen=True):
    broker: Broker
    topics: Topics  # with + as the shop, for all shops
    host: str = LOOPBACK
    allowed_hosts: tuple[str, ...] = ()  # further names under which browsers reach it
    actions: bool = False
    password: str | None = Field(default=None, repr=False)  # for actions
    sign_in: bool = False
    answers_file: Path | None = None  # beside the shop's file, if the board was started with that

    @staticmethod
    def from_environment() -> "BoardSettings":
        return BoardSettings.model_validate_json(os.environ[VARIABLE])

    @property
    def is_private(self) -> bool:
        """Whether only this computer can reach the board."""
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"
