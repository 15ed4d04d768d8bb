"""The levels of CPU that kernels are compiled for, and which of them this CPU can run."""

import functools
import os
from typing import NamedTuple

import llvmlite.binding as llvm


class Level(NamedTuple):
    """A set of instructions. Code for it runs on any CPU that has all its `features`."""

    name: str
    cpu: str  # LLVM's name for the CPU that the code is tuned for, which must imply no further feature
    features: frozenset[str]
    has_fast_pext: bool = False
    tuning: tuple[str, ...] = ()  # LLVM's settings that change which instructions it prefers


_V2 = frozenset({"cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3"})
_V3 = _V2 | {"avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"}
_V4 = _V3 | {"avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl", "avx512bitalg", "avx512vpopcntdq"}
# Use whole 512-bit vectors, but not to gather or scatter, which takes longer than a plain loop.
_WIDE = ("-prefer-256-bit", "+prefer-no-gather", "+prefer-no-scatter")
_X86_64 = (
    Level("avx512", "x86-64-v4", _V4, has_fast_pext=True, tuning=_WIDE),
    Level("avx2", "x86-64-v3", _V3, has_fast_pext=True),
    Level("avx2-without-pext", "x86-64-v3", _V3),
    Level("sse4", "x86-64-v2", _V2),
    Level("baseline", "x86-64", frozenset()),
)
_SLOW_PEXT = ("znver1", "znver2", "bdver4")  # the instruction is microcoded there, and slower than a loop

_IS_X86_64 = llvm.get_process_triple().startswith("x86_64")
#: The levels of this architecture, the best first.
LEVELS = _X86_64 if _IS_X86_64 else (Level("baseline", "generic", frozenset()),)


def level_named(name: str) -> Level:
    for level in LEVELS:
        if level.name == name:
            return level
    raise ValueError(f"unknown level of CPU {name!r}; choose from {', '.join(each.name for each in LEVELS)}")


@functools.cache
def runnable() -> list[Level]:
    """The levels that this CPU runs well, the best first. ``GBNN_GRAPH_CPU`` may name the best to use."""
    best = level_named(os.environ.get("GBNN_GRAPH_CPU") or LEVELS[0].name)
    features = (
        {name for name, is_on in llvm.get_host_cpu_features().items() if is_on} if _IS_X86_64 else set()
    )
    has_fast_pext = llvm.get_host_cpu_name() not in _SLOW_PEXT
    allowed = LEVELS[LEVELS.index(best) :]
    return [level for level in allowed if level.features <= features and level.has_fast_pext <= has_fast_pext]


def target_machine(level: Level) -> llvm.TargetMachine:
    """LLVM's description of a level. Its default model of code can be loaded at any address."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    features = ",".join([*(f"+{name}" for name in sorted(level.features)), *level.tuning])
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu=level.cpu, features=features, opt=3, reloc="static" if _IS_X86_64 else "default", jit=True
    )
