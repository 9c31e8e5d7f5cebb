"""A large plan's problem as arrays, which load several times faster than its file. They can always be made again."""

import io
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from datetime import date
from typing import Any, get_args, get_type_hints

import numpy as np
from django.db import IntegrityError, transaction
from scipy.sparse import csr_array

from planner.plans.models import Snapshot
from planner.runs.models import Run
from solvers.interface import Arrays

# A smaller problem's file is read quickly enough.
_FEWEST_CELLS = 20_000
# A plant keeps these many, besides that of its plan in force.
_KEPT = 4


@dataclass(frozen=True)
class ProblemArrays:
    data: Arrays
    start: date | None


def _records_in(kind: Any) -> Iterator[Any]:
    """The dataclasses that a value of this type can hold, at any depth."""
    if is_dataclass(kind):
        yield kind
    for inner in get_type_hints(kind).values() if is_dataclass(kind) else get_args(kind):
        yield from _records_in(inner)


_PARTS = {kind.__name__: kind for kind in _records_in(ProblemArrays)}
# Raise the number when a field comes to mean something else.
_LAYOUT = [2, *(field.name for kind in _PARTS.values() for field in fields(kind))]


def load_snapshot(run: Run) -> ProblemArrays | None:
    content = Snapshot.objects.filter(run=run).values_list("arrays", flat=True).first()
    if content is None:
        return None
    arrays = np.load(io.BytesIO(content))
    layout, tree = json.loads(arrays["tree"].tobytes())
    return _joined(tree, arrays) if layout == _LAYOUT else None


def keep_snapshot(run: Run, unpacked: ProblemArrays) -> None:
    if unpacked.data.mean.size < _FEWEST_CELLS:
        return
    arrays: dict[str, Any] = {}
    tree = json.dumps([_LAYOUT, _split(unpacked, arrays)]).encode()
    content = io.BytesIO()
    np.savez_compressed(content, tree=np.frombuffer(tree, dtype=np.uint8), **arrays)
    # The plan may have been deleted meanwhile, or another process may have been quicker.
    with suppress(IntegrityError), transaction.atomic():
        others = Snapshot.objects.filter(run__plant=run.plant_id, run__valid_adoption=None).exclude(run=run)
        others.filter(pk__in=list(others.order_by("-pk").values_list("pk", flat=True)[_KEPT - 1 :])).delete()
        Snapshot(run=run, arrays=content.getvalue()).save()


def _split(value: object, arrays: dict[str, Any]) -> list[object]:
    """Its kind and its content as JSON. Arrays of numbers go into `arrays`, so that nothing needs pickling."""
    if is_dataclass(value):
        return [type(value).__name__, {each.name: _split(getattr(value, each.name), arrays) for each in fields(value)}]
    if isinstance(value, Mapping):
        return ["mapping", {key: _split(each, arrays) for key, each in value.items()}]
    if isinstance(value, csr_array):
        return ["sparse", [_split(part, arrays) for part in (value.data, value.indices, value.indptr, value.shape)]]
    if isinstance(value, np.ndarray) and value.dtype == object:
        return ["texts", value.tolist()]
    if isinstance(value, np.ndarray):
        name = str(len(arrays))
        arrays[name] = value
        return ["array", name]
    return ["date", value.isoformat()] if isinstance(value, date) else ["plain", value]


def _joined(tree: list[Any], arrays: Mapping[str, np.ndarray]) -> Any:
    kind, content = tree
    match kind:
        case "plain":
            return content
        case "date":
            return date.fromisoformat(content)
        case "array":
            return arrays[content]
        case "mapping":
            return {key: _joined(each, arrays) for key, each in content.items()}
        case "texts":
            return np.array(content, dtype=object)
        case "sparse":
            *parts, shape = (_joined(part, arrays) for part in content)
            return csr_array(tuple(parts), shape=tuple(shape))
    return _PARTS[kind](**{name: _joined(part, arrays) for name, part in content.items()})
