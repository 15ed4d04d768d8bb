"""A kernel's entry: the machine code between CPython's call and the kernel itself.

It is a built-in function that checks and unpacks each argument, releases the GIL, runs the kernel, and packs
the result. Machine code can hold no address of a Python object, so the function is bound to a tuple with all
that it needs: a function that raises the errors, ``np.ndarray``, ``np.bool_``, and then the dtype or
class that each of the flattened parameters expects.
"""

import itertools
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from gbnn_graph._kernels.signatures import NumPyArray, Scalar, Signature, Tuple, Type
from gbnn_graph._kernels.vectors import call

_REFUSE, _NDARRAY, _NUMPY_BOOL, _FIRST_EXPECTED = range(4)  # positions in the bound tuple

_BOOL, _INT, _SIZE, _DOUBLE = ir.IntType(1), ir.IntType(32), ir.IntType(64), ir.DoubleType()
_OBJECT = ir.IntType(8).as_pointer()
_NULL = _OBJECT(None)

# Where the fields of an object and of an array lie, in bytes. NumPy keeps these fixed for its extensions.
_TYPE = object.__basicsize__ - 8
_DATA, _DIMENSIONS, _SHAPE, _, _, _DTYPE, _FLAGS = range(object.__basicsize__, object.__basicsize__ + 56, 8)
_CONTIGUOUS_ALIGNED_WRITABLE = 0x501
_EQUAL = 2  # CPython's Py_EQ


def _field(builder: Any, address: Any, offset: int, kind: Any) -> Any:
    return builder.load(builder.bitcast(builder.gep(address, [_SIZE(offset)]), kind.as_pointer()))


def _is_instance(builder: Any, value: Any, expected: Any) -> Any:
    answer = call(builder, "PyType_IsSubtype", _INT, _field(builder, value, _TYPE, _OBJECT), expected)
    return builder.icmp_signed("!=", answer, _INT(0))


def _define_array_check(module: Any) -> Any:
    """A function that tells whether an object is a usable array of a given dtype and dimensions."""
    function = ir.Function(module, ir.FunctionType(_BOOL, [_OBJECT, _OBJECT, _OBJECT, _INT]), "is_array")
    function.attributes.add("noinline")
    value, ndarray, dtype, dimensions = function.args
    builder = ir.IRBuilder(function.append_basic_block())
    with builder.if_then(builder.not_(_is_instance(builder, value, ndarray))):
        builder.ret(_BOOL(0))
    flags = builder.and_(_field(builder, value, _FLAGS, _INT), _INT(_CONTIGUOUS_ALIGNED_WRITABLE))
    same = call(
        builder,
        "PyObject_RichCompareBool",
        _INT,
        _field(builder, value, _DTYPE, _OBJECT),
        dtype,
        _INT(_EQUAL),
    )
    has_layout = builder.and_(
        builder.icmp_signed("==", flags, _INT(_CONTIGUOUS_ALIGNED_WRITABLE)),
        builder.icmp_signed("==", _field(builder, value, _DIMENSIONS, _INT), dimensions),
    )
    builder.ret(builder.and_(has_layout, builder.icmp_signed("==", same, _INT(1))))
    return function


class _EntryWriter:
    """Emits the body of one entry. `numba_type` below is Numba's form of the `Type` beside it."""

    def __init__(self, context: Any, function: Any) -> None:
        self.context, self.bound = context, function.args[0]
        self.builder = ir.IRBuilder(function.append_basic_block())
        self.is_array = _define_array_check(function.module)
        self.positions = itertools.count()
        # Every check that fails leads to one block, with its position and the value at fault.
        self.refusal = function.append_basic_block()
        with self.builder.goto_block(self.refusal):
            self.faults = self.builder.phi(_SIZE), self.builder.phi(_OBJECT)
            call(self.builder, "PyErr_Clear", ir.VoidType())
            arguments = self.build_value("(nO)", *self.faults)
            call(self.builder, "PyObject_Call", _OBJECT, self.item(self.bound, _REFUSE), arguments, _NULL)
            call(self.builder, "Py_DecRef", ir.VoidType(), arguments)
            self.builder.ret(_NULL)

    def item(self, items: Any, at: int) -> Any:
        return call(self.builder, "PyTuple_GetItem", _OBJECT, items, _SIZE(at))

    def build_value(self, layout: str, *values: Any) -> Any:
        module, kind = self.builder.module, ir.FunctionType(_OBJECT, [_OBJECT], var_arg=True)
        function = cgutils.get_or_insert_function(module, kind, "Py_BuildValue")
        return self.builder.call(function, [self.context.insert_const_string(module, layout), *values])

    def require(self, condition: Any, position: int, value: Any) -> None:
        onward = self.builder.append_basic_block()
        for phi, incoming in zip(self.faults, (_SIZE(position), value), strict=True):
            phi.add_incoming(incoming, self.builder.block)
        self.builder.cbranch(condition, onward, self.refusal)
        self.builder.position_at_end(onward)

    def unpack(self, kind: Type, numba_type: Any, value: Any) -> Any:
        """Check a Python object against its type, and give it in the form that the kernel takes."""
        builder, position = self.builder, next(self.positions)
        expected = self.item(self.bound, _FIRST_EXPECTED + position)
        if isinstance(kind, NumPyArray):
            checked = value, self.item(self.bound, _NDARRAY), expected, _INT(kind.dimensions)
            self.require(builder.call(self.is_array, checked), position, value)
            return self.array(kind, numba_type, value)
        if isinstance(kind, Tuple):
            self.require(_is_instance(builder, value, expected), position, value)
            length = call(builder, "PyTuple_Size", _SIZE, value)
            self.require(builder.icmp_signed("==", length, _SIZE(len(kind.items))), position, value)
            items = enumerate(zip(kind.items.values(), numba_type, strict=True))
            return self.context.make_tuple(
                builder, numba_type, [self.unpack(*both, self.item(value, at)) for at, both in items]
            )
        if kind.expected is bool:
            is_numpys = _is_instance(builder, value, self.item(self.bound, _NUMPY_BOOL))
            self.require(builder.or_(_is_instance(builder, value, expected), is_numpys), position, value)
            return builder.trunc(call(builder, "PyObject_IsTrue", _INT, value), _BOOL)
        converter = ("PyLong_AsLongLong", _SIZE) if kind.expected is int else ("PyFloat_AsDouble", _DOUBLE)
        number = call(builder, *converter, value)
        self.require(cgutils.is_null(builder, call(builder, "PyErr_Occurred", _OBJECT)), position, value)
        return number

    def array(self, kind: NumPyArray, numba_type: Any, value: Any) -> Any:
        builder, array = self.builder, self.context.make_array(numba_type)(self.context, self.builder)
        lengths = _field(builder, value, _SHAPE, _OBJECT)
        shape = [_field(builder, lengths, 8 * axis, _SIZE) for axis in range(kind.dimensions)]
        size = _SIZE(kind.expected.itemsize)
        strides = list(itertools.accumulate(reversed(shape[1:]), builder.mul, initial=size))[::-1]
        data = _field(builder, value, _DATA, array.data.type)
        self.context.populate_array(
            array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None
        )
        return array._getvalue()

    def pack(self, kind: Type | None, value: Any) -> Any:
        """The kernel's result as a Python object."""
        if kind is None:
            return self.build_value("")
        if isinstance(kind, Tuple):
            items = list(map(self.pack, kind.items.values(), cgutils.unpack_tuple(self.builder, value)))
            return self.build_value(f"({'N' * len(items)})", *items)
        if kind == Scalar(bool):
            return call(self.builder, "PyBool_FromLong", _OBJECT, self.builder.zext(value, _SIZE))
        maker = "PyLong_FromLongLong" if kind == Scalar(int) else "PyFloat_FromDouble"
        return call(self.builder, maker, _OBJECT, value)


def entry_module(context: Any, symbol: str, signature: Signature, numba_signature: Any) -> Any:
    """An LLVM module with the function ``SYMBOL.entry``, which calls the kernel `symbol`."""
    module = context.create_module("entry")
    kind = ir.FunctionType(_OBJECT, [_OBJECT, _OBJECT.as_pointer(), _SIZE])
    function = ir.Function(module, kind, f"{symbol}.entry")
    entry, (bound, given, count) = _EntryWriter(context, function), function.args
    builder, parameters = (
        entry.builder,
        list(zip(signature.parameters.values(), numba_signature.args, strict=True)),
    )
    entry.require(builder.icmp_signed("==", count, _SIZE(len(parameters))), -1, bound)
    arguments = [
        entry.unpack(*both, builder.load(builder.gep(given, [_SIZE(at)])))
        for at, both in enumerate(parameters)
    ]

    types = numba_signature.return_type, numba_signature.args
    kernel = ir.Function(module, context.call_conv.get_function_type(*types), symbol)
    thread = call(builder, "PyEval_SaveThread", _OBJECT)
    # The kernel stays a function for other kernels to call, so inlining it here would make a second copy.
    status, result = context.call_conv.call_function(builder, kernel, *types, arguments, attrs=["noinline"])
    call(builder, "PyEval_RestoreThread", ir.VoidType(), thread)
    # One of Numba's own checks may fail, such as a range's step of 0. Python raises that error too, because
    # a symbol such as PyExc_SystemError means another address once Numba has been imported.
    entry.require(builder.not_(status.is_error), -2, bound)
    builder.ret(entry.pack(signature.result, result))
    return module
