"""Seeded changes to sound input, for the tests that say that bad input is refused and never crashes."""

from copy import deepcopy
from random import Random

WRONG_TYPES = [None, True, [], {}, [None], [[1]], {"A": {}}, "text", 7]
NUMBERS = [0, -1, 0.5, 5e-324, 1e-9, 1e9, 1e12, -1e12, 1e308, 2**63, 10**400, float("nan"), float("inf"), "NaN", "1"]
TEXTS = ["", " ", "\0", "A\0", "\ud800", "x" * 200, "x" * 5000, "A", "B", " A", "a", "Press", "=1+1", "²", "a\nb"]
DATES = ["2027-02-30", "0001-01-01", "1900-01-01", "1999-01-04", "2100-01-04", "9000-12-29", "9999-12-31"]
DATES += ["2027-W53", "2027-W00", "0001-W01", "1900-W01", "9000-W52", "9999-W52", "2027-01-04T00:00"]


def mutations(sound, count, seed=0):
    """Copies of a JSON value, each with one or two changes. A larger `count` begins with the same ones."""
    random = Random(seed)
    for _case in range(count):
        root = [deepcopy(sound)]
        for _change in range(random.choice([1, 1, 2])):
            if places := list(_places(root[0])):
                _change_one(*random.choice(places), random)
        yield root[0]


def _places(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from _places(value[key])


def _change_one(holder, key, random):
    chance = random.random()
    if chance < 0.1:
        del holder[key]
    elif chance < 0.2 and isinstance(holder, list):
        holder.append(deepcopy(holder[key]))
    elif chance < 0.15:
        holder[random.choice(TEXTS)] = holder.pop(key)
    elif chance < 0.35:
        holder[key] = deepcopy(random.choice(WRONG_TYPES))
    else:
        holder[key] = random.choice(_of_the_same_kind(holder[key]))


def _of_the_same_kind(value):
    """These get past the check of the type, and so reach the code behind it."""
    if not isinstance(value, str):
        return NUMBERS
    return DATES if value[:4].isdigit() else TEXTS
