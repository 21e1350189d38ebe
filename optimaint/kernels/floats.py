"""What `fastmath` is built from: steps that work alike on a float32 and on a pack of them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from optimaint.kernels import plain
from optimaint.kernels.packs import WIDTH, PackType
from optimaint.kernels.plain import instructions

_MANTISSA_BITS = 23
_BIAS = 127


def _single(kind: Any) -> Any:
    return kind if isinstance(kind, PackType) else types.float32


def _integers(value: Any) -> Any:
    """LLVM's type for as many 32-bit integers as `value` has numbers."""
    is_pack = isinstance(value.type, ir.VectorType)
    return ir.VectorType(cgutils.int32_t, WIDTH) if is_pack else cgutils.int32_t


def _instruction(name: str) -> Callable[[Any], Any]:
    @instructions(getattr(np, name))
    def operation(typing: Any, value: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            kind, suffix = values[0].type, f"v{WIDTH}" if isinstance(value, PackType) else ""
            shape = ir.FunctionType(kind, [kind])
            function = cgutils.get_or_insert_function(
                builder.module, shape, f"llvm.{name}.{suffix}f32"
            )
            return builder.call(function, values)

        return _single(value)(_single(value)), build

    return operation  # type: ignore[no-any-return]


floor, sqrt, magnitude = map(_instruction, ("floor", "sqrt", "fabs"))


@instructions(plain.split)
def split(typing: Any, value: Any) -> Any:
    """For a positive value: e and x, where it is 2^e·(1 + x)."""
    result = types.UniTuple(_single(value), 2)

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        real, whole = values[0].type, _integers(values[0])
        bits = builder.bitcast(values[0], whole)
        exponent = builder.sub(builder.ashr(bits, whole(_MANTISSA_BITS)), whole(_BIAS))
        mantissa = builder.and_(bits, whole((1 << _MANTISSA_BITS) - 1))
        from_one = builder.bitcast(builder.or_(mantissa, whole(_BIAS << _MANTISSA_BITS)), real)
        parts = (builder.sitofp(exponent, real), builder.fsub(from_one, real(1.0)))
        return context.make_tuple(builder, result, parts)

    return result(_single(value)), build


@instructions(plain.doubled)
def doubled(typing: Any, value: Any, times: Any) -> Any:
    """value·2^times, for a whole number of times that leaves it a normal float32."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        whole = _integers(values[0])
        step = builder.shl(builder.fptosi(values[1], whole), whole(_MANTISSA_BITS))
        return builder.bitcast(builder.add(builder.bitcast(values[0], whole), step), values[0].type)

    return _single(value)(_single(value), _single(times)), build
