"""Sixteen traces at once, one in each lane of the processor's vector registers.

A tile holds them transposed, samples × LANES. A kernel `load`s a row as one value and treats it as a number, so
the plain loop over one trace's samples runs vectorised, recursions included. Every lane sees the same
instructions, so a trace's result does not depend on its place in a block. Nothing here checks an index.
"""

import operator
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import cgutils, types
from numpy.typing import DTypeLike, NDArray

from seisflow.authoring import Samples, kernel

LANES = 16

_intrinsic = cast(Callable[[Callable[..., Any]], Callable[..., Any]], extending.intrinsic)


class _Row(types.Type):
    """numba's type for a row of a tile."""

    def __init__(self, scalar: Any) -> None:
        self.scalar = scalar
        super().__init__(f"Row({scalar})")


def _model(manager: Any, row: _Row) -> Any:
    vector = ir.VectorType(manager.lookup(row.scalar).get_value_type(), LANES)
    return extending.models.PrimitiveModel(manager, row, vector)


extending.register_model(_Row)(_model)


def _pointer(context: Any, builder: Any, kind: Any, array: Any, *index: Any) -> Any:
    if kind.layout != "C" or kind.ndim != len(index):
        raise TypeError(f"{kind} is not a contiguous array of {len(index)} dimensions")
    place = cgutils.get_item_pointer(context, builder, kind, context.make_array(kind)(context, builder, array), index)
    return builder.bitcast(place, context.get_value_type(_Row(kind.dtype)).as_pointer())


def _shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order))


def _joined(builder: Any, parts: list[Any]) -> Any:
    while len(parts) > 1:
        order = list(range(2 * parts[0].type.count))
        parts = [_shuffle(builder, parts[k], parts[k + 1], order) for k in range(0, len(parts), 2)]
    return parts[0]


def _convert(context: Any, builder: Any, value: Any, kind: Any, row: _Row) -> Any:
    """A row at another precision, or a number in every lane."""
    vector = context.get_value_type(row)
    if isinstance(kind, _Row):
        return (builder.fpext if row.scalar == types.float64 else builder.fptrunc)(value, vector)
    number = context.cast(builder, value, kind, row.scalar)
    single = builder.insert_element(vector(ir.Undefined), number, ir.IntType(32)(0))
    return _shuffle(builder, single, single, [0] * LANES)


@_intrinsic
def load(_: Any, tile: Any, row: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_pointer(context, builder, tile, *values, cgutils.intp_t(0)), align=4)

    return _Row(tile.dtype)(tile, types.intp), code


@_intrinsic
def load_run(_: Any, trace: Any, start: Any) -> Any:
    """LANES consecutive samples of one trace."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_pointer(context, builder, trace, *values), align=4)

    return _Row(trace.dtype)(trace, types.intp), code


@_intrinsic
def lane_sum(_: Any, row: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        total, gap = values[0], LANES
        while gap := gap // 2:
            total = builder.fadd(total, _shuffle(builder, total, total, [k ^ gap for k in range(LANES)]))
        return builder.extract_element(total, ir.IntType(32)(0))

    return row.scalar(row), code


def _four_sums(adding: bool) -> Callable[..., Any]:
    """The `lane_sum` of each of four rows goes to four consecutive samples. Together they need far fewer shuffles."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        def added(first: Any, second: Any, order: list[int], gap: int) -> Any:
            return builder.fadd(*(_shuffle(builder, first, second, [k + by for k in order]) for by in (0, gap)))

        parts = cgutils.unpack_tuple(builder, values[2])
        for gap in (8, 4):
            parts = [added(part, part, list(range(gap)), gap) for part in parts]
        pairs = [added(parts[k], parts[k + 1], [0, 1, 4, 5], 2) for k in (0, 2)]
        sums = added(pairs[0], pairs[1], [0, 2, 4, 6], 1)
        place = builder.bitcast(_pointer(context, builder, signature.args[0], *values[:2]), sums.type.as_pointer())
        builder.store(builder.fadd(builder.load(place, align=4), sums) if adding else sums, place, align=4)

    def put(_: Any, trace: Any, start: Any, rows: Any) -> Any:
        return types.void(trace, types.intp, types.UniTuple(_Row(trace.dtype), 4)), code

    return _intrinsic(put)


store_sums, add_sums = _four_sums(False), _four_sums(True)


@_intrinsic
def store(_: Any, tile: Any, row: Any, value: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        converted = _convert(context, builder, values[2], value, _Row(tile.dtype))
        builder.store(converted, _pointer(context, builder, tile, *values[:2], cgutils.intp_t(0)), align=4)

    return types.void(tile, types.intp, value), code


@_intrinsic
def store_run(_: Any, trace: Any, start: Any, value: Any) -> Any:
    """The reverse of `load_run`."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        converted = _convert(context, builder, values[2], value, _Row(trace.dtype))
        builder.store(converted, _pointer(context, builder, trace, *values[:2]), align=4)

    return types.void(trace, types.intp, value), code


def _conversion(row: _Row) -> Callable[..., Any]:
    def convert(_: Any, value: Any) -> Any:
        return row(value), lambda context, builder, signature, values: _convert(context, builder, values[0], value, row)

    return _intrinsic(convert)


single, double = _conversion(_Row(types.float32)), _conversion(_Row(types.float64))


def _call(builder: Any, name: str, *rows: Any) -> Any:
    vector = rows[0].type
    full_name = f"llvm.{name}.v{LANES}{vector.element.intrinsic_name}"
    kind = ir.FunctionType(vector, [vector] * len(rows))
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, full_name), rows)


@_intrinsic
def signed_root(_: Any, square: Any, sign: Any) -> Any:
    """The square root of one row with the sign of another."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call(builder, "copysign", _call(builder, "sqrt", values[0]), values[1])

    return square(square, square), code


@_intrinsic
def if_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, `then if left < right else otherwise`. Any but `left` may be a number."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rows = [_convert(context, builder, *given, left) for given in zip(values, signature.args, strict=True)]
        return builder.select(builder.fcmp_ordered("<", *rows[:2]), *rows[2:])

    return left(left, right, then, otherwise), code


def _define(operation: Any, instruction: str) -> None:
    """Arithmetic between a row and another row or a number, at the precision of the first."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right = signature.args
        other = _convert(context, builder, values[1], right, left)
        return getattr(builder, instruction)(values[0], other, flags=["contract"])

    # An `overload` would compile a function for each operation and each pair of types.
    extending.type_callable(operation)(lambda _: lambda left, right: left if isinstance(left, _Row) else None)
    for kind in (_Row, types.Number, types.Boolean):
        extending.lower_builtin(operation, _Row, kind)(code)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, f"i{_name}"), _instruction)


@_intrinsic
def _transpose(_: Any, source: Any, row: Any, column: Any, target: Any, to_row: Any, to_column: Any) -> Any:
    """Copy a square of LANES × LANES, transposed."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        def pointers(kind: Any, array: Any, top: Any, left: Any) -> list[Any]:
            return [_pointer(context, builder, kind, array, builder.add(top, top.type(k)), left) for k in range(LANES)]

        starts, ends = pointers(source, *values[:3]), pointers(target, *values[3:])
        four = ir.VectorType(context.get_value_type(source.dtype), 4).as_pointer()
        # Squares of four by four, side by side: their shuffles stay within 128 bits, and their rows in registers.
        zips = [[k // 4 * 4 + half + k % 4 // 2 + LANES * (k % 2) for k in range(LANES)] for half in (0, 2)]
        for part in range(LANES // 4):
            places = [builder.gep(builder.bitcast(start, four), [ir.IntType(32)(part)]) for start in starts]
            rows = [_joined(builder, [builder.load(place, align=4) for place in places[k::4]]) for k in range(4)]
            for _ in range(2):  # a perfect shuffle, twice over, transposes each square
                rows = [_shuffle(builder, rows[k], rows[k + 2], order) for k in range(2) for order in zips]
            for value, pointer in zip(rows, ends[4 * part : 4 * part + 4], strict=True):
                builder.store(value, pointer, align=4)

    return types.void(source, types.intp, types.intp, target, types.intp, types.intp), code


def new_tile(rows: int, dtype: DTypeLike = np.float32) -> NDArray[Any]:
    """A tile of zeros whose rows start on cache lines."""
    spare = np.zeros((rows + 1) * LANES, dtype)
    skip = -spare.ctypes.data % 64 // spare.itemsize
    return spare[skip : skip + rows * LANES].reshape(rows, LANES)


@kernel
def to_tile(samples: Samples, first: int, tile: Samples) -> None:
    """Put the traces from `first` on into the top of a tile. Past the last trace, lanes keep what they had."""
    count, n = min(LANES, len(samples) - first), samples.shape[1]
    squares = n // LANES if count == LANES else 0
    for square in range(squares):
        _transpose(samples, first, square * LANES, tile, square * LANES, 0)
    for t in range(squares * LANES, n):
        for lane in range(count):
            tile[t, lane] = samples[first + lane, t]


@kernel
def from_tile(tile: Samples, samples: Samples, first: int) -> None:
    """The reverse of `to_tile`."""
    count, n = min(LANES, len(samples) - first), samples.shape[1]
    squares = n // LANES if count == LANES else 0
    for square in range(squares):
        _transpose(tile, square * LANES, 0, samples, first, square * LANES)
    for t in range(squares * LANES, n):
        for lane in range(count):
            samples[first + lane, t] = tile[t, lane]
