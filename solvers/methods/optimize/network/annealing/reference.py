"""Lets kernels hand a named tuple of arrays to each other as one pointer.

Numba passes a tuple by value, which for a state is over a hundred words a call and more work than most calls do.
"""

from collections.abc import Callable
from typing import TypeVar, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing.templates import AttributeTemplate, Signature, infer_getattr
from numba.extending import intrinsic, lower_getattr_generic, models, register_model

Fields = TypeVar("Fields")


class _Reference(types.Type):
    def __init__(self, target: types.NamedTuple) -> None:
        self.dtype = target
        super().__init__(f"reference to {target.instance_class.__name__}")

    @property
    def key(self) -> types.NamedTuple:
        return self.dtype


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: dict[types.Type, models.DataModel], reference: _Reference) -> None:
        super().__init__(manager, reference, manager[reference.dtype].get_value_type().as_pointer())


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> types.Type:
        return reference.dtype[reference.dtype.fields.index(name)]


@lower_getattr_generic(_Reference)
def _load_field(_: BaseContext, builder: ir.IRBuilder, reference: _Reference, pointer: ir.Value, name: str) -> ir.Value:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.dtype.fields.index(name)))


@intrinsic
def _by_reference(_: object, target: types.NamedTuple) -> tuple[Signature, Callable[..., ir.Value]]:
    def store(_: BaseContext, builder: ir.IRBuilder, __: Signature, arguments: list[ir.Value]) -> ir.Value:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(target)(target), store


# The result reads like the tuple itself, and is valid until the kernel that made it returns.
by_reference = cast(Callable[[Fields], Fields], _by_reference)
