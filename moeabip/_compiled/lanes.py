"""Eight floats side by side, which a kernel keeps in the processor's vector registers.

Lanes add, subtract and scale as arrays do. Each step is written twice: in plain Python, which runs where
compiling is off, and as instructions for the compiler. Nothing checks bounds, and places are flat indices.
A compiled loop this short would spend most of its time on checks before it used the vectors.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from moeabip._compiled.arrays import Array

N_LANES = 8
Lanes: TypeAlias = Array
Step = TypeVar("Step", bound=Callable[..., Any])

_VECTOR, _WORD = ir.VectorType(ir.DoubleType(), N_LANES), ir.IntType(32)
_NOTHING = ir.Constant(_VECTOR, [-np.inf] * N_LANES)


class _LanesType(numba.types.Type):
    pass


_LANES = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _compiled_as(result: Any, emit: Callable[..., Any]) -> Callable[[Step], Step]:
    """Replace a function by the instructions that `emit(builder, *arguments)` adds. Arrays are pointers."""

    def lower(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
        values = cgutils.unpack_tuple(builder, packed[0])
        for place, kind in enumerate(signature.args[0]):
            if isinstance(kind, numba.types.Array):
                values[place] = context.make_array(kind)(context, builder, values[place]).data
        value = emit(builder, *values)
        return context.get_dummy_value() if result is numba.void else value

    def typed(context: Any, *kinds: Any) -> Any:
        return result(numba.types.StarArgTuple.from_types(kinds)), lower

    compiled: Any = intrinsic(typed)
    return lambda function: function if numba.config.DISABLE_JIT else compiled  # type: ignore[attr-defined]


def _allow(operation: Callable[[Any, Any], Any], left: Any, emit: Callable[..., Any]) -> None:
    """Let kernels write `a + b` and the like, with lanes on the right."""
    step = _compiled_as(_LANES, emit)(operation)
    overload(operation)(lambda a, b: (lambda a, b: step(a, b)) if (a, b) == (left, _LANES) else None)


def _words(values: Any) -> Any:
    return ir.Constant(ir.VectorType(_WORD, len(values)), list(values))


def _repeat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.Constant(ir.VectorType(value.type, N_LANES), None), value, _WORD(0))
    return builder.shuffle_vector(first, first, _words([0] * N_LANES))


def _pointer(builder: Any, data: Any, start: Any) -> Any:
    return builder.bitcast(builder.gep(data, [start]), _VECTOR.as_pointer())


def _exceeds(builder: Any, lanes: Any, least: Any) -> Any:
    return builder.fcmp_ordered(">", lanes, _repeat(builder, least))


def _higher(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", first, second), first, second)


def _highest(builder: Any, lanes: Any) -> Any:
    while half := lanes.type.count // 2:
        halves = (builder.shuffle_vector(lanes, lanes, _words(range(at, at + half))) for at in (0, half))
        lanes = _higher(builder, *halves)
    return builder.extract_element(lanes, _WORD(0))


def _without(builder: Any, lanes: Any, lane: Any) -> Any:
    chosen = _repeat(builder, builder.trunc(lane, _WORD))
    return builder.select(builder.icmp_unsigned("==", _words(range(N_LANES)), chosen), _NOTHING, lanes)


def _bits_above(builder: Any, lanes: Any, least: Any) -> Any:
    return builder.zext(builder.bitcast(_exceeds(builder, lanes, least), ir.IntType(N_LANES)), ir.IntType(64))


_allow(operator.add, _LANES, ir.IRBuilder.fadd)
_allow(operator.sub, _LANES, ir.IRBuilder.fsub)
_allow(operator.mul, numba.float64, lambda b, factor, lanes: b.fmul(_repeat(b, factor), lanes))


@_compiled_as(_LANES, _repeat)
def repeated(value: float) -> Lanes:
    return np.full(N_LANES, value)


@_compiled_as(_LANES, lambda b, data, start: b.load(_pointer(b, data, start), align=8))
def lanes_at(values: Array, start: int) -> Lanes:
    return values.reshape(-1)[start : start + N_LANES].copy()


@_compiled_as(numba.void, lambda b, data, start, lanes: b.store(lanes, _pointer(b, data, start), align=8))
def put_lanes(values: Array, start: int, lanes: Lanes) -> None:
    values.reshape(-1)[start : start + N_LANES] = lanes


@_compiled_as(_LANES, _without)
def without(lanes: Lanes, lane: int) -> Lanes:
    """Minus infinity in that lane, if there is such a lane."""
    return np.where(np.arange(N_LANES) == lane, -np.inf, lanes)


@_compiled_as(_LANES, lambda b, lanes, test, least: b.select(_exceeds(b, test, least), lanes, _NOTHING))
def only_where(lanes: Lanes, test: Lanes, least: float) -> Lanes:
    """Minus infinity, except where `test` is above `least`."""
    return np.where(test > least, lanes, -np.inf)


@_compiled_as(_LANES, _higher)
def higher(first: Lanes, second: Lanes) -> Lanes:
    return np.maximum(first, second)


@_compiled_as(numba.float64, _highest)
def highest(lanes: Lanes) -> float:
    return float(lanes.max())


@_compiled_as(numba.int64, _bits_above)
def bits_above(lanes: Lanes, least: float) -> int:
    """A bit for each lane that is above `least`."""
    return int(((lanes > least) << np.arange(N_LANES)).sum())


@_compiled_as(numba.int64, lambda b, bits: b.cttz(bits, ir.IntType(1)(1)))
def lowest_bit(bits: int) -> int:
    return (bits & -bits).bit_length() - 1
