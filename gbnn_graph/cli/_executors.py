"""The options ``--jobs`` and ``--scheduler``, and the executor that they stand for."""

import contextlib
import logging
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from typing import Annotated

import typer

from gbnn_graph._support.checks import require, whole_number
from gbnn_graph.cli._console import note
from gbnn_graph.errors import InputError

_CONNECT_SECONDS = 4

JobsOption = Annotated[int, typer.Option("--jobs", "-j", metavar="N", help="Work in N local processes.")]
SchedulerOption = Annotated[
    str | None,
    typer.Option(
        "--scheduler",
        metavar="ADDRESS",
        help="Work on the Dask cluster whose scheduler is at ADDRESS, such as tcp://127.0.0.1:8786.",
    ),
]


def _leave_with_parent() -> None:
    import multiprocessing

    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _start_process() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with_parent, daemon=True).start()


@contextlib.contextmanager
def _local(jobs: int) -> Iterator[Executor]:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), initializer=_start_process)
    try:
        yield pool
    except BaseException as error:
        for process in set(multiprocessing.active_children()) - others:
            process.kill()
        if isinstance(error, BrokenExecutor):
            raise InputError("a process of --jobs was killed; if memory ran out, use fewer") from error
        raise
    finally:
        pool.shutdown(cancel_futures=True)


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    distributed = require("distributed", "dask", "--scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from error
    try:
        if not client.nthreads():
            note(f"the scheduler at {address} has no workers yet; waiting for one")
        yield client.get_executor(pure=False)
    except distributed.KilledWorker as error:
        raise InputError(f"the workers at {address} keep dying on one task; see their logs") from error
    except (CancelledError, distributed.comm.CommClosedError) as error:
        raise InputError(f"lost the Dask scheduler at {address}") from error
    finally:
        log = logging.getLogger("distributed.client")
        was, log.disabled = log.disabled, True  # closing during an attempt to reconnect logs a traceback
        client.close(timeout=_CONNECT_SECONDS)  # which cancels this client's tasks
        log.disabled = was


def executor_for(jobs: int, scheduler: str | None) -> contextlib.AbstractContextManager[Executor | None]:
    """A context that gives the executor for ``--jobs`` and ``--scheduler``, or None for one local job.

    If the block raises, Ctrl-C included, pending work is dropped and local processes are killed.
    """
    jobs = whole_number("--jobs", jobs, 1)
    if scheduler is None:
        return contextlib.nullcontext() if jobs == 1 else _local(jobs)
    if jobs > 1:
        raise InputError(
            "give --jobs or --scheduler, not both: a cluster's workers decide how much runs at once"
        )
    if not scheduler.strip():
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    return _cluster(scheduler)
