"""The engine's parameters."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """Temperature and stiffness are multiples of what is at stake in a run. Effort is moves for each product-week."""

    # At each share of an anneal's `way`. Set-ups freeze in the first stretch, quantities next, and then the plan fits.
    way: tuple[float, ...] = (0.0, 0.8, 0.93, 1.0)
    temperature: tuple[float, ...] = (0.3, 0.02, 2e-3, 1e-7)
    stiffness: tuple[float, ...] = (0.5, 2.0, 100.0, 1e7)
    # An anneal of a good plan begins this far along the way.
    reheat: float = 0.6
    # A product's temperature follows this power of its own stake, so that large ones settle somewhat before small ones.
    heat_power: float = 0.7
    # The share of a full step that prices take while each product-week gets one move.
    pace: float = 0.1
    # A resource that is overloaded on the whole by this share stiffens, so that its prices can reach a shortage's cost.
    tolerated_overload: float = 0.015
    boost: float = 1.3
    # The first anneal and the longest. Each is `growth` times the one before.
    first_effort: float = 50
    longest_effort: float = 40_000
    growth: float = 4
    # A search that is not patient ends with a round that gains less than this share, or that has this effort.
    paying_gain: float = 3e-3
    impatient_effort: float = 2000
    # A patient one ends after so much fruitless effort for each product-week.
    patience: float = 2500
    # At steadiness 1, a break in the previous order is charged this share of a usual stake.
    order_charge: float = 0.05


TUNING = Tuning()
