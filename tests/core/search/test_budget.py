"""A budget of seconds, which the service pauses while it makes a quick plan."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from aco_core.search.budget import Seconds


@pytest.mark.parametrize("is_stopped", [False, True])
def test_no_iteration_begins_during_a_pause_and_none_after_a_stop_in_it(is_stopped):
    stop, may_run, now = threading.Event(), threading.Event(), time.perf_counter()
    budget = Seconds(now, now + 3600, stop, may_run)
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(next, budget._iterations(until=1), None)
        with pytest.raises(TimeoutError):
            first.result(0.05)
        if is_stopped:
            stop.set()
        may_run.set()
        assert (first.result() is None) == is_stopped
