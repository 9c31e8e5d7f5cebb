"""When in its week each run begins, given that some need components which are made in the same week.

Time here is a share of the week's working days, so that lines which count in different units can be compared.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

# A delay on one line can delay the next, so the lines are gone over again. What is still late then is flagged.
_PASSES = 6
_TOLERANCE = 1e-6


@dataclass
class Slot:
    """A run's place in its week. It makes `output` units of `product` at once, and `takes` components by their row.

    `waits_for` has the components that it still lacks as it starts.
    """

    product: int
    output: float
    takes: dict[int, float]
    setup: float
    length: float
    begins: float = 0.0
    waits_for: list[int] = field(default_factory=list)

    @property
    def starts(self) -> float:
        """When its set-up is done."""
        return self.begins + self.setup

    @property
    def ends(self) -> float:
        return self.starts + self.length


def place_in_week(lines: Sequence[tuple[float, list[Slot]]], at_hand: Mapping[int, float]) -> None:
    """Set each slot's `begins` and `waits_for`. A line is given as the time at which it opens, and its slots in order.

    `at_hand` is what there is of each component without this week's runs. A run waits for its components if the rest of
    its line's week still fits. Otherwise it starts in its turn and is flagged.
    """
    slots = [slot for _opens, line in lines for slot in line]
    ready: dict[int, float] = {}
    for _pass in range(_PASSES):
        for opens, line in lines:
            _place_line(opens, line, ready)
        shortfalls = list(_shortfalls(slots, at_hand))
        if not shortfalls:
            return
        for slot, _part, time in shortfalls:
            ready[id(slot)] = max(ready.get(id(slot), 0.0), time)
    for slot, part, _time in shortfalls:
        slot.waits_for.append(part)


def _place_line(opens: float, line: list[Slot], ready: Mapping[int, float]) -> None:
    clock = opens
    work_left = sum(slot.setup + slot.length for slot in line)
    for slot in line:
        wanted = ready.get(id(slot), 0.0) - slot.setup
        if clock < wanted <= 1 - work_left + _TOLERANCE:
            clock = wanted
        slot.begins = clock
        clock = slot.ends
        work_left -= slot.setup + slot.length


def _shortfalls(slots: list[Slot], at_hand: Mapping[int, float]) -> Iterator[tuple[Slot, int, float]]:
    """Each run that starts before one of its components is there, with that component and when it is."""
    makers = defaultdict(list)
    for slot in sorted(slots, key=lambda slot: slot.ends, reverse=True):
        if slot.output:
            makers[slot.product].append(slot)
    stock = dict(at_hand)
    there_at: dict[int, float] = {}
    for slot in sorted(slots, key=lambda slot: slot.starts):
        for part, units in slot.takes.items():
            if part not in stock:
                continue
            stock[part] -= units
            while stock[part] < -_TOLERANCE * max(units, 1) and makers[part]:
                maker = makers[part].pop()
                stock[part] += maker.output
                there_at[part] = maker.ends
            if there_at.get(part, 0.0) > slot.starts + _TOLERANCE:
                yield slot, part, there_at[part]
