"""Compile every kernel, on all cores: into a wheel, or into the user's cache.

    python -m gbnn_graph._kernels.build FOLDER [LEVEL ...]

With no level it compiles for this CPU's, and ``all`` stands for every level of its architecture.
"""

import gc
import importlib
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path

from gbnn_graph._kernels import store
from gbnn_graph._kernels.decorators import ByWeight, Kernel
from gbnn_graph._kernels.levels import LEVELS, Level, level_named, runnable
from gbnn_graph._kernels.stamps import symbol

_PACKAGE = Path(__file__).parents[1]


def _modules() -> list[str]:
    """The modules that define a kernel."""
    files = sorted(file for file in _PACKAGE.rglob("*.py") if b"\n@kernel" in file.read_bytes())
    return [".".join(file.relative_to(_PACKAGE.parent).with_suffix("").parts) for file in files]


def _kernels_of(module: str) -> list[Kernel]:
    kernels: list[Kernel] = []
    for value in vars(importlib.import_module(module)).values():
        kernels += value.values() if isinstance(value, ByWeight) else [value] * isinstance(value, Kernel)
    return [kernel for kernel in kernels if kernel.function.__module__ == module]


def all_kernels() -> list[Kernel]:
    return [kernel for module in _modules() for kernel in _kernels_of(module)]


def _compile_module(module: str, folder: Path, levels: list[Level]) -> None:
    """The kernels of one module share most of their helpers, which a process translates only once."""
    from gbnn_graph._kernels.compiler import compile_kernel

    for kernel in _kernels_of(module):
        for level in levels:
            if store.read(folder, level, symbol(kernel)) is None:
                store.write(folder, level, symbol(kernel), compile_kernel(kernel, level))
    gc.freeze()  # or the worker would walk through all of Numba's objects as it exits


def _start_worker() -> None:
    gc.disable()  # Numba makes many objects, and hardly any garbage


def build(folder: Path, levels: list[Level]) -> None:
    """Compile what the folder lacks."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # Each worker pays a second to load Numba, so more than a few would only add to the work.
    with ProcessPoolExecutor(min(cores, 16), multiprocessing.get_context("spawn"), _start_worker) as pool:
        for _ in pool.map(_compile_module, _modules(), repeat(folder), repeat(levels)):
            pass


if __name__ == "__main__":
    folder, *names = sys.argv[1:]
    build(Path(folder), list(LEVELS) if names == ["all"] else list(map(level_named, names)) or runnable()[:1])
