import contextlib
import io
import os
import signal
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from tests.work import Work

os.environ.setdefault("MPLBACKEND", "Agg")
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts deaf to Ctrl-C

# No deadline, since a first example may compile a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def work(monkeypatch):
    """Limits and Ctrl-C by a count of work; see `tests.work`."""
    return Work(monkeypatch)


@pytest.fixture(scope="session")
def shared():
    """The folder of public graphs and tables that may lie beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "instances").is_dir():
        pytest.skip("the public instance files are not ours to ship, and ../shared is absent")
    return folder


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli():
    """Run the command in this process."""
    from gbnn_graph.cli import main

    def run(*arguments):
        out, err = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True) for _ in range(2))
        with (
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
            pytest.raises(SystemExit) as stop,
        ):
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *(s.buffer.getvalue().decode(errors="replace") for s in (out, err)))

    return run
