"""Numbers as a steady-flow model takes them in and as a sentence gives them out."""

from typing import Annotated

from pydantic import AfterValidator, Field

from solvers.formats.fields import LARGEST
from solvers.formats.text import gettext_noop as _


def _workable(value: float) -> float:
    # With LARGEST above, this keeps every product and quotient of the formulas inside floating point.
    if 0 < value < 1 / LARGEST:
        raise ValueError(_("is too close to 0 to calculate with"))
    return value


Positive = Annotated[float, Field(gt=0, le=LARGEST), AfterValidator(_workable)]
Share = Annotated[float, Field(ge=0, le=1), AfterValidator(_workable)]
PositiveShare = Annotated[float, Field(gt=0, le=1), AfterValidator(_workable)]
ShareBelowOne = Annotated[float, Field(ge=0, lt=1), AfterValidator(_workable)]
InnerShare = Annotated[float, Field(gt=0, lt=1), AfterValidator(_workable)]


def rounded(value: float) -> float:
    """Four significant digits, or whole units if those are more.

    >>> rounded(114.9241), rounded(38095.71), rounded(0.024712)
    (114.9, 38096, 0.02471)
    """
    short = round(value) if abs(value) >= 1000 else float(f"{value:.4g}")
    return int(short) if short == int(short) else short
