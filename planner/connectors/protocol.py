"""What a connector's module provides, and what it hands back."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from django import forms

from planner.connectors.models import Connector
from planner.facts.models import ErpOrder
from planner.imports.batch import Batch


@dataclass
class Pulled:
    """The records of one pull. `left_out` says what the ERP has besides, and why that was not taken."""

    batches: list[Batch]
    left_out: list[str] = field(default_factory=list)
    # Becomes the connector's `memory` when the batches are stored.
    memory: dict[str, Any] = field(default_factory=dict)


class Answer(NamedTuple):
    """The ERP has carried out an order's pending entry and calls the order `reference`, unless there is a `refusal`."""

    order: ErpOrder
    reference: str = ""
    refusal: str = ""


class Erp(Protocol):
    """A module. Where the ERP cannot be reached or understood, its functions raise `InputError`."""

    TITLE: str
    SUMMARY: str
    # What a first visit reads until the administrator has allowed this kind.
    NOT_ALLOWED: str

    def is_allowed(self) -> bool: ...

    def settings_form(self, data: Any, connector: Connector) -> forms.Form:
        """Its cleaned data become the connector's `settings`, except that a field named "key" is stored encrypted."""

    def test(self, connector: Connector) -> dict[str, Any]:
        """Check the settings, and return what the form may offer."""

    def has_news(self, connector: Connector) -> bool:
        """Whether to pull now, unasked. It must be cheap."""

    def pull(self, connector: Connector, cancelled: Callable[[], bool]) -> Pulled: ...

    def push(self, connector: Connector, orders: Sequence[ErpOrder]) -> Iterator[Answer]:
        """Carry out each order's `pending` entry. Doing so again must change nothing."""
