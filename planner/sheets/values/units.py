"""Units of goods, and how many of one make another where that is the same for every product."""

from planner.sheets.values import words
from planner.sheets.values.words import plain

# For each dimension, each unit's spellings and its size. The first spelling is its name.
_SIZES: dict[str, dict[str, float]] = {
    "count": {", ".join(["pcs", *words.PIECES]): 1, "dozen, doz, dz, dutzend, tucat, douzaine, docena": 12},
    "mass": {
        "mg": 1e-6,
        "g, gr, gram, grams, gramm, gramme, grammes, gramo, gramos": 1e-3,
        "dkg": 1e-2,
        "kg, kgs, kilo, kilos, kilogram, kilograms, kilogramm": 1,
        "t, tonne, tonnes, tonna": 1e3,
        "lb, lbs": 0.45359237,
        "oz": 0.028349523125,
    },
    "volume": {
        "ml": 1e-3,
        "cl": 1e-2,
        "dl": 0.1,
        "l, ltr, litre, litres, liter, liters, litro": 1,
        "hl": 100,
        "m3": 1e3,
    },
    "length": {"mm": 1e-3, "cm": 1e-2, "m, metre, metres, meter, meters, metro": 1, "km": 1e3},
}
_UNITS = {
    spelling: (spellings.partition(",")[0], dimension, size)
    for dimension, sizes in _SIZES.items()
    for spellings, size in sizes.items()
    for spelling in words.words(spellings)
}
_PACKS = words.words("box, boxes, case, cases, carton, pallet, pallets, pal, pack, bag, roll, drum, karton, palette")


def unit_name(text: str) -> str:
    """One spelling for a unit.

    >>> unit_name("Stück"), unit_name("KGS"), unit_name("Boxes")
    ('pcs', 'kg', 'box')
    """
    name = plain(text)
    if name in _UNITS:
        return _UNITS[name][0]
    return name.removesuffix("es") if name.endswith("xes") else name.removesuffix("s") or name


def is_unit_of_goods(text: str) -> bool:
    return plain(text) in _UNITS or plain(text) in _PACKS


def ratio(unit: str, other: str) -> float | None:
    """How many of `other` make one `unit`, by their names. None where that depends on the product."""
    if unit == other:
        return 1.0
    if unit in _UNITS and other in _UNITS and _UNITS[unit][1] == _UNITS[other][1]:
        return _UNITS[unit][2] / _UNITS[other][2]
    return None
