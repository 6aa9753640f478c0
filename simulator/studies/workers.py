"""Where trials run: in this process, in local ones, or on a Dask cluster. The numbers are the same everywhere."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from aco_core.errors import InputError
from simulator.studies.trial import Measures, Trial, run_trial

Runner = Callable[[Sequence[Trial]], Iterator[Measures]]  # gives results in the order of the trials


@contextmanager
def local_workers(count: int) -> Iterator[Runner]:
    if count == 1:
        yield lambda trials: map(run_trial, trials)
        return
    # Ctrl-C is left to the parent, which ends its workers as it leaves this block.
    with multiprocessing.get_context("spawn").Pool(count, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        yield lambda trials: pool.imap(run_trial, trials)


@contextmanager
def cluster_workers(address: str) -> Iterator[Runner]:
    """The scheduler runs a trial again if its worker is lost."""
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
