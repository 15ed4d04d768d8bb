"""Running an outside program under a time limit, and telling how a process ended."""

import signal
import subprocess
import threading
from pathlib import Path
from typing import NamedTuple

from gbnn_graph._kernels.clock import clock

_LAST_WORDS = 0.3  # seconds between asking a program to end and killing it


def ending(code: int, output: str) -> str:
    """How a process ended, with the last thing that it said."""
    how = f"exit code {code}" if code >= 0 else f"signal {-code} ({signal.strsignal(-code)})"
    return ": ".join([how, *output.strip().splitlines()[-1:]])


class Ending(NamedTuple):
    code: int
    output: str
    errors: str
    seconds: float
    stopped: bool  # at its time limit


def run_program(words: list[str], folder: str, seconds: float) -> Ending:
    """Run a program for at most `seconds`. Its output goes to files, which its children cannot hold up."""
    out, err, stopped = Path(folder, "output"), Path(folder, "errors"), threading.Event()
    ended, start = threading.Event(), clock()
    with out.open("wb") as output, err.open("wb") as errors:
        process = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=output, stderr=errors)

    def stop_in_time() -> None:  # a wait with a timeout would poll, and so add to the time
        if not ended.wait(min(seconds, threading.TIMEOUT_MAX)):
            stopped.set()
            process.terminate()
            if not ended.wait(_LAST_WORDS):
                process.kill()

    try:
        threading.Thread(target=stop_in_time, daemon=True).start()
        code, wall = process.wait(), clock() - start
    finally:
        ended.set()
        process.kill()
        process.wait()
    said = out.read_text("utf-8", "replace")
    whole = said[: said.rfind("\n") + 1] if stopped.is_set() else said  # a signal may have cut a line short
    return Ending(code, whole, err.read_text("utf-8", "replace"), wall, stopped.is_set())
