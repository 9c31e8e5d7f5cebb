"""What one week's runs take from pools that they share: lines and components."""

import numpy as np

from solvers.model.arrays import Bools, Floats, Ints


class Claims:
    """Claim `i` is that of run `runs[i]` on pool `pools[i]`. Tables have a row for each path.

    `sets_up` marks the claims that also take their run's set-up time.
    `pools` keeps the pools that are claimed, in rising order, which is the order of every table of pools.
    """

    def __init__(self, runs: Ints, pools: Ints, per_unit: Floats, sets_up: Bools | bool = False) -> None:
        order = np.argsort(pools, kind="stable")
        order = order[pools[order] >= 0]
        self._runs = runs[order]
        self._per_unit = per_unit[order]
        self.sets_up = np.broadcast_to(sets_up, len(runs))[order]
        opens = np.diff(pools[order], prepend=-1) > 0
        self._starts = np.flatnonzero(opens)
        self._pool_of_claim = np.cumsum(opens) - 1
        self.pools = pools[order][opens]

    def for_units(self, made: Floats, setup_time: Floats | None = None) -> Floats:
        """What the units of `made` take of each pool, with any `setup_time`. Both are paths by runs."""
        taken = made[:, self._runs] * self._per_unit
        if setup_time is not None:
            taken += setup_time[:, self._runs] * self.sets_up
        return np.add.reduceat(taken, self._starts, axis=1)

    def least_share(self, pool_shares: Floats, runs: int) -> Floats:
        """Paths by runs: the least share that any of a run's pools can give it.

        A run whose units take nothing of a pool frees none by shrinking, unless not even the set-ups fit.
        """
        shares = pool_shares[:, self._pool_of_claim]
        shares = np.where((self._per_unit > 0) | ((shares == 0) & self.sets_up), shares, 1.0)
        order = np.argsort(self._runs, kind="stable")
        starts = np.flatnonzero(np.diff(self._runs[order], prepend=-1))
        least = np.ones((len(shares), runs))
        least[:, self._runs[order][starts]] = np.minimum.reduceat(shares[:, order], starts, axis=1)
        return least
