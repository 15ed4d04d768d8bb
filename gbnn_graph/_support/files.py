"""Safe writes: a file is replaced whole or not at all, and one process at a time changes it."""

import contextlib
import errno
import io
import itertools
import os
import stat
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from gbnn_graph.errors import InputError

_DRAFTS_SWEPT = 8  # more would be left only if more writers of one file were killed together
_MAX_LINKS = 40


def refuse_unwritable(path: str | os.PathLike[str]) -> None:
    """Raise `InputError` for a folder, or for a file that this user may replace but not write."""
    if os.path.isdir(path):
        raise InputError(f"cannot write {path}: it is a folder")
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


def _claim(stream: BinaryIO, draft: str) -> bool:
    """Mark an open draft as in use, unless a living writer has. The mark goes when its process does.

    Only the holder of the mark may remove or rename a draft. Raises `OSError` where marks cannot be made.
    """
    if sys.platform == "win32":
        raise OSError("an open file needs no mark, since it cannot be removed")
    import fcntl

    with contextlib.suppress(BlockingIOError, FileNotFoundError):
        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return os.path.samestat(os.fstat(stream.fileno()), os.lstat(draft))
    return False


def _new_draft(target: Path) -> tuple[BinaryIO, str]:
    """Open a temporary file beside `target`, after removing those that killed writers have left.

    Drafts are numbered, so that they are found without listing a folder that may be large.
    """
    stem = os.path.join(target.parent, f".{target.name[:50]}")
    for draft in filter(os.path.isfile, (f"{stem}.{number}.tmp" for number in range(_DRAFTS_SWEPT))):
        with contextlib.suppress(OSError):
            if sys.platform == "win32":
                os.unlink(draft)
            with open(draft, "r+b") as stray:
                if _claim(stray, draft):
                    os.unlink(draft)
    drafts = (f"{stem}.{number}.tmp" for number in itertools.count())
    while True:
        with contextlib.suppress(FileExistsError):
            stream = open(draft := next(drafts), "xb")  # noqa: SIM115
            with contextlib.suppress(OSError):  # without marks, nobody sweeps it either
                if not _claim(stream, draft):  # another writer took it for a stray
                    stream.close()
                    continue
            return stream, draft


def _inherit(stream: BinaryIO, target: Path) -> None:
    """Give a draft the group, owner and permissions of the file that it replaces, as far as this user may."""
    if sys.platform != "win32" and target.exists():
        with contextlib.suppress(OSError):
            old = target.stat()
            with contextlib.suppress(OSError):
                os.fchown(stream.fileno(), -1, old.st_gid)
                os.fchown(stream.fileno(), old.st_uid, -1)
            os.fchmod(stream.fileno(), stat.S_IMODE(old.st_mode))


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a temporary file beside `path`, and move it there once the block ends without an error.

    A symbolic link is followed. An existing file must be writable, and keeps its permissions, and its owner
    and group where this user may give them. A device or a pipe cannot be replaced, so it is written directly,
    and a file behind a name such as /dev/stdout is written from where its descriptor stands.
    """
    given = Path(path)
    if (descriptor := _descriptor(given)) is not None and given.is_file():
        yield (content := io.BytesIO())  # a writer may seek, which a file open for appending ignores
        for printed in filter(None, (sys.stdout, sys.stderr)):
            printed.flush()
        with open(descriptor, "wb", closefd=False) as inherited:
            inherited.write(content.getbuffer())
        return
    if descriptor is None:
        refuse_unwritable(given)
    if given.exists() and not given.is_file():
        with given.open("wb") as device:
            yield device
        return
    target = Path(os.path.realpath(given))
    try:
        stream, draft = _new_draft(target)
    except OSError as error:
        raise InputError(f"cannot write {given}: {error.strerror}") from error
    mine = os.fstat(stream.fileno())
    with contextlib.ExitStack() as mark:
        try:
            with stream:
                if sys.platform != "win32":  # a second descriptor keeps the mark once the stream is closed
                    mark.callback(os.close, os.dup(stream.fileno()))
                _inherit(stream, target)
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(draft, target)
        except BaseException:
            with contextlib.suppress(OSError):
                if os.path.samestat(mine, os.lstat(draft)):  # Ctrl-C may come just after the move
                    os.unlink(draft)
            raise


def _take(file: Path, held: contextlib.ExitStack) -> bool:
    """Lock `file` until `held` ends, unless another process has it."""
    import filelock

    lock = filelock.FileLock(file)
    try:
        # Each holder removes the file, and a lock on a removed file guards nothing. So the name must lead to
        # the same file before and after.
        with contextlib.ExitStack() as attempt, file.open("ab") as before:
            attempt.enter_context(lock.acquire(blocking=False))
            if not (file.exists() and os.path.samestat(os.fstat(before.fileno()), file.stat())):
                return False
            held.push(attempt.pop_all())
    except filelock.Timeout:
        return False
    except (OSError, NotImplementedError) as error:  # a network file system may have no locks
        if isinstance(error, OSError) and error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP):
            raise
    return True


@contextlib.contextmanager
def locked(path: str | os.PathLike[str], busy: Callable[[], None], patience: float = 0) -> Iterator[None]:
    """Wait for a turn at `path`. After `patience` seconds, `busy` is called once, to say so or to raise.

    The lock is a hidden file beside `path`, since that gets replaced. It ends with its process.
    """
    target = Path(os.path.realpath(path))
    file, deadline = target.with_name(f".{target.name[:50]}.lock"), time.monotonic() + patience
    with contextlib.ExitStack() as held:
        try:
            while not _take(file, held):
                if time.monotonic() >= deadline:
                    deadline = float("inf")
                    busy()
                time.sleep(0.05)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from error
        try:
            yield
        finally:
            with contextlib.suppress(OSError):
                file.unlink()


REPORT = "report.md"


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
