"""A SIMD vector of doubles for numba kernels.

numba vectorises only the innermost loop, and cannot keep a tile of running sums in
registers. This type can. It is plain LLVM, so it compiles for any processor.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils, codegen
from numba.extending import intrinsic, models, overload, register_model


def _native_width() -> int:
    # The features that numba compiles for, and by which it keys its cache.
    features = config.CPU_FEATURES
    if features is None:
        features = codegen.get_host_cpu_features()
    return 8 if "+avx512f" in features else 4


WIDTH = _native_width()
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_ALIGNMENT = 64


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _Lanes()


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def aligned_zeros(size: int) -> np.ndarray:
    """Return a flat array in which no vector straddles two cache lines."""
    padded = np.zeros(size + _ALIGNMENT // 8)
    start = -padded.ctypes.data % _ALIGNMENT // 8
    return padded[start : start + size]


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [args[1]])


def _call(builder: Any, name: str, args: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(args))
    symbol = f"llvm.{name}.v{WIDTH}f64"
    return builder.call(
        cgutils.get_or_insert_function(builder.module, kind, symbol), args
    )


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    indices = ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), order)
    return builder.shuffle_vector(vector, vector, indices)


def _constant(value: float) -> Any:
    return ir.Constant(_VECTOR, [value] * WIDTH)


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """Read the vector with this number from a flat array, unchecked."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return _LANES(array, types.intp), generate


@intrinsic
def store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write the vector with this number in a flat array, unchecked."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return types.void(array, types.intp, _LANES), generate


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start to bring a vector into cache; an index out of range is harmless."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word = ir.IntType(32)
        address = _address(context, builder, signature, args)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        pointer = builder.bitcast(address, cgutils.voidptr_t)
        builder.call(hint, [pointer, word(0), word(2), word(1)])  # read, to L2, data

    return types.void(array, types.intp), generate


@intrinsic
def spread(typing: Any, value: Any) -> Any:
    """Put one number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(_constant(0.0), args[0], ir.IntType(32)(0))
        return _shuffle(builder, first, [0] * WIDTH)

    return _LANES(types.float64), generate


@intrinsic
def total(typing: Any, vector: Any) -> Any:
    """Add the lanes up."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        sums, step = args[0], WIDTH
        while step := step // 2:
            partners = _shuffle(builder, sums, [lane ^ step for lane in range(WIDTH)])
            sums = builder.fadd(sums, partners)
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float64(_LANES), generate


def _unary(build: Callable) -> Any:
    def typer(typing: Any, a: Any) -> Any:
        return _LANES(_LANES), lambda context, builder, _, args: build(builder, *args)

    return intrinsic(typer)


def _sign(builder: Any, a: Any) -> Any:
    nonzero = builder.fcmp_ordered("!=", a, _constant(0.0))
    unit = _call(builder, "copysign", [_constant(1.0), a])
    return builder.select(nonzero, unit, _constant(0.0))


def _inverse_root(builder: Any, a: Any) -> Any:
    inverse = builder.fdiv(_constant(1.0), _call(builder, "sqrt", [a]))
    positive = builder.fcmp_ordered(">", a, _constant(0.0))
    return builder.select(positive, inverse, _constant(0.0))


magnitude = _unary(lambda builder, a: _call(builder, "fabs", [a]))
sign = _unary(_sign)
inverse_root = _unary(_inverse_root)  # 0 at 0


def _define(python_operator: Callable, instruction: str) -> None:
    @intrinsic
    def apply(typing: Any, a: Any, b: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*args, flags=("contract",))

        return _LANES(_LANES, _LANES), generate

    @overload(python_operator)
    def on_lanes(a, b):  # type: ignore[no-untyped-def]  # must match the lambda
        return (lambda a, b: apply(a, b)) if a == b == _LANES else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
