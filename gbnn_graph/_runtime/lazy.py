"""Modules that are imported when they are first used, so that a process loads only the searches it runs."""

import importlib
from typing import Any

from gbnn_graph._kernels.clock import paused


class Lazy:
    """Stands for a module. Importing it does not count against a time limit."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        with paused():
            value = vars(self)[name] = getattr(importlib.import_module(self._module), name)
        return value
