"""Compile a kernel to an object file. This module imports Numba, and is loaded only when code is missing.

Numba translates each function to LLVM's intermediate code, and does no more. By itself it would optimise each
helper and make machine code of it, and then do both again in every caller. Here a kernel's functions are
linked, and then optimised once. Another kernel that it calls stays a symbol, for the loader to resolve.

The intermediate code is the same for every level of CPU. What depends on the level tests a constant, which is
defined when the functions are linked.
"""

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import Any, ClassVar

import llvmlite.binding as llvm
import numba
import numpy as np
from numba import types
from numba.core import cgutils, codegen, compiler, typed_passes, untyped_passes
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import PassManager
from numba.core.registry import cpu_target
from numba.extending import typeof_impl

from gbnn_graph._kernels import signatures
from gbnn_graph._kernels.decorators import ByWeight, Helper, Intrinsic, Kernel, Source
from gbnn_graph._kernels.entry import entry_module
from gbnn_graph._kernels.levels import Level, target_machine
from gbnn_graph._kernels.stamps import reached_from, symbol
from gbnn_graph._kernels.store import MachineCode
from gbnn_graph._kernels.vectors import Code

_Typed = tuple[Any, Callable[..., Any]]  # the signature of one call, and the function that emits it


def _numba_type(kind: signatures.Type | None) -> Any:
    if kind is None:
        return types.none
    if isinstance(kind, signatures.Tuple):
        named = None if kind.expected is tuple else kind.expected
        return types.BaseTuple.from_types([_numba_type(item) for item in kind.items.values()], named)
    item = numba.from_dtype(np.dtype(kind.expected))
    return types.Array(item, kind.dimensions, "C") if isinstance(kind, signatures.NumPyArray) else item


def _numba_signature(kernel: Kernel) -> Any:
    return _numba_type(kernel.signature.result)(*map(_numba_type, kernel.signature.parameters.values()))


class _Translation(codegen.AOTCodeLibrary):
    """Takes the intermediate code of one function from Numba, and keeps it from being optimised there."""

    def _optimize_functions(self, module: Any) -> None:
        """Only tidy up, which is cheaper to do once here than in every copy of an inlined function."""
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, llvm.create_pass_builder(self.codegen._tm, llvm.create_pipeline_tuning_options()))

    def finalize(self) -> None:
        self._finalized = True


class _Pipeline(compiler.CompilerBase):
    """The passes of Numba that a kernel needs. The others serve closures, literals and counted references."""

    def define_pipelines(self) -> list[Any]:
        passes = PassManager("kernel")
        for each in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            untyped_passes.IRProcessing,
            untyped_passes.GenericRewrites,
            untyped_passes.ReconstructSSA,
            typed_passes.NopythonTypeInference,
            typed_passes.PreLowerStripPhis,
            typed_passes.NativeLowering,
            typed_passes.NoPythonBackend,
        ):
            passes.add_pass(each)
        passes.finalize()
        return [passes]


@functools.cache
def _translate(source: Source, arguments: tuple[Any, ...], result: Any = None) -> Any:
    """Numba's translation of a function, for arguments of these types."""
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.error_model = False, "numpy"  # so nothing is allocated, and dividing by 0 raises nothing
    flags.forceinline = isinstance(source, Helper) and source.is_inlined
    contexts = cpu_target.typing_context, cpu_target.target_context
    library = _Translation(contexts[1].codegen(), source.function.__name__)
    return compiler.compile_extra(
        *contexts, source.function, arguments, result, flags, {}, library, _Pipeline
    )


def _call_of_helper(helper: Helper, arguments: tuple[Any, ...]) -> _Typed:
    translated = _translate(helper, tuple(map(types.unliteral, arguments)))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        context.add_linking_libs([translated.library])
        return context.call_internal(builder, translated.fndesc, signature, values)

    return translated.signature, emit


def _call_of_kernel(kernel: Kernel) -> _Typed:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention, typed = context.call_conv, (signature.return_type, signature.args)
        function = cgutils.get_or_insert_function(
            builder.module, convention.get_function_type(*typed), symbol(kernel)
        )
        status, result = convention.call_function(builder, function, *typed, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    return _numba_signature(kernel), emit


def _call_of_intrinsic(operation: Intrinsic, arguments: tuple[Any, ...]) -> _Typed:
    def typed(kind: Any, given: Any = None) -> Any:
        if kind is Any:
            return given
        if isinstance(kind, np.dtype) or (isinstance(kind, type) and issubclass(kind, np.generic)):
            return numba.from_dtype(np.dtype(kind))
        return _numba_type(kind and signatures.type_of(kind))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        code = Code(context, builder, signature.return_type)
        return code.result(operation.function(code, *map(code.argument, signature.args, values)))

    return typed(operation.result)(*map(typed, operation.parameters, arguments)), emit


def _call(called: Helper | Intrinsic | Kernel | ByWeight, arguments: tuple[Any, ...]) -> _Typed | None:
    """How Numba is to type and emit a call of one of our functions, or None if the arguments do not fit."""
    if isinstance(called, Helper):
        return _call_of_helper(called, arguments)
    if isinstance(called, Intrinsic):
        return _call_of_intrinsic(called, arguments)
    for kernel in called.values() if isinstance(called, ByWeight) else [called]:
        signature, emit = _call_of_kernel(kernel)
        pairs = zip(arguments, signature.args, strict=True)
        if all(cpu_target.typing_context.can_convert(*pair) is not None for pair in pairs):
            return signature, emit
    return None


@typeof_impl.register(Source)
@typeof_impl.register(ByWeight)
def _type_of_ours(called: Any, _: Any) -> Any:
    """Numba asks this whenever a function names one of ours."""
    if "numba_type" not in vars(called):
        source = next(iter(called.values())) if isinstance(called, ByWeight) else called

        class Template(numba.core.typing.templates.AbstractTemplate):
            key = source.function
            emitters: ClassVar[dict[Any, Any]] = {}

            def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
                typed = None if keywords else _call(called, tuple(arguments))
                if typed is None:
                    return None
                signature, emit = typed
                if signature.args not in self.emitters:
                    self.emitters[signature.args] = emit
                    cpu_target.target_context.insert_func_defn([(emit, emit, signature.args)])
                return signature

            def get_impl_key(self, signature: Any) -> Any:
                return self.emitters[signature.args]

        called.numba_type = types.Function(Template)
    return called.numba_type


def _link(library: Any, module: Any, linked: set[Any]) -> None:
    """Add a function to the module, and all that it calls. Some are Numba's own, such as `min`."""
    if library not in linked:
        linked.add(library)
        is_ours = isinstance(library, _Translation)
        module.link_in(library._final_module if is_ours else library._get_module_for_linking(), preserve=True)
        for other in library._linking_libraries if is_ours else ():
            _link(other, module, linked)


def _constants(level: Level) -> Any:
    """The definitions of what `Code.cpu_has` tests."""
    has = {"fast pext": level.has_fast_pext, "sse4.1": "sse4.1" in level.features}
    return llvm.parse_assembly(
        "\n".join(f'@"cpu has {name}" = constant i1 {int(is_so)}' for name, is_so in has.items())
    )


def _optimise(module: Any, machine: Any, exported: list[str]) -> None:
    for value in *module.functions, *module.global_variables:
        if not value.is_declaration and value.name not in exported:
            value.linkage = "internal"  # so that LLVM may change or drop it
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    options.loop_vectorization, options.slp_vectorization = True, False
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)


@contextlib.contextmanager
def _usual_settings() -> Iterator[None]:
    """Set aside the user's settings of Numba that would stop it, or change the code that everyone shares."""
    usual = {"DISABLE_JIT": 0, "BOUNDSCHECK": None, "DEBUGINFO_DEFAULT": 0}
    theirs = {name: getattr(numba.config, name) for name in usual}
    vars(numba.config).update(usual)
    try:
        yield
    finally:
        vars(numba.config).update(theirs)


def compile_kernel(kernel: Kernel, level: Level) -> MachineCode:
    """An object file with two functions: the kernel under its symbol, and its entry."""
    with global_compiler_lock, _usual_settings():
        name, signature, machine = symbol(kernel), _numba_signature(kernel), target_machine(level)
        translated, module = _translate(kernel, signature.args, signature.return_type), _constants(level)
        module.triple, module.data_layout = machine.triple, str(machine.target_data)
        _link(translated.library, module, set())
        module.get_function(translated.fndesc.mangled_name).name = name
        entry = entry_module(cpu_target.target_context, name, kernel.signature, signature)
        module.link_in(llvm.parse_assembly(str(entry)))
        _optimise(module, machine, [name, f"{name}.entry"])

        outside = {function.name for function in module.functions if function.is_declaration}
        if of_numba := sorted(each for each in outside if each.startswith(("numba", "NRT_", "_ZN"))):
            raise TypeError(f"the kernel {kernel.name} needs Numba at run time, for {of_numba}")
        kernels = {symbol(each) for each in reached_from(kernel) if isinstance(each, Kernel)}
        return MachineCode(machine.emit_object(module), sorted(outside & kernels))
