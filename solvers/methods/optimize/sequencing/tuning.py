"""The engine's parameters."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """Temperature and stiffness are multiples of what is at stake in a run. Effort is moves for each product-week."""

    # At each share of an anneal's `way`. Set-ups freeze in the first stretch, quantities next, and then the plan fits.
    way: tuple[float, ...] = (0.0, 0.7, 0.95, 1.0)
    temperature: tuple[float, ...] = (0.3, 0.045, 2e-3, 1e-7)
    stiffness: tuple[float, ...] = (0.25, 2.0, 200.0, 1e6)
    # The share of a full step that prices take while each product-week gets one move.
    pace: tuple[float, ...] = (0.2, 0.07, 0.03, 1e-4)
    # An anneal of a good plan begins this far along the way.
    reheat: float = 0.6
    # A product's temperature follows this power of its own stake, so that large ones settle somewhat before small ones.
    heat_power: float = 0.7
    # On a full line, the price of time counts so many times towards what is at stake.
    time_stake: float = 1.5
    # The first anneal and the longest. Each is `growth` times the one before.
    first_effort: float = 100
    longest_effort: float = 40_000
    growth: float = 4
    # With up to so many product-weeks, one of the two threads makes many short anneals in place of one.
    few_cells: int = 400
    # A search that is not patient ends once so much effort has gained less than this share of the cost.
    impatient_effort: float = 800
    paying_gain: float = 3e-3
    # A patient one ends after so much fruitless effort, times the number of product-weeks.
    patience: float = 2500
    # At steadiness 1, a break in the previous order is charged this share of a usual stake.
    order_charge: float = 0.05


TUNING = Tuning()
