"""A field is declared once, with its range, unit and help; forms, sheets and the API read it from there."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field
from pydantic.fields import FieldInfo

# Larger figures lose whole units in floating point once they are summed and priced.
LARGEST = 1e12


class Record(BaseModel):
    """Immutable, strictly typed data in which an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True)


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _no_flag(value: Any) -> Any:
    """Python takes true for 1."""
    return str(value) if isinstance(value, bool) else value


Version = Annotated[Literal[1], BeforeValidator(_no_flag)]
Amount = Annotated[float, Field(ge=0, le=LARGEST)]
Signed = Annotated[float, Field(ge=-LARGEST, le=LARGEST)]
Whole = Annotated[int, BeforeValidator(_whole)]


def about(title: str, help_text: str, unit: str = "", **options: Any) -> Any:
    """Describe a field. In `unit`, "{currency}" stands for the user's currency, and "%" marks a share of 1."""
    return Field(title=title, description=help_text, json_schema_extra={"x-unit": unit} if unit else None, **options)


def left_out(default: object) -> dict[str, Any]:
    """Options for a key that is written only when it is used, so that files without it stay as they were."""
    return {"default": default, "exclude_if": lambda value: value == default}


def unit_of(field: FieldInfo) -> str:
    extra = field.json_schema_extra
    return str(extra.get("x-unit", "")) if isinstance(extra, dict) else ""
