import sys

import pytest
import streamlit as st
from playwright.sync_api import expect
from streamlit.testing.v1 import AppTest

from services.contract.topics import Topics
from tests.board.driving import run, script
from ui.data.settings import VARIABLE, BoardSettings

expect.set_options(timeout=60_000)


@pytest.fixture
def board(mosquitto, monkeypatch):
    def board(page, address=(), **settings):
        settings = BoardSettings(**{"broker": mosquitto, "topics": Topics("+")} | settings)
        monkeypatch.setenv(VARIABLE, settings.model_dump_json())
        app = AppTest.from_function(script, args=[page], default_timeout=60)
        app.query_params.update(address)
        return run(app)

    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # AppTest replaces it, and leaves it so
    yield board
    st.cache_resource.clear()
