"""Where the values of a record lie, read from its type."""

from collections.abc import Iterator
from typing import Annotated, Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

Path = tuple[str | int, ...]


def entry_type(annotation: Any) -> Any:
    """What a list holds, or None if this is no list."""
    origin = get_origin(annotation)
    parts = get_args(annotation)
    if origin is list:
        return parts[0]
    return next(filter(None, map(entry_type, parts[:1] if origin is Annotated else parts)), None)


def row_type(declared: FieldInfo) -> type[BaseModel] | None:
    """The record in a list of records."""
    entry = entry_type(declared.annotation)
    return entry if isinstance(entry, type) and issubclass(entry, BaseModel) else None


def most_rows(declared: FieldInfo) -> int:
    return min((rule.max_length for rule in declared.metadata if hasattr(rule, "max_length")), default=1000)


def columns_of(row: type[BaseModel]) -> Iterator[tuple[Path, FieldInfo]]:
    """A list of records inside a row has one entry, whose fields become columns of that row."""
    for name, declared in row.model_fields.items():
        if inner := row_type(declared):
            yield from (((name, 0, *path), column) for path, column in columns_of(inner))
        else:
            yield (name,), declared


def value_at(data: Any, path: Path) -> Any:
    try:
        for part in path:
            data = data[part]
    except LookupError:
        return None
    return data


def put(data: dict[str, Any], path: Path, value: Any) -> None:
    """Make the lists and records on the way as needed. None makes them and puts nothing."""
    name, *below = path
    if below:
        rows = data.setdefault(str(name), [])
        index = int(below[0])
        rows.extend({} for _missing in range(index + 1 - len(rows)))
        put(rows[index], tuple(below[1:]), value)
    elif value is not None:
        data[str(name)] = value
