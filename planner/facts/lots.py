"""Stock by lot and place, and which of it can be used."""

from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple, Self

from planner.workdays import WEEK, WorkCalendar, weeks_between


class Lot(NamedTuple):
    """One row of a stock count. It can be shipped up to and on the day that it `expires`."""

    quantity: float
    lot: str = ""
    place: str = ""
    status: str = ""
    expires: date | None = None

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        lot = cls(**stored)
        return lot._replace(expires=date.fromisoformat(stored["expires"])) if "expires" in stored else lot

    def to_json(self) -> dict[str, object]:
        given = self._asdict() | {"expires": self.expires and self.expires.isoformat()}
        return {name: value for name, value in given.items() if value not in (None, "")}

    def has_expired(self, day: date) -> bool:
        return self.expires is not None and self.expires < day


class SetAside(NamedTuple):
    """The places and statuses whose stock cannot be used, whatever their letter case."""

    places: frozenset[str]
    statuses: frozenset[str]

    @classmethod
    def of(cls, places: Iterable[str], statuses: Iterable[str]) -> Self:
        return cls(frozenset(map(str.casefold, places)), frozenset(map(str.casefold, statuses)))

    def holds(self, lot: Lot) -> bool:
        return lot.place.casefold() in self.places or lot.status.casefold() in self.statuses


def usable_lots(lots: Iterable[Lot], set_aside: SetAside, day: date) -> list[Lot]:
    return [lot for lot in lots if not set_aside.holds(lot) and not lot.has_expired(day)]


def usable_units(lots: Iterable[Lot], set_aside: SetAside, day: date) -> float:
    return round(sum(lot.quantity for lot in usable_lots(lots, set_aside, day)), 9)


def weeks_of_use(expires: date, start: date, calendar: WorkCalendar) -> int:
    """In how many weeks from the Monday `start` a lot can be shipped.

    The week in which it expires counts if the lot lasts half of it, and the first week if it lasts at all.
    """
    weeks = weeks_between(start, expires) + (calendar.share_within(expires, date.min, expires) >= 0.5)
    return max(weeks, 1)


def used_up(lots: Iterable[Lot], weekly: float, mondays: Iterable[date]) -> tuple[list[Lot], dict[date, float]]:
    """What is left of dated lots after these weeks, and what has expired unused in each.

    Each week takes `weekly` units, from the lots that expire first.
    """
    left = sorted(lots, key=lambda lot: lot.expires or date.max)
    expired = {}
    for monday in mondays:
        wanted = weekly
        for place, lot in enumerate(left):
            taken = min(lot.quantity, wanted)
            left[place] = lot._replace(quantity=lot.quantity - taken)
            wanted -= taken
        expired[monday] = sum(lot.quantity for lot in left if lot.has_expired(monday + WEEK))
        left = [lot for lot in left if lot.quantity > 0 and not lot.has_expired(monday + WEEK)]
    return left, expired
