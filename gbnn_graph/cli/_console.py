"""The exit codes, and the standard streams: input, notes and progress."""

import contextlib
import io
import os
import sys
from collections.abc import Callable, Iterator
from typing import IO, Any

BAD_INPUT = 2
AT_LIMIT = 3
INTERRUPTED = 130


def source_of(file: str) -> str | IO[Any]:
    """A file argument as the library takes it, where ``-`` is standard input."""
    return getattr(sys.stdin, "buffer", sys.stdin) if file == "-" else file


def note(message: str) -> None:
    """Print a line that is not a result. If nobody reads those, the command goes on."""
    with contextlib.suppress(OSError):
        print(message, file=sys.stderr)


@contextlib.contextmanager
def progress() -> Iterator[Callable[[str, int, int], None]]:
    """Give a callback ``(label, done, total)`` that drives a bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda label, done, total: None
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
    )
    with bars.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)
        yield lambda label, done, total: bar.update(
            task, description=label, completed=done, total=total or None
        )


@contextlib.contextmanager
def usable_streams() -> Iterator[None]:
    """Let a command use all three streams, which may be closed, lose their reader, or lack some letters."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        # A closed stream's descriptor is the lowest that is free. Fill it, or a file of ours would get it.
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
            os.set_inheritable(getattr(sys, name).fileno(), True)
    outputs = [stream for stream in (sys.stdout, sys.stderr) if isinstance(stream, io.TextIOWrapper)]
    for stream in outputs:
        stream.reconfigure(errors="backslashreplace")
    try:
        yield
    finally:
        for stream in outputs:
            try:
                stream.flush()
            except OSError:  # Python would try again as it exits, and complain
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
