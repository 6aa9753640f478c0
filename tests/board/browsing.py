"""Helpers for the tests that open the board in a browser."""

import threading
from contextlib import contextmanager


@contextmanager
def plans_arriving(served):
    """The shop's clock stands still meanwhile, so that a slow test sees what a quick one does."""

    def tick():
        while not stop.wait(0.7):
            served.send(0, "clock.tick")

    stop, floor = threading.Event(), threading.Thread(target=tick)
    floor.start()
    try:
        yield
    finally:
        stop.set()
        floor.join()


def choose(page, label, option):
    page.get_by_role("combobox", name=label).fill(option)
    page.get_by_role("option", name=option, exact=True).click()
