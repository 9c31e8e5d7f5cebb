"""Every key in which the problem files of compared plans differ.

It walks the files by their declared fields, so a key that the format gains is compared without a word here.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from types import NoneType
from typing import Any, get_args, get_origin

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray
from pydantic.fields import FieldInfo

from planner.common.fields import CHOICE_LABELS, label_of
from planner.common.numbers import number
from planner.decisions.compare.comparison import Comparison
from solvers.formats.fields import Record, unit_of
from solvers.formats.problem import Problem, Product

Document = dict[str, Any]
NOTHING = "–"
# What a product without a list of routes states about its only one, and a product with such a list cannot.
_OF_ONLY_ROUTE = ("resource", "capacity_use", "setup_time", "also_uses")


@dataclass(frozen=True, eq=False)
class DifferingInput:
    """`values` is plans by items, such as products or lines, and by weeks too for a weekly input. NaN is no value."""

    label: str
    items: list[str]
    values: NDArray[Any]

    @property
    def is_weekly(self) -> bool:
        return self.values.ndim == 3

    @property
    def differs(self) -> NDArray[np.bool_]:
        if self.values.dtype.kind != "f":
            return np.any(self.values != self.values[0], axis=0)
        return ~np.isclose(self.values, self.values[0], rtol=1e-9, atol=1e-12, equal_nan=True).all(axis=0)


def differing_inputs(comparison: Comparison) -> list[DifferingInput]:
    """Within the products and weeks that the plans share."""
    problems = [side.run.problem_document() for side in comparison.sides]
    shared = set(comparison.skus)
    follows_a_plan = any("previous" in product for problem in problems for product in problem["products"])
    for problem in problems:
        problem["products"] = [product for product in problem["products"] if product["sku"] in shared]
        # The comparison has a row of its own for the weeks, and steadiness says nothing without a plan to hold on to.
        problem.pop("start", None)
        if not follows_a_plan:
            problem.pop("steadiness", None)
    finder = _DifferenceFinder(comparison)
    finder.record(Problem, "", problems)
    differing = [each for each in finder.inputs() if each.differs.any()]
    return sorted(differing, key=lambda each: not each.is_weekly)


class _DifferenceFinder:
    """Gathers the values that are not plainly equal, by label and item."""

    def __init__(self, comparison: Comparison) -> None:
        self._spans = [side.weeks for side in comparison.sides]
        self._is_aligned = all(span == self._spans[0] for span in self._spans)
        self._weeks = len(comparison.weeks)
        self._currency = comparison.currency
        self._found = defaultdict[tuple[FieldInfo | str, bool], dict[str, list[Any]]](dict)

    def inputs(self) -> Iterator[DifferingInput]:
        for (declared, _is_weekly), by_item in self._found.items():
            values = _table(list(by_item.values())).swapaxes(0, 1)
            if isinstance(declared, str):
                yield DifferingInput(declared, list(by_item), values)
                continue
            if unit_of(declared) == "%" and values.dtype.kind == "f":
                values = 100 * values
            yield DifferingInput(label_of(declared, self._currency), list(by_item), values)

    def record(self, kind: type[Record], item: str, versions: Sequence[Document]) -> None:
        if self._is_aligned and _all_equal(versions):
            return
        if kind is Product and any("routes" in product for product in versions):
            versions = [_with_routes(product) for product in versions]
        for key, declared, default in _keys_of(kind):
            values = [version.get(key, default) for version in versions]
            if entry_kind := _record_kind(declared):
                self._entries(entry_kind, item, values)
            elif key in getattr(kind, "weekly_keys", ()):
                self._weekly(declared, item, values)
            elif any(isinstance(value, dict) for value in values):
                self._mapping(declared, item, values)
            elif not _all_equal(values):
                self._found[declared, False][item] = [_as_one(value) for value in values]

    def _entries(self, kind: type[Record], owner: str, lists: list[list[Document] | None]) -> None:
        """An entry that some plan lacks is named as such, with its figures."""
        named = [_by_name(entries or []) for entries in lists]
        for name in dict.fromkeys(name for entries in named for name in entries):
            item = f"{owner}: {name}" if owner else name
            versions = [entries.get(name) for entries in named]
            if None not in versions:
                self.record(kind, item, [entries[name] for entries in named])
            else:
                self._found[_title(kind), False][item] = [self._in_words(kind, version) for version in versions]

    def _in_words(self, kind: type[Record], version: Document | None) -> str:
        """That a plan has the entry, with its single figures."""
        if version is None:
            return _("No")
        figures = [
            f"{label_of(declared, self._currency)} {number(version[key])}"
            for key, declared, _default in _keys_of(kind)
            if isinstance(version.get(key), float | int) and not isinstance(version[key], bool)
        ]
        return "; ".join([_("Yes"), *figures])

    def _weekly(self, declared: FieldInfo, item: str, values: list[Any]) -> None:
        unstated = None if NoneType in _entry_types(declared) else 0.0
        rows = []
        for value, span in zip(values, self._spans, strict=True):
            if value and isinstance(value, list):
                rows.append(value[span])
            else:
                rows.append([value or unstated] * self._weeks)
        if not _all_equal(rows):
            self._found[declared, True][item] = [[_as_one(cell) for cell in row] for row in rows]

    def _mapping(self, declared: FieldInfo, item: str, mappings: list[Document | None]) -> None:
        """On a route, an empty mapping says "nothing", where none says "as the product"."""
        if None in mappings and {} in mappings:
            self._found[declared, False][item] = [None if each is None else len(each) for each in mappings]
        for name in dict.fromkeys(name for mapping in mappings for name in mapping or ()):
            values = [(mapping or {}).get(name) for mapping in mappings]
            if not _all_equal(values):
                self._found[declared, False][f"{item}: {name}"] = values


def _all_equal(values: Sequence[object]) -> bool:
    return all(value == values[0] for value in values[1:])


@cache
def _keys_of(kind: type[Record]) -> list[tuple[str, FieldInfo, Any]]:
    """Each key as the file spells it, with its field and its default."""
    keys = []
    for name, declared in kind.model_fields.items():
        default = None if declared.is_required() else declared.get_default(call_default_factory=True)
        keys.append((declared.alias or name, declared, default))
    return keys


def _parts(annotation: object) -> Iterator[object]:
    yield annotation
    for argument in get_args(annotation):
        yield from _parts(argument)


@cache
def _entry_types(declared: FieldInfo) -> list[object]:
    """What the entries of a field's list may be; nothing for a field that holds no list."""
    lists = [part for part in _parts(declared.annotation) if get_origin(part) is list]
    return [part for each in lists for part in _parts(get_args(each)[0])]


@cache
def _record_kind(declared: FieldInfo) -> type[Record] | None:
    return next((part for part in _entry_types(declared) if isinstance(part, type) and issubclass(part, Record)), None)


def _title(kind: type[Record]) -> str:
    titles = {"Resource": _("Line"), "Family": _("Family"), "Route": _("Route"), "Changeover": _("Changeover")}
    return titles.get(kind.__name__, kind.__name__)


def _with_routes(product: Document) -> Document:
    if "routes" in product:
        return product
    route = {key: product[key] for key in _OF_ONLY_ROUTE if key in product}
    return {key: value for key, value in product.items() if key not in route} | {"routes": [route]}


def _by_name(entries: list[Document]) -> dict[str, Document]:
    """An entry goes by its own name, or else by the names that it holds, as a changeover by its two ends."""
    named = {}
    seen = Counter[str]()
    for entry in entries:
        names = " → ".join(value for value in entry.values() if isinstance(value, str))
        name = entry.get("sku") or entry.get("name") or names or _("No line")
        seen[name] += 1
        named[name if seen[name] == 1 else f"{name} ({seen[name]})"] = entry
    return named


def _as_one(value: object) -> object:
    """A figure, a text or None."""
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, list):
        return ", ".join(_text(entry) for entry in value)
    return value


def _text(value: object) -> str:
    if isinstance(value, float | int):
        return number(value)
    return NOTHING if value is None else str(CHOICE_LABELS.get(str(value), value))


def _table(nested: list[list[Any]]) -> NDArray[Any]:
    """Figures if all of them are, and texts otherwise."""
    cells = np.array(nested, dtype=object)
    if any(isinstance(cell, str) for cell in cells.flat):
        return np.vectorize(_text, otypes=[object])(cells)
    return cells.astype(float)
