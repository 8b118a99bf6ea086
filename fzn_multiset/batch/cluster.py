"""Runs jobs on a Dask cluster. Only this process writes results, so a job that Dask repeats is kept once."""

import functools
import logging
import pickle
import socket
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from fzn_multiset import __version__
from fzn_multiset.batch.execution import Cancelled, Job, execute
from fzn_multiset.batch.record import Record
from fzn_multiset.errors import SolverError

_CONNECT_SECONDS = 10
_FETCH_SECONDS = 60
_POLL_SECONDS = 1


def run_on_cluster(
    jobs: Iterator[Job],
    address: str,
    width: int | None,
    keep: Callable[[Record], None],
    notify: Callable[[str], None],
) -> None:
    dask = _import_distributed()
    # The client logs a traceback for each fault that it also raises; large files are sent on purpose.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise SolverError(f"no Dask scheduler answers at {address}: {error}") from None
    running: dict[Any, Record] = {}
    had_workers = True
    with client:
        while True:
            with _explained(client, address):
                threads = sum(client.nthreads().values())
            # Enough to keep every thread busy, without holding every instance's files in memory.
            room = (width or 2 * threads or 1) - len(running)
            for job in islice(jobs, max(0, room)):
                with _explained(client, address):
                    running[_submit(client, job)] = job.blank
            if not running:
                return
            if had_workers and not threads:
                notify(f"Waiting for a worker: dask worker {address}")
            had_workers = bool(threads)
            with _explained(client, address), suppress(TimeoutError):
                dask.wait(list(running), timeout=_POLL_SECONDS, return_when="FIRST_COMPLETED")
            for future in [future for future in running if future.done()]:
                with _explained(client, address):
                    record = _fetch(future, running[future])
                if record is not None:
                    del running[future]
                    keep(record)


def _submit(client: Any, job: Job) -> Any:
    # A worker quits on a task that it cannot unpickle. Unpickled inside the task, a missing package is an
    # ordinary error, and the scheduler needs no package at all.
    sealed = pickle.dumps(functools.partial(_work, job, __version__))
    return client.submit(lambda call: pickle.loads(call)(), sealed, key=f"fzn-multiset-{uuid.uuid4().hex}")


def _fetch(future: Any, blank: Record) -> Record | None:
    try:
        record: Record = future.result(_FETCH_SECONDS)
    except TimeoutError:
        # Its worker died just after finishing, and Dask is running it again.
        return None
    except _import_distributed().KilledWorker:
        return replace(blank, status="ERROR", error="every worker that tried this run died")
    return record


def _import_distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise SolverError("--scheduler needs Dask: pip install distributed") from None
    return distributed


@contextmanager
def _explained(client: Any, address: str) -> Iterator[None]:
    """Dask passes on whatever went wrong in another process, as an exception of any type."""
    try:
        yield
    except SolverError:
        raise
    except Exception as error:
        if client.status != "running" or isinstance(error, OSError | CancelledError):
            cause = f"lost the Dask scheduler at {address}. Run the same command again to go on."
        else:
            cause = (
                f"the cluster cannot run a job. Every worker needs fzn-multiset {__version__}"
                f" and the same Dask as here. Dask says: {str(error).strip()}"
            )
        raise SolverError(cause) from None


def _work(job: Job, version: str) -> Record:
    """Runs on a worker."""
    worker = _import_distributed().get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    try:
        if version != __version__:
            raise SolverError(f"it has fzn-multiset {__version__}, and the batch has {version}")
        # Dask cannot stop a running thread; it only marks the task when its client has gone.
        return execute(job, lambda: task.state == "cancelled" or worker.status.name in ("closing", "closed"))
    except Cancelled:
        raise _import_distributed().Reschedule from None
    except (SolverError, OSError) as error:
        raise SolverError(f"the worker on {socket.gethostname()} cannot run jobs: {error}") from None
