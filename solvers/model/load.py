"""What runs take of the lines."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.tables import sum_by


def run_load(quantity: ArrayLike, capacity_use: ArrayLike, setup_time: ArrayLike) -> Floats:
    """What runs take of their own line. The arguments broadcast, and a quantity of 0 is no run.

    >>> run_load([0, 10], 0.5, 2).tolist()
    [0.0, 7.0]
    """
    quantity = np.asarray(quantity, dtype=float)
    return quantity * np.asarray(capacity_use) + (quantity > 0) * np.asarray(setup_time)


@dataclass(frozen=True)
class FamilySetups:
    """The places in which families are set up: one for each family and line, with -1 for all routes without a line.

    `place` has each route's place, or -1 if its product has no family. The other arrays have an entry for each place.
    """

    place: Ints
    family: Ints
    line: Ints
    setup_cost: Floats
    setup_time: Floats

    def runs(self, route_quantities: Floats) -> Floats:
        """How many routes run in each place. The first axis of the argument is routes, and of the result places."""
        return sum_by(self.place, (route_quantities > 0).astype(float), len(self.family))


def family_setups(data: Arrays) -> FamilySetups:
    """Where the problem's families can be set up."""
    family = data.family[data.routes.product]
    members = family >= 0
    slots = len(data.lines.names) + 1
    keys, member_places = np.unique(family[members] * slots + data.routes.line[members] + 1, return_inverse=True)
    place = np.full(len(family), -1)
    place[members] = member_places
    families = keys // slots
    return FamilySetups(
        place, families, keys % slots - 1, data.families.setup_cost[families], data.families.setup_time[families]
    )


def family_shares(data: Arrays, route_quantities: Floats) -> Floats:
    """Each run's even share of its family's set-up cost. The first axis is routes."""
    shares = np.zeros(route_quantities.shape)
    if data.families.setup_cost.any():
        setups = family_setups(data)
        each = (setups.setup_cost / np.maximum(setups.runs(route_quantities), 1).T).T
        members = setups.place >= 0
        shares[members] = each[setups.place[members]] * (route_quantities[members] > 0)
    return shares


def line_load(data: Arrays, quantities: Floats) -> Floats:
    """Lines by weeks, with all set-up times. `quantities` has a row for each route, or for each product."""
    routes = data.routes
    made = routes.split(quantities)
    lines = len(data.lines.names)
    load = sum_by(routes.line, run_load(made, routes.capacity_use[:, None], routes.setup_time[:, None]), lines)
    if routes.also_uses is not None:
        load += routes.also_uses.T @ made
    if data.families.names:
        setups = family_setups(data)
        load += sum_by(setups.line, setups.setup_time[:, None] * (setups.runs(made) > 0), lines)
    return load
