"""Which code this is, and on which machine it runs.

Two installs with one version number may differ, so the source is hashed too.
"""

import contextlib
import functools
import hashlib
import os
import platform
import re
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from gbnn_graph.errors import InputError

PACKAGE = Path(__file__).resolve().parents[1]


@functools.cache
def source_hash(*layers: str) -> str:
    """A hash of the source of some of the package's folders. The folder "" is all of it."""
    files = sorted(file for layer in layers for file in (PACKAGE / layer).rglob("[!.]*.py"))
    return hashlib.sha256("".join(file.read_text("utf-8") for file in files).encode()).hexdigest()[:16]


def installed() -> str:
    """The version of the package in this process."""
    return f"gbnn-graph {sys.modules['gbnn_graph'].__version__} (source {source_hash('')[:8]})"


def require_same(worker: str, caller: str) -> None:
    """Refuse a worker with other code, whose answers would be taken for those of the caller's."""
    if worker != caller:
        raise InputError(
            f"a worker has {worker}, and the caller has {caller}; install the same on both, and restart them"
        )


def _cpu_model() -> str:
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True)
        if found := re.search(r"^model name\s*:(.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            return found[1]
    return platform.processor() or "unknown CPU"


def describe_cpu() -> str:
    """The processor's model, how many of its threads this process may use, and the system."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    model = " ".join(_cpu_model().split())
    return f"{model}, {count} logical CPU{'s' * (count != 1)}, {platform.system()} {platform.machine()}"


def describe_versions(*others: str) -> str:
    """The versions of Python, of this library and its base, and of those `others` that are installed."""
    found = [f"Python {platform.python_version()}"]
    for name in dict.fromkeys(("gbnn-graph", "numpy", "numba", *others)):
        with contextlib.suppress(metadata.PackageNotFoundError):
            found.append(f"{name} {metadata.version(name)}")
    return ", ".join(found)
