from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Wishes:
    plant: Any
    file: str = ""
    name: str = ""
    into: Any = None
    uncertainty: float | None = None
    whole_book: bool | None = None
    customer: str | None = None
