"""Results go to standard output or a file; notes go to standard error."""

import errno
import json
import os
import sys
from pathlib import Path
from typing import Any

from solvers.formats.problem import Problem


def tell(text: str) -> None:
    print(text, file=sys.stderr)


def check_writable(path: Path | None) -> None:
    """Fail before the work rather than after it."""
    if path is None:
        return
    if path.is_dir() or not path.parent.is_dir():
        code = errno.EISDIR if path.is_dir() else errno.ENOENT
        raise OSError(code, os.strerror(code), str(path))
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES), str(path))


def write_text(text: str, path: Path | None) -> None:
    if path is None:
        sys.stdout.write(text)
    else:
        path.write_text(text, encoding="utf-8", newline="")


def write_problem(problem: Problem, path: Path | None) -> None:
    write_text(as_json(problem.to_dict()), path)


def as_json(data: dict[str, Any]) -> str:
    """One product or line to a row, which suits both people and `diff`."""
    parts = []
    for key, value in data.items():
        if isinstance(value, list) and value:
            rows = ",\n".join(f"    {json.dumps(item, ensure_ascii=False, default=str)}" for item in value)
            parts.append(f'  "{key}": [\n{rows}\n  ]')
        else:
            parts.append(f'  "{key}": {json.dumps(value, ensure_ascii=False)}')
    return "{\n" + ",\n".join(parts) + "\n}\n"
