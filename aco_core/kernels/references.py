"""Passing a tuple of tables by reference, which makes a kernel quicker both to compile and to run.

numba passes each table as seven words, a tuple as all its tables, and copies a row byte by byte. After
`by_reference`, a tuple is one pointer, a one-dimensional table in it is a pointer and a length, and a row is copied as
a block. Such a table takes only an index from 0 up, `len` and `head`: no slices, negative indices or iteration.
In plain Python both functions leave everything as it is.
"""

import operator
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_builtin, lower_getattr_generic
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import models, register_model, type_callable

from aco_core.kernels.tables import Table

T = TypeVar("T")
_WORD = ir.IntType(64)


def by_reference(tables: T) -> T:
    """The reference is valid until the function that made it returns."""
    return tables


def head(table: Table, count: int) -> Table:
    """The table's first rows."""
    return table[:count]


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"reference to {target}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return f"Reference{self.target.instance_class.__name__}", ()


class _Rows(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"rows of {dtype}")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any]]:
        return "Rows", (self.dtype,)


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@register_model(_Rows)
class _RowsModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, [("data", types.CPointer(kind.dtype)), ("size", types.intp)])


def _field_type(kind: Any) -> Any:
    if isinstance(kind, types.BaseNamedTuple):
        return _Reference(kind)
    return _Rows(kind.dtype) if isinstance(kind, types.Array) and kind.ndim == 1 and kind.layout == "C" else kind


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, kind: Any, name: str) -> Any:
        fields = kind.target.fields
        return _field_type(kind.target[fields.index(name)]) if name in fields else None


@lower_getattr_generic(_Reference)  # type: ignore[untyped-decorator]
def _load_field(context: Any, builder: Any, kind: Any, pointer: Any, name: str) -> Any:
    number = kind.target.fields.index(name)
    field, address = kind.target[number], cgutils.gep_inbounds(builder, pointer, 0, number)
    result = _field_type(field)
    if isinstance(result, _Reference):
        return address
    if not isinstance(result, _Rows):
        return _load_constant(builder, address)
    model = context.data_model_manager[field]
    parts = (cgutils.gep_inbounds(builder, address, 0, model.get_field_position(part)) for part in ("data", "nitems"))
    return cgutils.make_anonymous_struct(builder, [_load_constant(builder, part) for part in parts])


def _load_constant(builder: Any, address: Any) -> Any:
    """A tuple never changes, so the load may move out of loops."""
    value = builder.load(address)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_builtin(by_reference, types.BaseNamedTuple)  # type: ignore[untyped-decorator]
def _make_reference(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    pointer = cgutils.alloca_once_value(builder, arguments[0])
    # An empty instruction that hides where the pointer comes from, so that no load moves ahead of the store above.
    return builder.asm(ir.FunctionType(pointer.type, [pointer.type]), "", "=r,0,~{memory}", [pointer], True)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.extract_value(arguments[0], 0), [index], inbounds=True)


def _get_row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _address(context, builder, signature, arguments)
    return context.unpack_value(builder, signature.return_type, address)


def _set_row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address, dtype = _address(context, builder, signature, arguments), signature.args[0].dtype
    if isinstance(dtype, types.Record):
        cgutils.raw_memmove(builder, address, arguments[2], ir.Constant(_WORD, 1), dtype.size)
    else:
        context.pack_value(builder, dtype, context.cast(builder, arguments[2], signature.args[2], dtype), address)
    return context.get_dummy_value()


@infer_global(operator.getitem)
class _GetItem(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, keywords: Any) -> Any:
        rows, index = arguments
        return rows.dtype(rows, types.intp) if isinstance(rows, _Rows) and isinstance(index, types.Integer) else None


@infer_global(operator.setitem)
class _SetItem(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, keywords: Any) -> Any:
        return types.none(arguments[0], types.intp, arguments[0].dtype) if isinstance(arguments[0], _Rows) else None


@infer_global(len)
class _Length(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, keywords: Any) -> Any:
        return types.intp(*arguments) if isinstance(arguments[0], _Rows) else None


lower_builtin(operator.getitem, _Rows, types.Integer)(_get_row)
lower_builtin(operator.setitem, _Rows, types.Integer, types.Any)(_set_row)
lower_builtin(head, _Rows, types.int64)(
    lambda context, builder, signature, arguments: builder.insert_value(*arguments, 1)
)
lower_builtin(len, _Rows)(lambda context, builder, signature, arguments: builder.extract_value(arguments[0], 1))


@type_callable(by_reference)  # type: ignore[untyped-decorator]
def _type_by_reference(context: Any) -> Any:
    return lambda tables: _Reference(tables)


@type_callable(head)  # type: ignore[untyped-decorator]
def _type_head(context: Any) -> Any:
    return lambda table, count: table
