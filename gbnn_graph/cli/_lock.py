"""Let one process at a time read, change and replace a file."""

import contextlib
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from gbnn_graph.cli._common import note
from gbnn_graph.errors import InputError


def _take(lock: Path) -> int | None:
    """A descriptor that holds the lock, or None if another process does. A crash frees it."""
    if sys.platform == "win32":
        with contextlib.suppress(FileExistsError):
            return os.open(lock, os.O_RDWR | os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
        return None
    import fcntl

    with contextlib.ExitStack() as cleanup, contextlib.suppress(BlockingIOError):
        descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        cleanup.callback(os.close, descriptor)
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if os.fstat(descriptor).st_nlink:  # or else its last holder has removed it, and it guards nothing
            cleanup.pop_all()
            return descriptor
    return None


@contextlib.contextmanager
def locked(path: str) -> Iterator[None]:
    """Wait for a turn at `path`. The lock is a file beside it, since `path` itself gets replaced."""
    target = Path(os.path.realpath(path))
    lock, waits = target.with_name(f".{target.name[:50]}.lock"), 0
    try:
        while (descriptor := _take(lock)) is None:
            waits += 1
            if waits == 40:
                note(f"waiting for another store into {path}")
            time.sleep(0.05)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            lock.unlink()
        os.close(descriptor)
