"""Turn a kernel into a built-in function. That takes llvmlite alone, unless it must first be compiled."""

import contextlib
import ctypes
import functools
import sys
import threading
from collections.abc import Callable
from typing import Any, NoReturn

import llvmlite.binding as llvm
import numpy as np

from gbnn_graph._kernels import store
from gbnn_graph._kernels.decorators import Kernel
from gbnn_graph._kernels.levels import LEVELS, runnable, target_machine
from gbnn_graph._kernels.signatures import flattened
from gbnn_graph._kernels.stamps import reached_from, symbol

_FAST_CALL = 0x80  # CPython's METH_FASTCALL
_lock = threading.Lock()


class _MethodDef(ctypes.Structure):
    """CPython's ``PyMethodDef``."""

    _fields_ = (
        ("name", ctypes.c_char_p),
        ("address", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    )


_new_function = ctypes.PYFUNCTYPE(
    ctypes.py_object, ctypes.POINTER(_MethodDef), ctypes.py_object, ctypes.c_void_p
)(("PyCFunction_NewEx", ctypes.pythonapi))


@functools.cache
def _engine() -> llvm.ExecutionEngine:
    """LLVM's linker, which holds every kernel that this process has loaded."""
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine(LEVELS[-1]))


@functools.cache
def _announce() -> None:
    """Tell a person at a terminal, once, why nothing seems to happen."""
    if sys.stderr is not None and sys.stderr.isatty():
        print("gbnn-graph: compiling for this CPU; later runs reuse the result...", file=sys.stderr)


def _compile(kernel: Kernel) -> store.MachineCode:
    _announce()
    from gbnn_graph._kernels.compiler import compile_kernel

    code = compile_kernel(kernel, runnable()[0])
    with contextlib.suppress(OSError):  # the next process must then compile it again
        store.write(store.cache_folder(), runnable()[0], symbol(kernel), code)
    return code


def _link(kernel: Kernel) -> None:
    """Put a kernel's code into memory, after that of the kernels which it calls."""
    if _engine().get_function_address(symbol(kernel)):
        return
    code = store.find(symbol(kernel)) or _compile(kernel)
    for other in reached_from(kernel) if code.needs else ():
        if isinstance(other, Kernel) and symbol(other) in code.needs:
            _link(other)
    _engine().add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
    _engine().finalize_object()


def _refuse(kernel: Kernel, position: int, value: Any) -> NoReturn:
    """Refuse the value at this position of the flattened parameters; or at -1 their number.

    At -2 the kernel itself has failed.
    """
    if position == -2:
        raise SystemError(f"the kernel {kernel.name} has failed")
    parameters = kernel.signature.parameters
    if position < 0:
        raise TypeError(
            f"the kernel {kernel.name} takes {len(parameters)} arguments: {', '.join(parameters)}"
        )
    name, wanted = list(flattened(parameters))[position]
    given = type(value).__name__
    if isinstance(value, np.ndarray):
        faults = "read-only " * (not value.flags.writeable) + "strided " * (not value.flags.c_contiguous)
        faults += "misaligned " * (not value.flags.aligned)
        given = f"a {faults}{value.ndim}-dimensional array of {value.dtype}"
    raise TypeError(f"in the kernel {kernel.name}, {name} must be {wanted}, not {given}")


def load(kernel: Kernel) -> Callable[..., Any]:
    """The kernel's entry as a function. `entry` explains the tuple that it is bound to."""
    with _lock:
        _link(kernel)
        address = _engine().get_function_address(f"{symbol(kernel)}.entry")
    method = _MethodDef(kernel.function.__name__.encode(), address, _FAST_CALL, None)
    expected = [kind.expected for _, kind in flattened(kernel.signature.parameters)]
    # The function only points at `method`, so the tuple keeps that alive.
    return _new_function(
        method, (functools.partial(_refuse, kernel), np.ndarray, np.bool_, *expected, method), None
    )
