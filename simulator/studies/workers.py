"""Where trials run: in this process, in local ones, or on a Dask cluster. The numbers are the same everywhere."""

import copy
import multiprocessing
import pickle
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType

import cloudpickle

from aco_core.model.errors import InputError, shown
from simulator.studies.metrics import Measures
from simulator.studies.trial import Trial, run_trial

Runner = Callable[[Sequence[Trial]], Iterator[Measures]]  # gives results in the order of the trials


class _Worker(SpawnProcess):
    def start(self) -> None:
        """Hide the user's script, which the worker would run again. Its functions travel by value instead."""
        script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            super().start()
        finally:
            sys.modules["__main__"] = script


class _Spawning(SpawnContext):
    Process = _Worker


def _run_afresh(trial: Trial) -> Measures:
    """A user's planner may remember things, so each replication gets a copy of it."""
    if own := trial.candidate.policy.own:
        try:
            policy = replace(trial.candidate.policy, own=copy.deepcopy(own))
        except Exception as error:
            raise own.fault(f"cannot be copied for each replication ({error}); give it a `__deepcopy__`") from error
        trial = replace(trial, candidate=replace(trial.candidate, policy=policy))
    return run_trial(trial)


def _packed(trial: Trial) -> tuple[str, bytes]:
    """cloudpickle takes lambdas and a notebook's functions too."""
    try:
        return trial.candidate.name, cloudpickle.dumps(trial)
    except Exception as error:
        raise _cannot_travel(trial.candidate.name, error) from error


def _run_packed(packed: tuple[str, bytes]) -> Measures:
    try:
        trial = pickle.loads(packed[1])
    except Exception as error:
        raise _cannot_travel(packed[0], error) from error
    return _run_afresh(trial)


def _cannot_travel(name: str, error: Exception) -> InputError:
    return InputError(f"policy {shown(name)}: cannot be sent to a worker ({error}); one local worker needs no sending")


@contextmanager
def local_workers(count: int) -> Iterator[Runner]:
    if count == 1:
        yield lambda trials: map(_run_afresh, trials)
        return
    others, spawning = set(multiprocessing.active_children()), _Spawning()
    # Ctrl-C is left to the parent, which ends its workers without waiting for their trials.
    with ProcessPoolExecutor(count, spawning, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        try:
            yield lambda trials: (done.result() for done in [pool.submit(_run_packed, _packed(one)) for one in trials])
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
        yield lambda trials: (done.result() for done in client.map(_run_packed, [*map(_packed, trials)], pure=False))
