"""A small way to write vector loops as LLVM code, for intrinsics. Only the compiler imports it.

Numba has no vector types, and does not reliably unroll a loop. A function that takes a `Code` runs once, at
compile time, and its operations on `Value` objects emit the instructions. Loops over Python integers are
unrolled. The vectors are LLVM's generic ones, sixteen unsigned 16-bit lanes, and compile for any CPU.

This emits a loop that ANDs `count` vectors of the array `row` into the array `state`::

    for at in code.range(0, count * LANES, LANES):
        state.store(at, state.load(at) & row.load(at))

Python's ``if`` and ``for`` decide what is emitted. What depends on the data needs `Code.either`, `Code.range`
or `Code.forever`, and a `Variable` for each value that such a block changes.

References
----------
The LLVM Language Reference Manual, https://llvm.org/docs/LangRef.html, on vector types and intrinsics.
"""

import contextlib
import itertools
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils

from gbnn_graph._kernels.arrays import LANES

_I16, _I32, _I64 = ir.IntType(16), ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(_I16, LANES)
_BYTES = ir.VectorType(ir.IntType(8), 2 * LANES)

Number: TypeAlias = "Value | int"


def call(builder: Any, name: str, result: Any, *operands: Any) -> Any:
    """Emit a call to a function of LLVM's or of CPython's."""
    kind = ir.FunctionType(result, [operand.type for operand in operands])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), operands)


def _operator(instruction: str, swapped: bool = False) -> Callable[["Value", Number], "Value"]:
    def apply(self: "Value", other: Number) -> "Value":
        operands = self.raw, self.like(other)
        return self.new(getattr(self.builder, instruction)(*(operands[::-1] if swapped else operands)))

    return apply


def _comparison(symbol: str) -> Callable[["Value", Number], "Value"]:
    return lambda self, other: self.new(self.builder.icmp_unsigned(symbol, self.raw, self.like(other)))


class Value:
    """An unsigned 64-bit integer, a condition, or a vector, on which operators work lane by lane."""

    def __init__(self, builder: Any, raw: Any) -> None:
        self.builder, self.raw = builder, raw

    def new(self, raw: Any) -> "Value":
        return Value(self.builder, raw)

    def like(self, other: Number) -> Any:
        """The other operand, with a constant given this value's type."""
        if isinstance(other, Value):
            return other.raw
        return ir.Constant(self.raw.type, [other] * LANES if self.raw.type == _VECTOR else other)

    __add__ = __radd__ = _operator("add")
    __mul__ = __rmul__ = _operator("mul")
    __and__ = __rand__ = _operator("and_")
    __or__ = __ror__ = _operator("or_")
    __sub__, __rsub__ = _operator("sub"), _operator("sub", swapped=True)
    __xor__, __lshift__, __rshift__ = _operator("xor"), _operator("shl"), _operator("lshr")
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))
    equals = _comparison("==")

    def choose(self, then: "Value", otherwise: Number) -> "Value":
        """`then` where this condition holds, and `otherwise` elsewhere."""
        return self.new(self.builder.select(self.raw, then.raw, then.like(otherwise)))

    def widened(self, bits: int = 64) -> "Value":
        """A condition or a narrow integer as a wider one."""
        return self.new(self.builder.zext(self.raw, ir.IntType(bits)))

    def narrowed(self) -> "Value":
        """The low 64 bits of a wider integer."""
        return self.new(self.builder.trunc(self.raw, _I64))

    def popcount(self) -> "Value":
        return self.new(self.builder.ctpop(self.raw))

    def lowest(self) -> "Value":
        """The position of the lowest set bit, or 64."""
        return self.new(self.builder.cttz(self.raw, ir.IntType(1)(0)))

    def leading_zeros(self) -> "Value":
        return self.new(self.builder.ctlz(self.raw, ir.IntType(1)(0)))

    def minimum(self, other: Number) -> "Value":
        return (self < other).choose(self, other)

    def zero_lanes(self) -> "Value":
        """An integer with bit i set if lane i is zero."""
        return self.new(self.builder.bitcast(self.equals(0).raw, ir.IntType(LANES))).widened()

    def byte_counts(self) -> "Value":
        """The number of set bits in each byte. Up to 15 of these can be added before `add_bytes`."""
        counts = call(self.builder, "llvm.ctpop.v32i8", _BYTES, self.builder.bitcast(self.raw, _BYTES))
        return self.new(self.builder.bitcast(counts, _VECTOR))

    def add_bytes(self) -> "Value":
        """The sum of each lane's two bytes, which must be below 256."""
        return (self + (self << 8)) >> 8

    def lane(self, position: "Value") -> "Value":
        """One lane of a vector, as an integer."""
        return self.new(self.builder.extract_element(self.raw, position.raw)).widened()


class Pointer:
    """A place in an array of 16-bit or 64-bit integers. No index is checked."""

    def __init__(self, code: "Code", raw: Any) -> None:
        self._code, self._builder, self.raw = code, code.builder, raw

    def __add__(self, offset: Number) -> "Pointer":
        index = self._code.integer(offset).raw
        return Pointer(self._code, self._builder.gep(self.raw, [index], inbounds=True))

    def __getitem__(self, at: Number) -> Value:
        return Value(self._builder, self._builder.load((self + at).raw)).widened()

    def __setitem__(self, at: Number, value: Value) -> None:
        self._builder.store(value.raw, (self + at).raw)

    def _vector(self, at: Number) -> Any:
        return self._builder.bitcast((self + at).raw, _VECTOR.as_pointer())

    def load(self, at: Number) -> Value:
        """The vector that starts at element `at`."""
        return Value(self._builder, self._builder.load(self._vector(at), align=2))

    def store(self, at: Number, vector: Value) -> None:
        self._builder.store(vector.raw, self._vector(at), align=2)


class Variable:
    """A value that changes inside a loop or a branch."""

    def __init__(self, first: Value) -> None:
        self._builder = first.builder
        self._slot = cgutils.alloca_once(self._builder, first.raw.type)
        self.value = first

    @property
    def value(self) -> Value:
        return Value(self._builder, self._builder.load(self._slot))

    @value.setter
    def value(self, value: Value) -> None:
        self._builder.store(value.raw, self._slot)


class Code:
    """The body of the function that is being emitted."""

    _loops = itertools.count()

    def __init__(self, context: Any, builder: Any, returns: Any) -> None:
        self.context, self.builder, self._returns = context, builder, returns

    def argument(self, kind: Any, raw: Any) -> Any:
        """An intrinsic's argument: a `Pointer` for an array, a `Value` for an integer, a list for a tuple."""
        if isinstance(kind, types.BaseTuple):
            return list(map(self.argument, kind, cgutils.unpack_tuple(self.builder, raw)))
        if hasattr(kind, "ndim"):
            return Pointer(self, self.context.make_array(kind)(self.context, self.builder, raw).data)
        return Value(self.builder, raw)

    def result(self, value: Any) -> Any:
        """What an intrinsic returns, in Numba's form. A `Pointer` stands for the record that starts there."""
        if value is None:
            return self.context.get_dummy_value()
        if isinstance(value, list):
            return self.context.make_tuple(self.builder, self._returns, [each.raw for each in value])
        if isinstance(value, Pointer):
            return self.builder.bitcast(value.raw, self.context.get_value_type(self._returns))
        return value.raw

    def array(self, start: Pointer, rows: Value, columns: Value) -> Value:
        """The matrix that the intrinsic returns, as a view of the memory from `start` on."""
        array = self.context.make_array(self._returns)(self.context, self.builder)
        size = self.integer(self._returns.dtype.bitwidth // 8)
        shape, strides = [rows.raw, columns.raw], [(columns * size).raw, size.raw]
        self.context.populate_array(
            array, data=start.raw, shape=shape, strides=strides, itemsize=size.raw, meminfo=None
        )
        return Value(self.builder, array._getvalue())

    def call(self, name: str, *operands: Value) -> Any:
        """Call a function of LLVM's or of CPython's, whose result has the type that the intrinsic returns."""
        kind = ir.VoidType() if self._returns == types.none else self.context.get_value_type(self._returns)
        result = call(self.builder, name, kind, *(operand.raw for operand in operands))
        return None if self._returns == types.none else Value(self.builder, result)

    def cpu_has(self, feature: str) -> Value:
        """A condition that is a constant for each level of CPU, so that only one side of a branch is kept."""
        module, name = self.builder.module, f"cpu has {feature}"
        constant = module.globals.get(name) or ir.GlobalVariable(module, ir.IntType(1), name)
        return Value(self.builder, self.builder.load(constant))

    def variable(self, first: Number) -> Variable:
        return Variable(self.integer(first))

    def integer(self, number: Number) -> Value:
        return number if isinstance(number, Value) else Value(self.builder, _I64(number))

    def vector(self, lane: int) -> Value:
        """A constant in every lane."""
        return Value(self.builder, ir.Constant(_VECTOR, [lane] * LANES))

    def either(self, condition: Value, likely: bool | None = None) -> Any:
        """Two blocks, of which the first runs if the condition holds, and the second if not."""
        return self.builder.if_else(condition.raw, likely)

    @contextlib.contextmanager
    def forever(self) -> Iterator[Callable[[Value], None]]:
        """A loop, which gives the function that leaves it if a condition holds."""
        builder = self.builder
        body, after = builder.append_basic_block("loop"), builder.append_basic_block("after")

        def leave_if(condition: Value) -> None:
            onward = builder.append_basic_block("onward")
            builder.cbranch(condition.raw, after, onward)
            builder.position_at_end(onward)

        builder.branch(body)
        builder.position_at_end(body)
        yield leave_if
        builder.branch(body).set_metadata("llvm.loop", self._leave_as_written())
        builder.position_at_end(after)

    def _leave_as_written(self) -> Any:
        """Loop metadata against unrolling and vectorising, which would only cost compile time here."""
        module = self.builder.module
        node = module.add_metadata([f"loop {next(self._loops)}"])
        node.operands = (node, module.add_metadata(["llvm.loop.disable_nonforced"]))
        return node

    def range(self, start: Number, stop: Number, step: int = 1) -> Iterator[Any]:
        """A loop, unrolled if its ends are known now. Its body must not be left with ``break``."""
        if isinstance(start, int) and isinstance(stop, int):
            yield from range(start, stop, step)
            return
        position = Variable(self.integer(start))
        with self.forever() as leave_if:
            leave_if(position.value >= stop)
            yield position.value
            position.value += step

    def least_lane(self, vector: Value) -> Value:
        """The position of the least lane, and of the first if several are least."""
        position = self.variable(0)
        with self.either(self.cpu_has("sse4.1")) as (with_sse4, without):
            with with_sse4:
                position.value = _least_lane_by_sse4(vector)
            with without:
                builder = self.builder
                least = call(builder, "llvm.vector.reduce.umin.v16i16", _I16, vector.raw)
                first = builder.insert_element(vector.raw, least, _I32(0))
                everywhere = builder.shuffle_vector(
                    first, first, ir.Constant(ir.VectorType(_I32, LANES), None)
                )
                position.value = (vector ^ vector.new(everywhere)).zero_lanes().lowest()
        return position.value


def _least_lane_by_sse4(vector: Value) -> Value:
    """One x86 instruction gives the least of eight lanes, and above it that lane's position.

    With the two swapped, the lesser key of the vector's two halves has the answer in its low bits.
    """
    builder, keys = vector.builder, []
    for start in (0, 8):
        positions = ir.Constant(ir.VectorType(_I32, 8), list(range(start, start + 8)))
        half = builder.shuffle_vector(vector.raw, vector.raw, positions)
        pair = builder.bitcast(
            call(builder, "llvm.x86.sse41.phminposuw", half.type, half), ir.VectorType(_I32, 4)
        )
        low = builder.extract_element(pair, _I32(0))
        keys.append(vector.new(call(builder, "llvm.fshl.i32", _I32, low, low, _I32(16))) | start)
    return (keys[0].minimum(keys[1]) & 15).widened()
