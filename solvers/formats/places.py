"""Where a fault of a problem file lies, in words."""

from typing import Any

from solvers.formats.errors import Fault
from solvers.formats.text import Message, printable
from solvers.formats.text import gettext_noop as _

_LONGEST_NAME = 200
# For a record, for one of its fields, and for one week of a field.
_TEMPLATES = {
    "products": (_("product {name}"), _("product {name}, {field}"), _("product {name}, {field}, week {week}")),
    "resources": (_("line {name}"), _("line {name}, {field}"), _("line {name}, {field}, week {week}")),
    "families": (_("family {name}"), _("family {name}, {field}")),
    "routes": (
        _("product {name}, route {route}"),
        _("product {name}, route {route}, {field}"),
        _("product {name}, route {route}, {field}, week {week}"),
    ),
}


def placed(fault: Fault, data: Any) -> Fault:
    """The fault with a `place` that names the record, the field and the week. `data` is the parsed problem file."""
    match fault.path:
        case ("products", int(row), "routes", int(route), *rest):
            templates = _TEMPLATES["routes"]
            values = {"name": _name(data["products"][row], "sku", row), "route": str(route + 1)}
        case ("products" | "resources" | "families" as table, int(row), *rest):
            templates = _TEMPLATES[str(table)]
            values = {"name": _name(data[table][row], "sku" if table == "products" else "name", row)}
        case _:
            return fault
    match rest:
        case []:
            place = Message(templates[0], **values)
        case ["components" | "also_uses" as field, key, *_more]:
            place = Message(templates[1], **values, field=f"{field}, {_short(key)}")
        case ["changeovers", int(number), *keys]:
            place = Message(templates[1], **values, field=", ".join([f"changeovers #{number + 1}", *map(_short, keys)]))
        case [field, int(week), *_more] if field != "initial_ages":
            place = Message(templates[2], **values, field=_short(field), week=week + 1)
        case _:
            place = Message(templates[1], **values, field=_short(rest[0]))
    return Fault(fault.message, fault.path, place)


def _name(record: object, key: str, row: int) -> str:
    name = record.get(key) if isinstance(record, dict) else getattr(record, key, None)
    return _short(name) if isinstance(name, str) and name.strip() else f"#{row + 1}"


def _short(name: object) -> str:
    return printable(str(name)[:_LONGEST_NAME])
