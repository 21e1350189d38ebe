"""Tables of records, which let a kernel be many small steps and still be fast.

Numba passes a tuple of arrays by value, seven words for each array, so a call would cost more than
most steps do. Here a step gets one pointer to the tuple, and a table of records is one pointer too.
With NUMBA_DISABLE_JIT=1 the same steps run as plain Python, on the arrays themselves.
"""

import operator
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, get_type_hints

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing import templates

from optimaint.kernels.memory import LINE
from optimaint.kernels.plain import instructions

T = TypeVar("T")

_FIELD_TYPES = {int: np.int64, float: np.float64, bool: np.bool_, np.uint64: np.uint64}


def constants(count: int, first: int = 0) -> list[Any]:
    """Constants that are no Python ints, for each of which numba would compile a step anew."""
    return list(np.arange(first, first + count, dtype=np.int64))


def table(row: type, count: int, **columns: Any) -> Any:
    """`count` records with the fields that the class `row` declares: `columns`, and else zeros."""
    rows = np.zeros(count, _record_type(row))
    for name, values in columns.items():
        rows[name] = values
    return rows.view(np.recarray) if numba.config.DISABLE_JIT else rows


@cache
def _record_type(row: type) -> np.dtype:
    fields = [(name, _FIELD_TYPES[kind]) for name, kind in get_type_hints(row).items()]
    return np.dtype(fields, align=True)


def by_reference(tables: T) -> T:
    """A named tuple as one pointer, which is valid until the calling kernel returns."""
    return tables


@instructions(lambda record: None)
def prefetch(typing: Any, record: Any) -> Any:
    """Start to bring a record into the cache, and go on without waiting for it."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], shape)
        first = builder.bitcast(values[0], cgutils.voidptr_t)
        to_read, into_every_level, as_data = map(cgutils.int32_t, (0, 3, 1))
        may_straddle = [record.size - 1] if LINE % record.size else []
        for offset in [*range(0, record.size, LINE), *may_straddle]:
            line = cgutils.gep(builder, first, offset)
            builder.call(function, [line, to_read, into_every_level, as_data])
        return context.get_dummy_value()

    return types.none(record), build


class _Pointer(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"{type(self).__name__}({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return type(self).__name__, ()  # the whole name would be thousands of characters


class _Tables(_Pointer):
    """Points to a named tuple."""


class _Rows(_Pointer):
    """Points to the first element of an array, and takes no negative index."""


@extending.register_model(_Tables)
@extending.register_model(_Rows)
class _PointerModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Pointer) -> None:
        super().__init__(manager, kind, cgutils.voidptr_t)


@extending.type_callable(by_reference)
def _type_reference(context: Any) -> Callable[[Any], _Tables]:
    return lambda tables: _Tables(tables)


@extending.lower_builtin(by_reference, types.BaseNamedTuple)
def _make_reference(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    pointers = cgutils.alloca_once(builder, cgutils.voidptr_t, size=len(signature.args[0]))
    for place, kind in enumerate(signature.args[0]):
        member = builder.extract_value(arguments[0], place)
        if isinstance(kind, types.Array):
            member = context.make_array(kind)(context, builder, member).data
        pointer = builder.bitcast(member, cgutils.voidptr_t)
        builder.store(pointer, cgutils.gep(builder, pointers, place))
    return builder.bitcast(pointers, cgutils.voidptr_t)


@extending.infer_getattr
class _Member(templates.AttributeTemplate):
    key = _Tables

    def generic_resolve(self, tables: _Tables, name: str) -> Any:
        kind = tables.target[tables.target.fields.index(name)]
        return _Rows(kind.dtype) if isinstance(kind, types.Array) else kind


@extending.lower_getattr_generic(_Tables)
def _load_member(context: Any, builder: Any, tables: _Tables, value: Any, name: str) -> Any:
    place = tables.target.fields.index(name)
    pointers = builder.bitcast(value, cgutils.voidptr_t.as_pointer())
    member, kind = builder.load(cgutils.gep(builder, pointers, place)), tables.target[place]
    if isinstance(kind, types.Array):
        return member
    return builder.bitcast(member, context.get_value_type(kind))


@templates.infer_global(operator.getitem)
class _Row(templates.AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        rows, _ = arguments
        return rows.target(rows, types.intp) if isinstance(rows, _Rows) else None


@extending.lower_builtin(operator.getitem, _Rows, types.Integer)
def _load_row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.return_type
    first = builder.bitcast(arguments[0], context.get_data_type(kind).as_pointer())
    row = builder.gep(first, [arguments[1]])
    return row if isinstance(kind, types.Record) else builder.load(row)
