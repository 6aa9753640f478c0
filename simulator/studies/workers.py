"""Where trials run: in this process, in local ones, or on a Dask cluster. The numbers are the same everywhere."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from contextlib import contextmanager

from aco_core.model.errors import InputError
from simulator.studies.metrics import Measures
from simulator.studies.trial import Trial, run_trial

Runner = Callable[[Sequence[Trial]], Iterator[Measures]]  # gives results in the order of the trials


@contextmanager
def local_workers(count: int) -> Iterator[Runner]:
    if count == 1:
        yield lambda trials: map(run_trial, trials)
        return
    others, spawning = set(multiprocessing.active_children()), multiprocessing.get_context("spawn")
    # Ctrl-C is left to the parent, which ends its workers without waiting for their trials.
    with ProcessPoolExecutor(count, spawning, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        try:
            yield lambda trials: (future.result() for future in [pool.submit(run_trial, trial) for trial in trials])
        except BrokenProcessPool:
            raise InputError("A worker of the study was killed. If memory ran out, pass fewer --workers.") from None
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


@contextmanager
def cluster_workers(address: str) -> Iterator[Runner]:
    """Run trials on a Dask cluster, whose scheduler repeats a trial if its worker is lost."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it from a clone with `pip install '.[cluster]'`.") from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler answers at {address}: {error}") from None
    with client:
        yield lambda trials: (future.result() for future in client.map(run_trial, trials, pure=False))
