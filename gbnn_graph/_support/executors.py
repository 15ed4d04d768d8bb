"""The loop that runs calls on a `concurrent.futures.Executor`, whose workers may be on other machines."""

import importlib
import pickle
from collections.abc import Callable, Generator, Iterable
from concurrent import futures
from concurrent.futures import Executor, Future
from itertools import islice
from typing import Any, TypeVar

from gbnn_graph._support.environment import installed, require_same
from gbnn_graph.errors import InputError

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")
_UNKNOWN_WORKERS = 64


def check_executor(executor: object) -> None:
    """Refuse anything but an executor. A Dask client has ``submit`` too, but gives futures of its own."""
    if not hasattr(executor, "submit") or hasattr(executor, "get_executor"):
        hint = "; pass client.get_executor(pure=False)" * hasattr(executor, "get_executor")
        raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}{hint}")


def likely_workers(executor: Executor) -> int:
    """About how many calls an executor runs at once.

    No executor has a public way to ask. A caller needs the number to send a graph only once to each worker,
    so this reads what Dask's executor and the standard pools keep, and guesses for any other.
    """
    check_executor(executor)
    client: Any = getattr(executor, "_client", None)
    if hasattr(client, "nthreads"):
        return sum(client.nthreads().values()) or _UNKNOWN_WORKERS
    return getattr(executor, "_max_workers", None) or _UNKNOWN_WORKERS


class _VersionedCall:
    """A call that gives its worker's version beside its value, and that a worker with other code skips."""

    def __init__(self, call: Callable[[], Any], executor: Executor) -> None:
        self._call, self._executor = call, executor

    def __call__(self) -> tuple[str | None, Any]:
        return None, self._call()  # it was not pickled, so this is the caller's own process

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        # A local pool imports the caller's script. Other workers must be sent what the script defines.
        pickler = pickle if isinstance(self._executor, futures.ProcessPoolExecutor) else cloudpickle
        call, ours = pickler.dumps(self._call), installed()

        def remote() -> tuple[str, Any]:
            """This travels as code and names nothing of ours, so that it runs whatever the worker has."""
            theirs = "no gbnn-graph"
            try:
                theirs = f"gbnn-graph {importlib.import_module('gbnn_graph').__version__} (other source)"
                theirs = importlib.import_module("gbnn_graph._support.environment").installed()
            except ImportError:
                pass
            return theirs, pickle.loads(call)() if theirs == ours else None

        return pickle.loads, (cloudpickle.dumps(remote),)


def completed(
    executor: Executor | None, calls: Iterable[tuple[_Key, Callable[[], _Value]]], depth: int = 4
) -> Generator[tuple[_Key, _Value], None, None]:
    """Take pairs (key, call), and yield (key, value) as each call ends. With no executor they run here.

    Only `depth` calls for each worker are taken ahead, since they may carry much data. Closing the generator,
    or an error in a call, cancels those that wait. A worker with another version raises `InputError`.
    """
    if executor is None:
        yield from ((key, call()) for key, call in calls)
        return
    calls = iter(calls)
    running: dict[Future[Any], _Key] = {}
    try:
        while True:
            for key, call in islice(calls, max(0, depth * likely_workers(executor) - len(running))):
                running[executor.submit(_VersionedCall(call, executor))] = key
            if not running:
                return
            done = futures.wait(running, return_when=futures.FIRST_COMPLETED).done
            # Good values first, so that the caller can save them before a lost task raises.
            for future in sorted(done, key=lambda f: f.cancelled() or f.exception() is not None):
                version, value = future.result()
                if version is not None:
                    require_same(version, installed())
                yield running.pop(future), value
    finally:
        for future in running:
            future.cancel()
