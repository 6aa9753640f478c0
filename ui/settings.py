"""What the command that starts a board tells it."""

import os

from pydantic import BaseModel

from services.broker import Broker
from services.topics import Topics

VARIABLE = "ANTFLOOR_INTERNAL_BOARD"


class BoardSettings(BaseModel, frozen=True):
    broker: Broker
    topics: Topics  # with + as the shop, for all shops

    @staticmethod
    def from_environment() -> "BoardSettings":
        return BoardSettings.model_validate_json(os.environ[VARIABLE])
