"""What one week's runs take from pools that they share: lines, components, families' set-ups."""

import numpy as np

from solvers.model.arrays import Floats, Ints


class Claims:
    """Claim `i` is that of run `runs[i]` on pool `pools[i]`. Tables have a row for each path.

    `pools` keeps the pools that are claimed, in rising order, which is the order of every table of pools.
    """

    def __init__(self, runs: Ints, pools: Ints, per_unit: Floats | float = 1.0, per_run: Floats | float = 0.0) -> None:
        order = np.argsort(pools, kind="stable")
        order = order[pools[order] >= 0]
        self._runs = runs[order]
        self._per_unit = np.broadcast_to(per_unit, len(runs))[order]
        self._per_run = np.broadcast_to(per_run, len(runs))[order]
        opens = np.diff(pools[order], prepend=-1) > 0
        self._starts = np.flatnonzero(opens)
        self._pool_of_claim = np.cumsum(opens) - 1
        self.pools = pools[order][opens]

    def for_units(self, made: Floats) -> Floats:
        """What the units of `made`, paths by runs, take of each pool."""
        return np.add.reduceat(made[:, self._runs] * self._per_unit, self._starts, axis=1)

    def for_runs(self, made: Floats) -> Floats:
        """What starting the runs takes of each pool."""
        return np.add.reduceat((made > 0)[:, self._runs] * self._per_run, self._starts, axis=1)

    def least_share(self, pool_shares: Floats, runs: int) -> Floats:
        """Paths by runs: the least share that any of a run's pools can give it.

        A run whose units take nothing of a pool frees none by shrinking, unless not even the set-ups fit.
        """
        shares = pool_shares[:, self._pool_of_claim]
        shares = np.where((self._per_unit > 0) | ((shares == 0) & (self._per_run > 0)), shares, 1.0)
        order = np.argsort(self._runs, kind="stable")
        starts = np.flatnonzero(np.diff(self._runs[order], prepend=-1))
        least = np.ones((len(shares), runs))
        least[:, self._runs[order][starts]] = np.minimum.reduceat(shares[:, order], starts, axis=1)
        return least
