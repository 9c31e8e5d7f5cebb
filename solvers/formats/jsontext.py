"""JSON as people save it, read without silent losses."""

import json
from collections import Counter
from typing import Any

from solvers.formats.errors import InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _


def parse_json(text: str | bytes) -> Any:
    """Parse UTF-8, -16 or -32, with or without a byte-order mark. A repeated key is an error."""
    try:
        return json.loads(text.removeprefix("\ufeff") if isinstance(text, str) else text, object_pairs_hook=_unique)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        template = _("not valid JSON at line {line}, column {column}: {cause}")
        raise InputError(Message(template, line=error.lineno, column=error.colno, cause=error.msg)) from None
    except UnicodeDecodeError as error:
        raise InputError(Message(_("not UTF-8 text at byte {byte}; save it as UTF-8"), byte=error.start)) from None
    except RecursionError:
        raise InputError(_("the JSON is nested too deeply")) from None
    except ValueError:
        raise InputError(_("the JSON holds a number with too many digits")) from None


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        key = Counter(key for key, _value in pairs).most_common(1)[0][0]
        owner = record.get("sku") or record.get("name")
        if isinstance(owner, str):
            raise InputError(Message(_("the key {key} appears twice in {name}"), key=key, name=owner))
        raise InputError(Message(_("the key {key} appears twice in one object"), key=key))
    return record
