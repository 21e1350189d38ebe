"""Packs: `WIDTH` numbers that a kernel treats as one value, in the processor's vector registers.

The compiler vectorises a plain loop only if it holds no look-up, and passes results from loop to
loop through memory. With packs, a whole rule is one loop. They have the operators of NumPy's arrays
and give the same bits for any width of register. A plain number stands for a pack of its copies.

The functions here are for kernels only, and none checks its bounds.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from optimaint.kernels import plain
from optimaint.kernels.jit import step
from optimaint.kernels.plain import instructions

WIDTH = plain.WIDTH
Pack = Any
"""In annotations. To numba, a pack is a `PackType`."""


class PackType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"pack({dtype})")


@register_model(PackType)
class _PackModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: PackType) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, WIDTH))


def _indices(places: Any) -> Any:
    return ir.Constant(ir.VectorType(ir.IntType(32), len(places)), list(places))


def _spread(context: Any, builder: Any, value: Any, kind: Any, dtype: Any) -> Any:
    """`value` as a pack."""
    if isinstance(kind, PackType):
        return value
    empty = ir.Constant(context.get_value_type(PackType(dtype)), ir.Undefined)
    first = builder.insert_element(
        empty, context.cast(builder, value, kind, dtype), cgutils.int32_t(0)
    )
    return builder.shuffle_vector(first, empty, _indices([0] * WIDTH))


def _shared_dtype(*kinds: Any) -> Any:
    """That of the packs among `kinds`, if they agree."""
    dtypes = {kind.dtype for kind in kinds if isinstance(kind, PackType)}
    return dtypes.pop() if len(dtypes) == 1 else None


def _define(operation: Any, build: Callable[..., Any], gives_mask: bool = False) -> None:
    """Teach numba `operation` on two packs, or on a pack and a number."""

    @type_callable(operation)
    def typing(context: Any) -> Any:
        def result(left: Any, right: Any) -> PackType | None:
            dtype = _shared_dtype(left, right)
            return dtype and PackType(types.boolean if gives_mask else dtype)

        return result

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        dtype = _shared_dtype(*signature.args)
        pairs = zip(values, signature.args, strict=True)
        left, right = (_spread(context, builder, value, kind, dtype) for value, kind in pairs)
        return build(builder, isinstance(dtype, types.Float), left, right)

    for kinds in ((PackType, PackType), (PackType, types.Number), (types.Number, PackType)):
        lower_builtin(operation, *kinds)(lower)


def _arithmetic(whole: str, real: str) -> Callable[..., Any]:
    def build(builder: Any, is_real: bool, left: Any, right: Any) -> Any:
        if is_real:
            return getattr(builder, real)(left, right, flags=("contract",))
        return getattr(builder, whole)(left, right)

    return build


def _comparison(sign: str) -> Callable[..., Any]:
    def build(builder: Any, is_real: bool, left: Any, right: Any) -> Any:
        return (builder.fcmp_ordered if is_real else builder.icmp_unsigned)(sign, left, right)

    return build


for _name, _whole, _real in (
    ("add", "add", "fadd"),
    ("sub", "sub", "fsub"),
    ("mul", "mul", "fmul"),
    ("truediv", "", "fdiv"),
    ("floordiv", "udiv", ""),
    ("and", "and_", ""),
    ("or", "or_", ""),
    ("rshift", "lshr", ""),
):
    for _spelling in (f"__{_name}__", f"__i{_name}__"):
        _define(getattr(operator, _spelling), _arithmetic(_whole, _real))
for _name, _sign in (
    ("lt", "<"),
    ("le", "<="),
    ("gt", ">"),
    ("ge", ">="),
    ("eq", "=="),
    ("ne", "!="),
):
    _define(getattr(operator, _name), _comparison(_sign), gives_mask=True)
type_callable(operator.invert)(lambda _: lambda mask: mask if isinstance(mask, PackType) else None)
lower_builtin(operator.invert, PackType)(lambda _, builder, __, values: builder.not_(*values))


def _address(context: Any, builder: Any, kind: Any, array: Any, place: Any) -> Any:
    """Of the pack from `place` on, counted through the whole of a contiguous array."""
    first = builder.gep(context.make_array(kind)(context, builder, array).data, [place])
    return builder.bitcast(
        first, ir.VectorType(context.get_data_type(kind.dtype), WIDTH).as_pointer()
    )


@instructions(plain.filled)
def filled(typing: Any, value: Any) -> Any:
    """A pack of copies of `value`."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _spread(context, builder, values[0], value, value)

    return PackType(value)(value), build


@instructions(plain.load)
def load(typing: Any, array: Any, first: Any) -> Any:
    """`array[first : first + WIDTH]`."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=4)

    return (PackType(array.dtype)(array, types.intp), build) if array.layout == "C" else None


@instructions(plain.store)
def store(typing: Any, array: Any, first: Any, pack: Any) -> Any:
    """`array[first : first + WIDTH] = pack`."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=4)

    fits = array.layout == "C" and pack == PackType(array.dtype)
    return (types.void(array, types.intp, pack), build) if fits else None


@step(inline=True)
def add(array: Any, first: int, pack: Pack) -> None:
    """`array[first : first + WIDTH] += pack`."""
    store(array, first, load(array, first) + pack)


@instructions(plain.total)
def total(typing: Any, pack: Any) -> Any:
    """The sum of a pack of floats, by adding half onto half."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, half = values[0], WIDTH // 2
        while half:
            ends = (range(half), range(half, 2 * half))
            left = builder.fadd(*(builder.shuffle_vector(left, left, _indices(e)) for e in ends))
            half //= 2
        return builder.extract_element(left, cgutils.int32_t(0))

    return pack.dtype(pack), build


@instructions(plain.where)
def where(typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """As NumPy's, for packs or numbers. Between two numbers, `chosen` sets the type."""
    dtype = _shared_dtype(chosen, other) or chosen
    is_pack = _shared_dtype(mask) or _shared_dtype(chosen, other)

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convert = partial(_spread, context) if is_pack else context.cast
        pairs = zip(values[1:], (chosen, other), strict=True)
        return builder.select(values[0], *(convert(builder, *pair, dtype) for pair in pairs))

    return (PackType(dtype) if is_pack else dtype)(mask, chosen, other), build


@instructions(plain.bits_of)
def bits_of(typing: Any, mask: Any) -> Any:
    """An integer with bit n set where lane n of `mask` is true."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(mask), build


@instructions(plain.lowest_bit)
def lowest_bit(typing: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], cgutils.false_bit)

    return bits(bits), build


@instructions(plain.columns)
def columns(typing: Any, table: Any, places: Any, first: Any) -> Any:
    """As four packs, the rows of four numbers that start at `places[first : first + WIDTH]`.

    Loading whole rows and turning them is much quicker than a look-up for each column. The places
    are in bytes from the start of `table`, which saves a multiplication for each.
    """
    result = types.UniTuple(PackType(table.dtype), 4)

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start, offsets = (
            context.make_array(kind)(context, builder, array).data
            for kind, array in zip((table, places), values, strict=False)
        )
        four = ir.VectorType(context.get_data_type(table.dtype), 4).as_pointer()

        def row(lane: int) -> Any:
            offset = builder.load(
                builder.gep(offsets, [builder.add(values[2], cgutils.intp_t(lane))])
            )
            address = builder.gep(
                builder.bitcast(start, cgutils.voidptr_t), [builder.zext(offset, cgutils.intp_t)]
            )
            return builder.load(builder.bitcast(address, four), align=4)

        def joined(parts: list[Any]) -> Any:
            if len(parts) == 1:
                return parts[0]
            left, right = joined(parts[: len(parts) // 2]), joined(parts[len(parts) // 2 :])
            return builder.shuffle_vector(left, right, _indices(range(4 * len(parts))))

        def mixed(left: Any, right: Any, *picks: int) -> Any:
            """Within each four numbers: picks 0 to 3 are from `left`, and 4 to 7 from `right`."""
            places = [four + p % 4 + WIDTH * (p // 4) for four in range(0, WIDTH, 4) for p in picks]
            return builder.shuffle_vector(left, right, _indices(places))

        a, b, c, d = (joined([row(lane) for lane in range(i, WIDTH, 4)]) for i in range(4))
        halves = [(mixed(a, b, *p), mixed(c, d, *p)) for p in ((0, 4, 1, 5), (2, 6, 3, 7))]
        turned = [mixed(*pair, *p) for pair in halves for p in ((0, 1, 4, 5), (2, 3, 6, 7))]
        return context.make_tuple(builder, result, turned)

    return result(table, places, types.intp), build
