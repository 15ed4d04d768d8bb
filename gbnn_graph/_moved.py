"""The old paths of classes that have moved. A pickle names the module of each class, and must go on opening.

An old module is made only when something imports it, and it hands every name on to the new one.
"""

import importlib
import sys
from functools import partial
from importlib.machinery import ModuleSpec
from types import ModuleType

#: Each module that a released pickle may name and that is gone, with the one that has its classes now.
MOVED = {
    "gbnn_graph.memory._methods": "gbnn_graph.memory._rules",
    "gbnn_graph.memory._retrieval.registry": "gbnn_graph.memory._rules",
    "gbnn_graph.memory._table_answers": "gbnn_graph.memory._table.answers",
    "gbnn_graph.memory._variants": "gbnn_graph.memory",  # Python imports a module's package first
    "gbnn_graph.memory._variants.sequences": "gbnn_graph.memory._sequences",
    "gbnn_graph.memory._variants.sparse": "gbnn_graph.memory._sparse",
    "gbnn_graph.solvers._protocol": "gbnn_graph._runtime.protocol",
}


class _OldPaths:
    """The finder and loader of the modules in `MOVED`. It is asked last, when an import would else fail."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python make an empty module."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(getattr, importlib.import_module(MOVED[module.__name__]))


sys.meta_path.append(_OldPaths())
