"""Which set-up to branch on: the one that has raised the bounds of both children most, judging by earlier nodes."""

import numpy as np

from solvers.methods.optimize.line.branching.nodes import Branch, Node

Split = tuple[Branch, ...]

# Set-ups without a record are tried out: up to this many a node, from among this many with the highest stakes.
_TRIED_OUT = 2
_CONSIDERED = 6
# A child's gain counts as at least this share of the gap, so that the other child's gain still tells.
_LEAST_GAIN = 1e-3


class Pseudocosts:
    """For each product, week and direction, the gains in bound for each unit of weight that a branch has ruled out."""

    def __init__(self, products: int, weeks: int) -> None:
        self._gains = np.zeros((products, weeks, 2))
        self._counts = np.zeros((products, weeks))

    def splits(self, node: Node, gap: float) -> list[Split]:
        """The ways to split a node that are worth solving."""
        mixed = node.mixed
        if not len(mixed.products):
            return [node.level_split]
        counts = self._counts[mixed.products, mixed.weeks]
        chosen = np.flatnonzero(counts[:_CONSIDERED] == 0)[:_TRIED_OUT].tolist()
        if counts.any():
            ruled_out = np.column_stack([mixed.weights, 1 - mixed.weights])
            expected = self._gains[mixed.products, mixed.weeks] / np.maximum(counts, 1)[:, None] * ruled_out
            scores = np.maximum(expected, _LEAST_GAIN * gap).prod(axis=1)
            chosen.append(int(np.where(counts > 0, scores, -1).argmax()))
        return [tuple(Branch(int(mixed.products[k]), int(mixed.weeks[k]), up) for up in (False, True)) for k in chosen]

    def learn(self, node: Node, split: Split, gains: list[float], gap: float) -> float:
        """Record what the children of a split have gained, and return its score."""
        mixed = node.mixed
        if len(mixed.products):
            cell = (split[0].product, split[0].week)
            (weight,) = mixed.weights[(mixed.products == cell[0]) & (mixed.weeks == cell[1])]
            self._gains[cell] += np.divide(gains, [weight, 1 - weight])
            self._counts[cell] += 1
        return float(np.maximum(gains, _LEAST_GAIN * gap).prod())
