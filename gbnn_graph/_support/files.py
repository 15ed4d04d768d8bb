"""Safe writes: a file is replaced whole or not at all, and one process at a time changes it."""

import contextlib
import io
import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from gbnn_graph.errors import InputError

REPORT = "report.md"
_MAX_LINKS = 40


def refuse_unwritable(path: str | os.PathLike[str], *, must_be_file: bool = False) -> None:
    """Raise `InputError` for a folder, a path in no folder, or a file that this user may not write.

    With `must_be_file`, also refuse what could not be read back: a device, a pipe, or "-".
    """
    target = Path(os.path.realpath(path))
    if os.path.isdir(target):
        raise InputError(f"cannot write {path or repr(path)}: it is a folder")
    if must_be_file and (path == "-" or (os.path.exists(path) and not os.path.isfile(path))):
        raise InputError(f"cannot write {path}: it must name a file")
    if not os.path.isdir(target.parent):
        raise InputError(f"cannot write {path}: it needs a folder that exists, and {target.parent} does not")
    effective = os.access in os.supports_effective_ids
    if os.path.exists(path) and not os.access(path, os.W_OK, effective_ids=effective):
        raise InputError(f"cannot write {path}: it is read-only")


def _descriptor(path: Path) -> int | None:
    """The descriptor of this process that a path such as /dev/stdout stands for, if it does."""
    for _ in range(_MAX_LINKS):
        if path.name.isdecimal() and os.path.realpath(path.parent) == os.path.realpath("/dev/fd"):
            return int(path.name)
        if not os.path.islink(path):
            break
        path = path.parent / os.readlink(path)
    return None


def _hidden_beside(target: Path, suffix: str) -> Path:
    """The name is cut, so that it stays within what a file system allows."""
    return target.with_name(f".{target.name[:50]}.{suffix}")


def _copy_permissions(old: os.stat_result, stream: BinaryIO) -> None:
    """Give an open file the group, owner and permissions of another, as far as this user may."""
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.fchown(stream.fileno(), -1, old.st_gid)
            os.fchown(stream.fileno(), old.st_uid, -1)
        with contextlib.suppress(OSError):
            os.fchmod(stream.fileno(), stat.S_IMODE(old.st_mode))


@contextlib.contextmanager
def _through_temporary_file(path: Path) -> Iterator[BinaryIO]:
    refuse_unwritable(path)
    target = Path(os.path.realpath(path))
    temporary = _hidden_beside(target, f"{os.urandom(6).hex()}.tmp")
    try:
        stream = temporary.open("xb")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    try:
        with stream:
            if target.exists():
                _copy_permissions(target.stat(), stream)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)


@contextlib.contextmanager
def _through_descriptor(descriptor: int) -> Iterator[BinaryIO]:
    yield (content := io.BytesIO())  # a writer may seek, which a file open for appending ignores
    for printed in filter(None, (sys.stdout, sys.stderr)):
        printed.flush()
    with open(descriptor, "wb", closefd=False) as stream:
        stream.write(content.getbuffer())


def replacing(path: str | os.PathLike[str]) -> contextlib.AbstractContextManager[BinaryIO]:
    """Open a temporary file beside `path`, and move it there once the block ends without an error.

    A symbolic link is followed. An existing file must be writable, and keeps its permissions, and its owner
    and group where this user may give them. A device or a pipe cannot be replaced, so it is written directly.
    A file behind a name such as /dev/stdout may be a log, so it is written from where its descriptor stands.
    """
    path = Path(path)
    if path.is_file() and (descriptor := _descriptor(path)) is not None:
        return _through_descriptor(descriptor)
    if path.exists() and not path.is_file() and not path.is_dir():
        return path.open("wb")
    return _through_temporary_file(path)


@contextlib.contextmanager
def locked(path: str | os.PathLike[str], busy: Callable[[], None], patience: float = 0) -> Iterator[None]:
    """Wait for a turn at `path`. After `patience` seconds, `busy` is called once, to say so or to raise.

    The lock is a hidden file beside `path`, since that gets replaced. It ends with its process. A file system
    without such locks is refused, since a lock of any other kind could outlive a killed holder.
    """
    import filelock

    file = _hidden_beside(Path(os.path.realpath(path)), "lock")
    if not file.parent.is_dir():  # filelock would make it
        raise InputError(f"cannot write {path}: there is no folder {file.parent}")
    lock = filelock.FileLock(file, fallback_to_soft=False)
    try:
        try:
            lock.acquire(timeout=patience)
        except filelock.Timeout:
            busy()
            lock.acquire()
    except OSError as error:
        raise InputError(f"cannot lock {path} for writing: {error.strerror}") from error
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            file.unlink()  # a waiter that then locks the removed file notices that, and opens a new one
        lock.release()


@contextlib.contextmanager
def owned(folder: Path, mark: str, maker: str, files: Iterable[str] = ()) -> Iterator[str]:
    """Make the folder, keep other runs out of it, and give the text of its earlier report, if any.

    A report that starts with `mark` shows that it and `files` are from a run of the kind `maker`, and so may
    be replaced. Without such a report, none of them may exist.
    """

    def refuse() -> None:
        raise InputError(f"another run is writing to {folder}; wait for it, or choose another folder")

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"cannot write to the folder {folder}: {cause}") from error
    report = folder / REPORT
    with locked(report, refuse):
        old = report.read_text("utf-8", "replace") if report.is_file() else ""
        for file in (folder / name for name in (REPORT, *files)):
            if file.is_dir() or (file.exists() and not old.startswith(mark)):
                raise InputError(f"{file} is in the way, and is not from {maker}; choose another folder")
        yield old
