"""Typed arrays of NumPy records. Python reads a field as `runs["level"]`, and a kernel as `runs[t].level`."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Protocol, Self, TypeVar, cast, get_args, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.model.arrays import Bools, Ints

Int16 = Annotated[int, np.int16]
Int32 = Annotated[int, np.int32]
# One field of many records. Its type depends on the field's name, which a type checker cannot follow.
Field = NDArray[Any]
Kind = TypeVar("Kind")


class Records(Protocol[Kind]):
    """A one-dimensional array of records."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Kind]: ...
    @overload
    def __getitem__(self, index: int) -> Kind: ...
    @overload
    def __getitem__(self, index: str) -> Field: ...
    @overload
    def __getitem__(self, index: slice | Ints | Bools) -> Self: ...
    def __setitem__(self, index: int | str, value: Kind | ArrayLike) -> None: ...
    def copy(self) -> Self: ...


class RecordTable(Protocol[Kind]):
    """A two-dimensional array of records."""

    @property
    def shape(self) -> tuple[int, int]: ...
    def __len__(self) -> int: ...
    @overload
    def __getitem__(self, index: int | tuple[Ints, Ints]) -> Records[Kind]: ...
    @overload
    def __getitem__(self, index: tuple[int, int]) -> Kind: ...
    @overload
    def __getitem__(self, index: str) -> Field: ...
    @overload
    def __getitem__(self, index: slice | Ints | Bools) -> Self: ...
    def __setitem__(self, index: tuple[int, int] | str, value: Kind | ArrayLike) -> None: ...
    def copy(self) -> Self: ...


class Record:
    """The annotations of a subclass are the fields of a record. The subclass itself is never instantiated.

    >>> class Point(Record):
    ...     week: Int16
    ...     level: float
    >>> Point.zeros(2)["level"].tolist()
    [0.0, 0.0]
    """

    dtype: ClassVar[np.dtype[np.void]]

    def __init_subclass__(cls) -> None:
        fields = [(name, (get_args(kind) or [kind])[-1]) for name, kind in cls.__annotations__.items()]
        cls.dtype = np.dtype(fields, align=True)

    @classmethod
    def zeros(cls, count: int) -> Records[Self]:
        return cast(Records[Self], np.zeros(count, cls.dtype))

    @classmethod
    def table(cls, rows: int, columns: int) -> RecordTable[Self]:
        return cast(RecordTable[Self], np.zeros((rows, columns), cls.dtype))
