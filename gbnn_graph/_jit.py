"""How every kernel is compiled and cached. Importing this module imports Numba, so import it late."""

import contextlib
import functools
import hashlib
import os
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy.ma  # noqa: F401 (Numba would import it in the first call of a kernel, on the clock)
from numba import njit
from numba.core import event
from numba.core.caching import FunctionCache

from gbnn_graph import _clock

_ROOT = Path(__file__).parent
_IMPORT = re.compile(rb"^from gbnn_graph\.([\w.]+) import", re.MULTILINE)
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


@functools.cache
def _fingerprint(path: Path) -> bytes:
    """Hash a source file with all that it imports by `from gbnn_graph.<module> import ...`."""
    source = path.read_bytes()
    digest = hashlib.sha256(source)
    for module in _IMPORT.findall(source):
        imported = _ROOT.joinpath(*module.decode().split(".")).with_suffix(".py")
        if imported.is_file():
            digest.update(_fingerprint(imported))
    return digest.digest()


class _Cache(FunctionCache):
    """Numba's cache, which also goes stale when an imported file changes, and survives a failed write."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = _fingerprint(Path(function.__code__.co_filename))

    @contextlib.contextmanager
    def _alone(self) -> Iterator[None]:
        """Keep other processes out. Two that save at once could file one's code under the other's key."""
        with contextlib.ExitStack() as stack:
            with contextlib.suppress(ImportError, OSError):
                import fcntl

                folder = os.open(self.cache_path, os.O_RDONLY)
                stack.callback(os.close, folder)
                fcntl.flock(folder, fcntl.LOCK_EX)
                stack.callback(fcntl.flock, folder, fcntl.LOCK_UN)  # a fork may have copied the descriptor
            yield

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()  # slow the first time, and needs no lock
        with self._alone():
            return super().load_overload(signature, context)

    def save_overload(self, signature: Any, data: Any) -> None:
        with contextlib.suppress(OSError), self._alone():
            super().save_overload(signature, data)


def _cached(function: Callable[..., Any], **options: bool) -> Any:
    dispatcher = njit(**_OPTIONS, **options)(function)
    # With no writable cache folder anywhere, each process compiles for itself.
    with contextlib.suppress(RuntimeError, OSError):
        dispatcher._cache = _Cache(function)
    return dispatcher


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls: cached on disk, and run without the GIL."""
    return _cached(function, _nrt=True)


def hot(function: Callable[..., Any]) -> Any:
    """Like `kernel`, without reference counts on arrays. It can neither allocate nor return an array."""
    return _cached(function, _nrt=False)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a helper into the kernels that call it. It cannot allocate, and Python cannot call it."""
    return njit(**_OPTIONS, _nrt=False, forceinline=True, no_cpython_wrapper=True)(function)


class _StopClock(event.Listener):
    def on_start(self, _: event.Event) -> None:
        _clock.pause()

    def on_end(self, _: event.Event) -> None:
        _clock.resume()


class _Announce(event.Listener):
    said = False

    def on_start(self, compiling: event.Event) -> None:
        ours = isinstance(getattr(compiling.data["dispatcher"], "_cache", None), _Cache)
        if ours and not self.said and sys.stderr is not None and sys.stderr.isatty():
            self.said = True
            print("gbnn-graph: compiling for this CPU; later runs reuse the result...", file=sys.stderr)

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compiler_lock", _StopClock())
event.register("numba:compile", _Announce())
